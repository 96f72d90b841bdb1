import type { JSX } from "preact";

/** `value` runs from 0 to 1. Without a label it is decoration, beside a text that says the same. */
export function Progress({ value, label }: { value: number; label?: string }): JSX.Element {
  const percent = Math.round(Math.min(1, Math.max(0, value || 0)) * 100);
  const bar = <span style={{ width: `${percent}%` }} />;
  if (!label) return <span class="progress" aria-hidden="true">{bar}</span>;
  return <span class="progress" role="progressbar" aria-label={label} aria-valuenow={percent}>{bar}</span>;
}
