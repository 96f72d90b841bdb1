import { toYagiError } from "../../../../pipeline/base/to_yagi_error.ts";

export function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

export function failureLine(error: unknown): string {
  return `Not read: ${toYagiError(error).message}`;
}

/** A failure takes the place of the lines, so that the rest of the report is still written. */
export function attempt(read: () => string[]): string[] {
  try {
    return read();
  } catch (error) {
    return [failureLine(error)];
  }
}
