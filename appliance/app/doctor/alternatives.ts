import type { Finding } from "./finding.ts";

/** Of several devices that do the same job, only one must work. If the job is not needed, none must. */
export function alternatives(findings: Finding[], needed: boolean): Finding[] {
  const isStopped = needed && findings.every(({ status }) => status === "fault");
  return findings.map((each) =>
    each.status === "fault" && !isStopped ? { ...each, status: "warning" } : each
  );
}
