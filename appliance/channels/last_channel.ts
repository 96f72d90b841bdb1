// Remembers the channel that was watched last.
import type { Channel } from "./channel.ts";
import type { Lineup } from "./lineup.ts";
import { replaceAtomically } from "../base/files.ts";
import { readTextFile } from "../base/text_file.ts";

const FORMAT_VERSION = 1;
const MAX_BYTES = 65536;

function pathIn(stateFolder: string): string {
  return `${stateFolder}/last-channel.json`;
}

export function rememberChannel(stateFolder: string, { name, number, id }: Channel): Promise<void> {
  return replaceAtomically(
    pathIn(stateFolder),
    `${JSON.stringify({ version: FORMAT_VERSION, name, number, id })}\n`,
  );
}

/** By id, or else by name, as a new scan may renumber the list. A missing or damaged file gives nothing. */
export async function recallChannel(stateFolder: string, channels: Lineup): Promise<Channel | undefined> {
  const last = await readTextFile(pathIn(stateFolder), MAX_BYTES).then(JSON.parse).catch(() => null);
  if (typeof last?.name !== "string") return undefined;
  const same = channels.byId(String(last.id));
  if (same) return same;
  const named = [...channels.lookUp("name", last.name)].filter(({ name }) => name === last.name);
  return named.find(({ number }) => number === last.number) ?? named[0];
}
