// Makes the npm tarball and the Debian packages in dist/: build.ts [amd64|arm64]...
import { ARCHITECTURES, fetchDeno, parseArchitecture } from "../executable/architecture.ts";
import { checkVersion } from "../executable/build_executable.ts";
import { bundle } from "../executable/bundle.ts";
import { YAGI } from "../executable/program.ts";
import { runTool } from "../run.ts";
import { buildDeb } from "./deb.ts";
import { buildNpmTarball } from "./npm_tarball.ts";

async function announce(path: string): Promise<void> {
  console.error(`Made ${path}: ${((await Deno.stat(path)).size / 1e6).toFixed(1)} MB.`);
}

await runTool(async (): Promise<void> => {
  const architectures = Deno.args.length ? Deno.args.map(parseArchitecture) : ARCHITECTURES;
  const dist = `${YAGI.root}/dist`;
  await Deno.mkdir(dist, { recursive: true });
  const scratch = await Deno.makeTempDir({ prefix: "yagi-package-" });
  try {
    const [bundleFolder, deno] = [`${scratch}/bundle`, `${scratch}/deno`];
    await bundle(YAGI, bundleFolder);
    await checkVersion(`${bundleFolder}/start`, YAGI.version, scratch);
    await announce(await buildNpmTarball(bundleFolder, dist));
    for (const architecture of architectures) {
      const output = `${dist}/yagi_${YAGI.version}_${architecture}.deb`;
      await fetchDeno(architecture, deno);
      await buildDeb({ architecture, bundleFolder, deno }, output);
      await announce(output);
    }
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
});
