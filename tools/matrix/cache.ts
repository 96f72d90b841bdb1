// Folders that are slow to make, and are kept between runs.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";

const CACHE: string = `${Deno.env.get("XDG_CACHE_HOME") ?? `${Deno.env.get("HOME")}/.cache`}/yagi-matrix`;

/** Runs `fill` unless it has finished before with the same `recipe`, and returns the folder. */
export async function cachedFolder(
  name: string,
  recipe: unknown,
  fill: (folder: string) => Promise<void>,
): Promise<string> {
  const digest = createHash("sha256").update(JSON.stringify(recipe)).digest("hex").slice(0, 8);
  const folder = `${CACHE}/${name}-${digest}`;
  const mark = `${folder}/.complete`;
  if (existsSync(mark)) return folder;
  console.error(`Making ${folder}`);
  if (existsSync(folder)) await Deno.remove(folder, { recursive: true });
  await Deno.mkdir(folder, { recursive: true });
  await fill(folder);
  await Deno.writeTextFile(mark, "");
  return folder;
}
