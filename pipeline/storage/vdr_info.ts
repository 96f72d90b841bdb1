// The `info` of a recording folder.

export const INFO_FILE = "info";
/** What VDR assumes when `info` does not say. */
export const DEFAULT_FRAMES_PER_SECOND = 25;
/** Radio with long PES packets has the fewest. */
const MIN_FRAMES_PER_SECOND = 0.1;
/** Of docs/formats.md#recordings. */
export const FORMAT_VERSION = 1;

export interface RecordingInfo {
  channelId?: string;
  channelName?: string;
  /** `startSeconds` counts from 1970. */
  event?: { id: number; startSeconds: number; seconds: number };
  title?: string;
  shortText?: string;
  description?: string;
  /** The age rating, in years. */
  minimumAge?: number;
  /** Index entries a second. */
  framesPerSecond: number;
  errors?: number;
  /** Absent in VDR's own recordings. */
  formatVersion?: number;
  /** The lines that are not understood, kept as they are. */
  otherLines?: string[];
}

/** Stands where VDR expects an id such as "S19.2E-1-1079-28006". */
const UNKNOWN_CHANNEL_ID = "T-0-0-0";

export function parseInfo(text: string): RecordingInfo {
  const otherLines: string[] = [];
  const info: RecordingInfo = { framesPerSecond: DEFAULT_FRAMES_PER_SECOND, otherLines };
  for (const line of text.split(/\r?\n/)) {
    const value = line.slice(1).trim();
    const words = value.split(/\s+/);
    const [first, second, third] = words.map(Number);
    if (line[0] === "C") {
      info.channelId = words[0];
      info.channelName = value.slice(words[0].length).trim() || undefined;
    } else if (line[0] === "E" && third >= 0) {
      info.event = { id: first, startSeconds: second, seconds: third };
    } else if (line[0] === "T") info.title = value;
    else if (line[0] === "S") info.shortText = value;
    else if (line[0] === "D") info.description = value.replaceAll("|", "\n");
    else if (line[0] === "R" && Number.isSafeInteger(first) && first > 0) info.minimumAge = first;
    else if (line[0] === "F") {
      info.framesPerSecond = first >= MIN_FRAMES_PER_SECOND && first <= 1000 ? first : info.framesPerSecond;
    } else if (line[0] === "O") info.errors = first >= 0 ? first : undefined;
    else if (/^# yagi \d+$/.test(line)) info.formatVersion = second;
    else if (line) otherLines.push(line);
  }
  return info;
}

export function formatInfo(info: RecordingInfo): string {
  const { channelId, channelName, event } = info;
  const lines = [
    (channelId || channelName) && `C ${channelId ?? UNKNOWN_CHANNEL_ID} ${channelName ?? ""}`,
    event && `E ${event.id} ${event.startSeconds} ${event.seconds} 0 0`,
    info.title && `T ${info.title}`,
    info.shortText && `S ${info.shortText}`,
    info.description && `D ${info.description.replace(/\r?\n/g, "|")}`,
    info.minimumAge && `R ${info.minimumAge}`,
    `F ${Number(info.framesPerSecond.toFixed(6))}`,
    ...info.otherLines ?? [],
    info.errors !== undefined && `O ${info.errors}`,
    `# yagi ${FORMAT_VERSION}`,
  ];
  // A line break in a title would otherwise start a tag of its own.
  return lines.map((line) => line ? `${line.replace(/\p{Cc}/gu, " ").trimEnd()}\n` : "").join("");
}

/** A missing or unreadable `info` gives the defaults. */
export function readInfo(folder: string): RecordingInfo {
  const bytes = new Uint8Array(256 * 1024);
  try {
    // Opening a pipe would wait for a writer.
    if (!Deno.statSync(`${folder}/${INFO_FILE}`).isFile) return parseInfo("");
    using file = Deno.openSync(`${folder}/${INFO_FILE}`);
    return parseInfo(decodeText(bytes.subarray(0, file.readSync(bytes) ?? 0)));
  } catch {
    return parseInfo("");
  }
}

/** VDR writes in the character set of its system. */
function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("iso-8859-15").decode(bytes);
  }
}

/** A reader sees the old `info` or the new, whole. */
export async function writeInfo(folder: string, info: RecordingInfo, sync: boolean = true): Promise<void> {
  const temporary = `${folder}/${INFO_FILE}.tmp`;
  try {
    await Deno.writeTextFile(temporary, formatInfo(info));
    using written = await Deno.open(temporary);
    if (sync) await written.syncData();
    await Deno.rename(temporary, `${folder}/${INFO_FILE}`);
  } catch (error) {
    await Deno.remove(temporary).catch(() => {});
    throw error;
  }
}
