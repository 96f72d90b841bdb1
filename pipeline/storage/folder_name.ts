// Where in a library a recording goes: <title>/YYYY-MM-DD.hh.mm.<channel>-<instance>.rec
import { boxWallMsAt, instantMsOfWall, wallText } from "../base/time_zone.ts";

/** File systems allow 255, in bytes or in UTF-16 units. */
const MAX_NAME_BYTES = 200;
/** What FAT and SMB refuse, and VDR's own escape and folder signs. */
const UNSAFE = /[<>:"/\\|?*#~]/g;
const INVISIBLE = /[\p{Cc}\p{Cs}\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/gu;
const DOS_DEVICE = /^(con|prn|aux|nul|(com|lpt)[\d¹²³])(?=\.|$)/i;
const FOLDER_NAME = /^(\d{4})-(\d\d)-(\d\d)\.(\d\d)[.:](\d\d)\.(\d+)[-.](\d+)\.rec$/;

/** One path component that is safe on FAT and SMB, is not hidden, and cannot be taken for an option. */
export function safeName(title: string): string {
  const plain = title.normalize("NFC").replace(/\s+/g, "_").replace(INVISIBLE, "").replace(UNSAFE, "-")
    .replace(/^[._-]+/, "");
  const { read } = new TextEncoder().encodeInto(plain, new Uint8Array(MAX_NAME_BYTES));
  // VDR takes a folder that ends in .rec for a recording, and deletes one that ends in .del.
  return plain.slice(0, read).replace(/[._]+$/, "").replace(/\.(rec|del)$/i, "_$1")
    .replace(DOS_DEVICE, "$1_") || "Recording";
}

export function recordingFolderName(start: Date, channelNumber: number, instance: number): string {
  const time = wallText(boxWallMsAt(start.getTime())).replace(/[ :]/g, ".");
  return `${time}.${channelNumber}-${instance}.rec`;
}

/** Null for any other name. */
export function parseRecordingFolderName(name: string): { start: Date; channelNumber: number } | null {
  const numbers = FOLDER_NAME.exec(name)?.slice(1).map(Number);
  if (!numbers) return null;
  const [year, month, day, hour, minute, channelNumber] = numbers;
  return { start: new Date(instantMsOfWall(Date.UTC(year, month - 1, day, hour, minute))), channelNumber };
}

/** Makes a folder that did not exist, in `titleFolder`, and returns its path. */
export async function claimRecordingFolder(
  titleFolder: string,
  start: Date,
  channelNumber: number,
): Promise<string> {
  await Deno.mkdir(titleFolder, { recursive: true });
  for (let instance = 0;; instance++) {
    const path = `${titleFolder}/${recordingFolderName(start, channelNumber, instance)}`;
    try {
      await Deno.mkdir(path);
      return path;
    } catch (error) {
      if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
    }
  }
}
