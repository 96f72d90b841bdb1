import { toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import type { FindingKind } from "../../commands/api_types.ts";

/** A check that waits for a dead disk or driver is given up after this long. */
const TIMEOUT_MS = 20_000;

/** A fault stops television. A warning stops something else, or may. */
export type Status = "ok" | "warning" | "fault";

export interface Finding {
  status: Status;
  subject: string;
  summary: string;
  /** There is one unless the status is "ok". */
  remedy?: string;
  /** Further lines, for people. */
  details?: string[];
  /** What the lines say, for programs. */
  facts?: Record<string, unknown>;
  /** Those that a running Yagi makes of itself have one. */
  kind?: FindingKind;
}

/** A check yields as it goes, so that what it has found outlives its failure. */
export type Findings = Iterable<Finding> | AsyncIterable<Finding>;

export function faultIf(stopsTelevision: boolean): Status {
  return stopsTelevision ? "fault" : "warning";
}

/** Our own errors end with their remedy, after a colon. */
export function failure(status: Status, subject: string, error: unknown): Finding {
  const { code, message } = toYagiError(error);
  const at = code === "failed" ? -1 : message.lastIndexOf(": ");
  const found = { status, subject, kind: { code: "failure", errorCode: code } as const };
  return at < 0
    ? { ...found, summary: message, remedy: "look for the cause in the kernel's log, with dmesg" }
    : { ...found, summary: message.slice(0, at), remedy: message.slice(at + 2) };
}

/** A failure to look at one thing becomes its finding, and the next thing is still looked at. */
export async function examine(
  subject: string,
  statusOfFailure: Status,
  look: () => Omit<Finding, "subject"> | Promise<Omit<Finding, "subject">>,
): Promise<Finding> {
  try {
    return { subject, ...await look() };
  } catch (error) {
    return failure(statusOfFailure, subject, error);
  }
}

/** Never rejects, and never waits for longer than `timeoutMs`. */
export async function runCheck(
  group: string,
  check: () => Findings,
  timeoutMs: number = TIMEOUT_MS,
): Promise<Finding[]> {
  const found: Finding[] = [];
  const { promise: overdue, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(() => reject(new Error(`No answer in ${timeoutMs / 1000} s`)), timeoutMs);
  const gather = async (): Promise<Finding[]> => {
    for await (const finding of check()) found.push(finding);
    return found;
  };
  try {
    return await Promise.race([gather(), overdue]);
  } catch (error) {
    return [...found, failure("fault", group, error)];
  } finally {
    clearTimeout(timer);
  }
}
