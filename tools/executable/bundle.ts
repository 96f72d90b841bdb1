import { basename, resolve } from "node:path";
import { run } from "../run.ts";
import { tieChunks } from "./merge_chunks.ts";
import type { Program } from "./program.ts";
import { listFiles } from "./self_extractor.ts";

const MODULE_PACKAGE: string = '{ "type": "module" }\n';

/** The code of each file, by its path in the bundle. */
type Sources = Map<string, string>;

const bundledName = (path: string): string => path.replace(/\.ts$/, ".js");

/** The bundler leaves a worker's URL as it was written, though the file has moved and is now JavaScript. */
function redirectWorker(worker: string, sources: Sources): void {
  const written = new RegExp(
    `new URL\\("\\.\\.?/${RegExp.escape(basename(worker))}", import\\.meta\\.url\\)`,
    "g",
  );
  const starters = [...sources].filter(([, code]) => code.search(written) >= 0);
  if (!starters.length) {
    throw new Error(`Cannot bundle ${worker}: no module starts it with new URL(…, import.meta.url)`);
  }
  const bundled = `new URL("./${bundledName(worker)}", import.meta.url)`;
  for (const [file, code] of starters) sources.set(file, code.replaceAll(written, bundled));
}

/**
 * `deno bundle` makes `require` from node:module, in a chunk that every thread imports. That alone loads a hundred of
 * Node's modules into each isolate, although a bundle can only ever require a built-in.
 */
function requireLazily(sources: Sources): void {
  const eager = /^import \{ createRequire as (\w+) \} from "node:module";$/m;
  const lazy = "var $1 = () => (name) => process.getBuiltinModule(name);";
  for (const [file, code] of sources) sources.set(file, code.replace(eager, lazy));
}

/** One other character, even in a comment, makes V8 keep the whole file in two bytes a character. */
function escapeToAscii(sources: Sources): void {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  for (const [file, code] of sources) sources.set(file, code.replace(/[\x80-\uffff]/g, escape));
}

/** Split, so that each command and each worker parses only the code that it imports. */
async function split(root: string, entries: string[], folder: string, esbuild?: string): Promise<void> {
  const args = esbuild
    ? ["--bundle", "--log-level=error", "--splitting", "--format=esm", "--platform=node"]
    : ["bundle", "--quiet", "--code-splitting"];
  await run(esbuild ?? Deno.execPath(), [...args, `--outdir=${folder}`, ...entries], { cwd: root });
}

async function bundleCode(program: Program, folder: string, esbuild?: string): Promise<void> {
  const entries = [program.main, program.worker];
  const draft = await Deno.makeTempDir({ prefix: "yagi-bundle-" });
  try {
    await split(program.root, entries, draft, esbuild);
    const sources: Sources = new Map();
    for (const file of await listFiles(draft)) sources.set(file, await Deno.readTextFile(`${draft}/${file}`));
    redirectWorker(program.worker, sources);
    requireLazily(sources);
    escapeToAscii(sources);
    tieChunks(sources, program.loadSets ?? []);
    for (const [file, code] of sources) await Deno.writeTextFile(`${draft}/${file}`, code);
    // Whatever lies further up must not configure the second pass.
    await Deno.writeTextFile(`${draft}/package.json`, MODULE_PACKAGE);
    await Deno.writeTextFile(`${draft}/deno.json`, '{ "workspace": [], "lock": false }');
    await split(draft, entries.map(bundledName), resolve(folder), esbuild);
  } finally {
    await Deno.remove(draft, { recursive: true });
  }
}

/**
 * Fills `folder` with plain JavaScript that needs nothing outside it, and `start`, which runs it.
 *
 * @param esbuild Used in place of `deno bundle`, which downloads its own, where npm has installed the imports.
 */
export async function bundle(program: Program, folder: string, esbuild?: string): Promise<void> {
  await bundleCode(program, folder, esbuild);
  // Every chunk lands at the top of the folder, so that is where `import.meta.url` points.
  for (const asset of program.assets) {
    await Deno.copyFile(`${program.root}/${asset}`, `${folder}/${basename(asset)}`);
  }
  for (const [name, text] of Object.entries(await program.generated?.(esbuild) ?? {})) {
    await Deno.writeTextFile(`${folder}/${name}`, text);
  }
  // Otherwise a package.json further up could declare these files to be CommonJS.
  await Deno.writeTextFile(`${folder}/package.json`, MODULE_PACKAGE);
  await Deno.copyFile(new URL("./start.sh", import.meta.url), `${folder}/start`);
  await Deno.chmod(`${folder}/start`, 0o755);
}
