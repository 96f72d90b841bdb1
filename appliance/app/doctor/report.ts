import type { Finding, Status } from "./finding.ts";

const LABELS: Record<Status, string> = { ok: "ok", warning: "warning", fault: "FAULT" };
const INDENT = " ".repeat(11);

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function groupLines(group: string, findings: Finding[]): string[] {
  return [
    group === "cec" ? "HDMI-CEC" : group[0].toUpperCase() + group.slice(1),
    ...findings.flatMap(({ status, subject, summary, details = [], remedy }) => [
      `  ${LABELS[status]}`.padEnd(INDENT.length) + `${subject}: ${summary}`,
      ...[...details, ...remedy ? [`Remedy: ${remedy}`] : []].map((line) => `${INDENT}  ${line}`),
    ]),
    "",
  ];
}
