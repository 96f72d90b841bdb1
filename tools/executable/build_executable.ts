import { dirname, resolve } from "node:path";
import { bundle } from "./bundle.ts";
import { denoCompile } from "./deno_compile.ts";
import type { Program } from "./program.ts";
import { writeSelfExtractor } from "./self_extractor.ts";

export type ExecutableForm = "compiled" | "self-extracting";

const VERSION_LIMIT_MS: number = 60_000;

/** Runs the file away from the checkout and the user's environment, as a box would. */
async function checkVersion(executable: string, version: string, scratch: string): Promise<void> {
  const { success, stdout, stderr } = await new Deno.Command(executable, {
    args: ["--version"],
    cwd: "/",
    clearEnv: true,
    env: { HOME: scratch, NO_COLOR: "1" },
    signal: AbortSignal.timeout(VERSION_LIMIT_MS),
  }).output();
  const answer = new TextDecoder().decode(success ? stdout : stderr).split("\n")[0];
  // With an ordinary Deno in place of denort, the result runs well and answers "deno 2.9…".
  if (!success || answer.startsWith("deno ") || !answer.split(" ").includes(version)) {
    throw new Error(`the result answers --version with "${answer}", not with version ${version}`);
  }
}

/**
 * Makes one file that runs `program`: with `deno compile` where that works, else a self-extracting one.
 *
 * @throws when neither form answers `--version`. An earlier `output` is then left as it was.
 */
export async function buildExecutable(program: Program, output: string): Promise<ExecutableForm> {
  const folder = dirname(resolve(output));
  await Deno.mkdir(folder, { recursive: true });
  // Beside the output, so that the last step is a rename, which a running copy survives.
  const scratch = await Deno.makeTempDir({ dir: folder, prefix: ".build-" });
  const candidate = `${scratch}/yagi`;
  let form: ExecutableForm = "compiled";
  try {
    try {
      await denoCompile(program, candidate);
      await checkVersion(candidate, program.version, scratch);
    } catch (error) {
      console.error(`deno compile gave no working executable: ${(error as Error).message}.`);
      console.error("Making a self-extracting file instead.");
      form = "self-extracting";
      await bundle(program, `${scratch}/bundle`);
      await writeSelfExtractor(`${scratch}/bundle`, Deno.execPath(), candidate);
      await checkVersion(candidate, program.version, scratch);
    }
    await Deno.rename(candidate, output);
    return form;
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}
