// Remembers the channel that was watched last.
import type { Channel } from "./channel.ts";
import { replaceAtomically } from "../base/files.ts";
import { readTextFile } from "../base/text_file.ts";

const FORMAT_VERSION = 1;
const MAX_BYTES = 65536;

function pathIn(stateFolder: string): string {
  return `${stateFolder}/last-channel.json`;
}

export function rememberChannel(stateFolder: string, { name, number }: Channel): Promise<void> {
  return replaceAtomically(
    pathIn(stateFolder),
    `${JSON.stringify({ version: FORMAT_VERSION, name, number })}\n`,
  );
}

/** By name, as a new scan may renumber the list. A missing or damaged file gives nothing. */
export async function recallChannel(stateFolder: string, channels: Channel[]): Promise<Channel | undefined> {
  const last = await readTextFile(pathIn(stateFolder), MAX_BYTES).then(JSON.parse).catch(() => null);
  const named = channels.filter(({ name }) => name === last?.name);
  return named.find(({ number }) => number === last.number) ?? named[0];
}
