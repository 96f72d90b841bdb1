// Dragging a row of a list, by pointer events, as HTML's drag and drop does not work by touch.

/** The page scrolls while the pointer is this near the window's top or bottom. */
const EDGE_PIXELS = 110;
const SCROLL_PIXELS_PER_FRAME = 12;

/** Call it when a row's handle is pressed. Resolves with the index at which the row was dropped. Rows are equally high. */
export function dragRow(press: PointerEvent): Promise<number> {
  const handle = press.currentTarget as HTMLElement;
  const row = handle.closest("li")!;
  const rows = [...row.parentElement!.children] as HTMLElement[];
  const scroller = row.closest("main")!;
  const from = rows.indexOf(row), height = row.getBoundingClientRect().height;
  const startY = press.clientY + scroller.scrollTop;
  const { promise, resolve } = Promise.withResolvers<number>();
  const listeners = new AbortController(), { signal } = listeners;
  let pointerY = press.clientY, to = from;

  function follow(): void {
    const moved = Math.max(
      -from * height,
      Math.min(pointerY + scroller.scrollTop - startY, (rows.length - 1 - from) * height),
    );
    to = from + Math.round(moved / height);
    rows.forEach((each, index) => {
      const step = index > from && index <= to ? -1 : index < from && index >= to ? 1 : 0;
      each.style.translate = `0 ${index === from ? moved : step * height}px`;
    });
  }
  function scrollAtEdge(): void {
    if (signal.aborted) return;
    const direction = Math.sign(pointerY - press.clientY);
    if (direction < 0 ? pointerY < EDGE_PIXELS : pointerY > innerHeight - EDGE_PIXELS) {
      scroller.scrollBy(0, direction * SCROLL_PIXELS_PER_FRAME);
      follow();
    }
    requestAnimationFrame(scrollAtEdge);
  }
  function finish(index: number): void {
    listeners.abort();
    delete row.dataset.dragged;
    for (const each of rows) each.style.translate = "";
    resolve(index);
  }

  row.dataset.dragged = "";
  handle.setPointerCapture(press.pointerId);
  addEventListener("pointermove", ({ clientY }) => (pointerY = clientY, follow()), { signal });
  addEventListener("pointerup", () => finish(to), { signal });
  addEventListener("pointercancel", () => finish(from), { signal });
  addEventListener("keydown", ({ key }) => key === "Escape" && finish(from), { signal });
  scrollAtEdge();
  return promise;
}
