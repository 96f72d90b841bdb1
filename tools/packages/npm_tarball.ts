import manifest from "../../package.json" with { type: "json" };
import { YAGI } from "../executable/program.ts";
import { run } from "../run.ts";
import { licences } from "./licences.ts";

/** Writes yagi-VERSION.tgz into `outputFolder`: the bundle and no source, so that it needs only Deno. */
export async function buildNpmTarball(bundleFolder: string, outputFolder: string): Promise<string> {
  const tree = await Deno.makeTempDir({ prefix: "yagi-npm-" });
  try {
    const shipped = {
      ...manifest,
      files: undefined,
      peerDependencies: { deno: manifest.peerDependencies.deno },
    };
    await Deno.writeTextFile(`${tree}/package.json`, `${JSON.stringify(shipped, null, 2)}\n`);
    await Deno.writeTextFile(`${tree}/LICENSE`, await licences());
    await run("cp", ["-r", "--parents", manifest.bin.yagi, "README.md", "docs", tree], { cwd: YAGI.root });
    await run("cp", ["-rT", bundleFolder, `${tree}/bundle`]);
    await run("npm", ["pack", "--loglevel=error", "--pack-destination", outputFolder], {
      cwd: tree,
      stdout: "null",
    });
    return `${outputFolder}/${manifest.name}-${manifest.version}.tgz`;
  } finally {
    await Deno.remove(tree, { recursive: true });
  }
}
