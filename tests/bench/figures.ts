// Rows of the benchmark's table, and the sums behind them.

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const ms = (value) => `${Math.round(value)} ms`;
export const times = (value) => `${value.toFixed(2)}×`;
export const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** A figure that could not be measured is NaN, which meets no target. Without a `target` the row only informs. */
export function atMost(measure, value, target, format, detail) {
  const goal = target === undefined ? {} : { target: `≤ ${format(target)}`, met: value <= target };
  return { measure, figure: format(value), detail, ...goal };
}

export function atLeast(measure, value, target, format, detail) {
  const goal = target === undefined ? {} : { target: `≥ ${format(target)}`, met: value >= target };
  return { measure, figure: format(value), detail, ...goal };
}

/** In Markdown. */
export function table(rows) {
  const lines = [
    ["Measure", "Figure", "Target", "Verdict", "Beside it"],
    ...rows.map(({ measure, figure, target = "", met, detail = "" }) => [
      measure,
      figure,
      target,
      target && (met ? "met" : "missed"),
      detail,
    ]),
  ];
  const widths = lines[0].map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
  lines.splice(1, 0, widths.map((width) => "-".repeat(width)));
  return lines.map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`)
    .join("\n");
}
