/** Lines of teletext, on their way from ingest to the main thread. */
export interface TeletextReport {
  type: "teletext";
  generation: number;
  pid: number;
  language: string | null;
  initialPage: number | undefined;
  /** Where the last of them came, on the timeline. */
  timeUs: number;
  lines: Uint8Array;
}
