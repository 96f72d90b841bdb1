// The grid is one stop for Tab, and the arrows move within it.

const STEP_PX = 150;

function cellAt(row: Element | null | undefined, x: number): HTMLElement | undefined {
  const cells = [...row?.querySelectorAll<HTMLElement>(".programme") ?? []];
  return cells.find((cell) => cell.getBoundingClientRect().right > x) ?? cells.at(-1);
}

export function moveFocus(event: KeyboardEvent, grid: HTMLElement): void {
  const { key } = event;
  if (!key.startsWith("Arrow") || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const corner = grid.querySelector(".grid-corner")!.getBoundingClientRect();
  const focused = event.target as HTMLElement;
  const row = focused.closest("[role=row]");
  const x = Math.max(corner.right, focused.getBoundingClientRect().left) + 8;
  let target: HTMLElement | undefined;
  if (!row) {
    const rows = [...grid.querySelectorAll(".grid-row")];
    target = cellAt(rows.find((each) => each.getBoundingClientRect().top >= corner.bottom - 1), x);
  } else if (key === "ArrowUp" || key === "ArrowDown") {
    target = cellAt(key === "ArrowUp" ? row.previousElementSibling : row.nextElementSibling, x);
  } else {
    const buttons = [...row.querySelectorAll<HTMLElement>("button")];
    const step = key === "ArrowLeft" ? -1 : 1;
    target = buttons[buttons.indexOf(focused) + step];
    // The neighbour is not loaded yet.
    if (!target || (target === buttons[0] && grid.scrollLeft > 0)) return grid.scrollBy(step * STEP_PX, 0);
  }
  if (!target) return;
  target.focus({ preventScroll: true });
  const { scrollLeft } = grid;
  target.scrollIntoView({ block: "nearest", inline: "nearest" });
  // Going up and down stays at the same time of day.
  if (key === "ArrowUp" || key === "ArrowDown") grid.scrollLeft = scrollLeft;
}
