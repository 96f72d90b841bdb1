// Bundles source that npm has installed, with no network: bundle_installed.ts ESBUILD FOLDER
import { dirname } from "node:path";
import { bundle } from "../executable/bundle.ts";
import { YAGI } from "../executable/program.ts";
import { runTool } from "../run.ts";
import { resolveLibrariesWith } from "./installed_libraries.ts";

await runTool(async (): Promise<void> => {
  const [esbuild, folder] = Deno.args;
  resolveLibrariesWith(esbuild);
  await Deno.mkdir(dirname(folder), { recursive: true });
  const staging = await Deno.makeTempDir({ dir: dirname(folder), prefix: ".bundle-" });
  try {
    await bundle(YAGI, staging, esbuild);
    await Deno.chmod(staging, 0o755);
    // Of several first starts at once, one wins and the others use its folder.
    await Deno.rename(staging, folder).catch(() => Deno.stat(`${folder}/start`));
  } finally {
    await Deno.remove(staging, { recursive: true }).catch(() => {});
  }
});
