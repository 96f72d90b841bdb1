// Looks for playlists where someone without a keyboard can put one: the settings folder, and USB sticks.
import { configFolder } from "../base/folders.ts";

const MAX_FILES = 20;
const MAX_ENTRIES_PER_FOLDER = 2000;
/** Where udisks, udev rules and people mount a stick. */
const REMOVABLE_PATH = /^\/(media|run\/media|mnt)(\/|$)/;

/** The removable disks in the text of /proc/self/mounts. A network's are left out, as reading one can hang. */
export function removableMounts(mounts: string): string[] {
  return mounts.split("\n").map((line) => line.split(" "))
    .filter(([device, path = ""]) => device.startsWith("/dev/") && REMOVABLE_PATH.test(path))
    .map(([, path]) => path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8))));
}

async function playlistsIn(folder: string): Promise<string[]> {
  const paths = [];
  let count = 0;
  try {
    for await (const { name, isDirectory } of Deno.readDir(folder)) {
      if (++count > MAX_ENTRIES_PER_FOLDER) break;
      // A Mac leaves a hidden "._" file beside each.
      if (!isDirectory && /^[^.].*\.m3u8?$/i.test(name)) paths.push(`${folder}/${name}`);
    }
  } catch {
    // It is not there, or is not ours to read.
  }
  return paths.sort();
}

/** Only the top of each folder is looked at. */
export async function findPlaylistFiles(): Promise<string[]> {
  const mounts = removableMounts(await Deno.readTextFile("/proc/self/mounts").catch(() => ""));
  const folders = [...new Set([configFolder(), ...mounts])];
  return (await Promise.all(folders.map(playlistsIn))).flat().slice(0, MAX_FILES);
}
