import { dirname, resolve } from "node:path";
import { type Architecture, fetchDeno, THIS_ARCHITECTURE } from "./architecture.ts";
import { bundle } from "./bundle.ts";
import { denoCompile } from "./deno_compile.ts";
import type { Program } from "./program.ts";
import { writeSelfExtractor } from "./self_extractor.ts";

export type ExecutableForm = "compiled" | "self-extracting";

const VERSION_LIMIT_MS: number = 60_000;

/** Runs the file, or a bundle's `start`, away from the checkout and the user's environment, as a box would. */
export async function checkVersion(executable: string, version: string, scratch: string): Promise<void> {
  const { success, stdout, stderr } = await new Deno.Command(executable, {
    args: ["--version"],
    cwd: "/",
    clearEnv: true,
    env: { HOME: scratch, NO_COLOR: "1", YAGI_DENO: Deno.execPath() },
    signal: AbortSignal.timeout(VERSION_LIMIT_MS),
  }).output();
  const answer = new TextDecoder().decode(success ? stdout : stderr).split("\n")[0];
  // With an ordinary Deno in place of denort, the result runs well and answers "deno 2.9…".
  if (!success || answer.startsWith("deno ") || !answer.split(" ").includes(version)) {
    throw new Error(`the result answers --version with "${answer}", not with version ${version}`);
  }
}

async function tryDenoCompile(program: Program, candidate: string, scratch: string): Promise<boolean> {
  try {
    await denoCompile(program, candidate);
    await checkVersion(candidate, program.version, scratch);
    return true;
  } catch (error) {
    console.error(`deno compile gave no working executable: ${(error as Error).message}.`);
    console.error("Making a self-extracting file instead.");
    return false;
  }
}

/**
 * Makes one file that runs `program`: with `deno compile` where that works, else a self-extracting one.
 * For another processor it is always self-extracting, as that form can be tried with this machine's Deno.
 *
 * @throws when neither form answers `--version`. An earlier `output` is then left as it was.
 */
export async function buildExecutable(
  program: Program,
  output: string,
  architecture: Architecture = THIS_ARCHITECTURE,
): Promise<ExecutableForm> {
  const folder = dirname(resolve(output));
  await Deno.mkdir(folder, { recursive: true });
  // Beside the output, so that the last step is a rename, which a running copy survives.
  const scratch = await Deno.makeTempDir({ dir: folder, prefix: ".build-" });
  const candidate = `${scratch}/yagi`;
  const native = architecture === THIS_ARCHITECTURE;
  try {
    const compiled = native && await tryDenoCompile(program, candidate, scratch);
    if (!compiled) {
      await bundle(program, `${scratch}/bundle`);
      const deno = native ? Deno.execPath() : `${scratch}/deno`;
      if (!native) await fetchDeno(architecture, deno);
      await writeSelfExtractor(`${scratch}/bundle`, deno, candidate);
      await checkVersion(native ? candidate : `${scratch}/bundle/start`, program.version, scratch);
    }
    await Deno.rename(candidate, output);
    return compiled ? "compiled" : "self-extracting";
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}
