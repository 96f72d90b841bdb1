import { statfsSync } from "node:fs";

const FOLDER = "/dev/shm/yagi-rig";
const MIN_FREE_BYTES = 4 * 2 ** 30;

/**
 * Puts this process's scratch folders, and its children's, in memory if there is room. The rig's whole kernel
 * stands still while the host's disk does an fsync or a rename for it, where a real one holds up only the caller.
 */
export function keepScratchInMemory() {
  const { bavail, bsize } = statfsSync("/dev/shm");
  if (bavail * bsize < MIN_FREE_BYTES) return;
  Deno.mkdirSync(FOLDER, { recursive: true });
  Deno.env.set("TMPDIR", FOLDER);
}
