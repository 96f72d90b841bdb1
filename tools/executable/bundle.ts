import { basename } from "node:path";
import { run } from "../run.ts";
import type { Program } from "./program.ts";

/** The bundler leaves a worker's URL as it was written, though the file has moved and is now JavaScript. */
async function redirectWorker(worker: string, folder: string): Promise<void> {
  const written = new RegExp(
    `new URL\\("\\.\\.?/${RegExp.escape(basename(worker))}", import\\.meta\\.url\\)`,
    "g",
  );
  const bundled = `new URL("./${worker.replace(/\.ts$/, ".js")}", import.meta.url)`;
  let found = false;
  for await (const { name, isFile } of Deno.readDir(folder)) {
    const code = isFile ? await Deno.readTextFile(`${folder}/${name}`) : "";
    if (code.search(written) < 0) continue;
    await Deno.writeTextFile(`${folder}/${name}`, code.replaceAll(written, bundled));
    found = true;
  }
  if (!found) {
    throw new Error(`Cannot bundle ${worker}: no module starts it with new URL(…, import.meta.url)`);
  }
}

/**
 * `deno bundle` makes `require` from node:module, in a chunk that every thread imports. That alone loads a hundred of
 * Node's modules into each isolate, although a bundle can only ever require a built-in.
 */
async function requireLazily(folder: string): Promise<void> {
  const eager = /^import \{ createRequire as (\w+) \} from "node:module";$/m;
  const lazy = "var $1 = () => (name) => process.getBuiltinModule(name);";
  for await (const { name, isFile } of Deno.readDir(folder)) {
    const code = isFile ? await Deno.readTextFile(`${folder}/${name}`) : "";
    if (eager.test(code)) await Deno.writeTextFile(`${folder}/${name}`, code.replace(eager, lazy));
  }
}

/**
 * Fills `folder` with plain JavaScript that needs nothing outside it, and `start`, which runs it.
 *
 * @param esbuild Used in place of `deno bundle`, which downloads its own, where npm has installed the imports.
 */
export async function bundle(program: Program, folder: string, esbuild?: string): Promise<void> {
  // Split, so that each command and each worker parses only the code that it imports.
  const args = esbuild
    ? ["--bundle", "--log-level=error", "--splitting", "--format=esm", "--platform=node"]
    : ["bundle", "--quiet", "--code-splitting"];
  await run(esbuild ?? Deno.execPath(), [...args, `--outdir=${folder}`, program.main, program.worker], {
    cwd: program.root,
  });
  await redirectWorker(program.worker, folder);
  await requireLazily(folder);
  // Every chunk lands at the top of the folder, so that is where `import.meta.url` points.
  for (const asset of program.assets) {
    await Deno.copyFile(`${program.root}/${asset}`, `${folder}/${basename(asset)}`);
  }
  for (const [name, text] of Object.entries(await program.generated?.(esbuild) ?? {})) {
    await Deno.writeTextFile(`${folder}/${name}`, text);
  }
  // Otherwise a package.json further up could declare these files to be CommonJS.
  await Deno.writeTextFile(`${folder}/package.json`, '{ "type": "module" }\n');
  await Deno.copyFile(new URL("./start.sh", import.meta.url), `${folder}/start`);
  await Deno.chmod(`${folder}/start`, 0o755);
}
