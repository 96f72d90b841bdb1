import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import config from "../../deno.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { YAGI } from "../executable/program.ts";

/** The libraries that end up inside the bundle. The other imports serve only the tests. */
export const BUNDLED_LIBRARIES: string[] = Object.keys(config.imports)
  .filter((name) => name in manifest.peerDependencies);

async function licenceOf(library: string): Promise<string> {
  let folder = dirname(fileURLToPath(import.meta.resolve(library)));
  for (; folder.includes(`/${library}/`); folder = dirname(folder)) {
    const file = [...Deno.readDirSync(folder)].find(({ name }) => /^licen[cs]e/i.test(name));
    if (file) return await Deno.readTextFile(`${folder}/${file.name}`);
  }
  throw new Error(`Cannot find the licence of ${library}`);
}

/** Yagi's licence, then those of the libraries in its bundle. */
export async function licences(): Promise<string> {
  const parts = [await Deno.readTextFile(`${YAGI.root}/LICENSE`)];
  for (const name of BUNDLED_LIBRARIES) parts.push(`Yagi includes ${name}:\n\n${await licenceOf(name)}`);
  return parts.join("\n\n");
}
