// A recording folder with an index of any length, and no pictures.
import { recordingFolderName } from "../../pipeline/storage/folder_name.ts";

export function writeLength(path, seconds) {
  Deno.writeFileSync(`${path}/index`, new Uint8Array(8 * 25 * seconds));
}

/** `info` is more lines for that file. */
export function makeRecording(library, title, startMs, seconds, info = "") {
  const path = `${library}/${title}/${recordingFolderName(new Date(startMs), 1, 0)}`;
  Deno.mkdirSync(path, { recursive: true });
  Deno.writeFileSync(`${path}/00001.ts`, new Uint8Array(188));
  Deno.writeTextFileSync(`${path}/info`, `T ${title.replace(/^%/, "")}\nF 25\n${info}\n`);
  writeLength(path, seconds);
  return path;
}
