import type { Program } from "./program.ts";

/** Deno waits minutes for a network that drops packets; a server that is there answers well within this. */
const REACH_LIMIT_MS: number = 4000;

async function isReachable(url: string): Promise<boolean> {
  try {
    await fetch(url, { method: "HEAD", signal: AbortSignal.timeout(REACH_LIMIT_MS) });
    return true;
  } catch {
    return false;
  }
}

/**
 * Runs `deno compile`, which takes its denort runtime from `DENORT_BIN`, its cache or the internet.
 *
 * @throws within seconds when the runtime is not to be had.
 */
export async function denoCompile(program: Program, output: string): Promise<void> {
  const files = [program.worker, ...program.assets];
  for (const [name, text] of Object.entries(await program.generated?.() ?? {})) {
    await Deno.mkdir(`${program.root}/dist`, { recursive: true });
    await Deno.writeTextFile(`${program.root}/dist/${name}`, text);
    files.push(`dist/${name}`);
  }
  const includes = files.map((path: string): string => `--include=${path}`);
  const child = new Deno.Command(Deno.execPath(), {
    args: ["compile", "-A", "--no-check", "--exclude-unused-npm", ...includes, "-o", output, program.main],
    cwd: program.root,
    env: { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" },
    stdin: "null",
    stderr: "piped",
  }).spawn();

  let log = "";
  let runtimeUrl: string | undefined;
  let unreachable = false;
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    log += text;
    if (runtimeUrl !== undefined) continue;
    runtimeUrl = /^Download (\S+denort\S+)\n/m.exec(log)?.[1];
    unreachable = runtimeUrl !== undefined && !await isReachable(runtimeUrl);
    if (unreachable) await child[Symbol.asyncDispose]();
  }
  if ((await child.status).success) return;
  if (unreachable) throw new Error("Deno's denort runtime cannot be downloaded");
  const reason = /^error: ([^]*?)(?:Stack backtrace|$(?![^]))/m.exec(log)?.[1] ?? log;
  throw new Error(reason.replace(/\s+/g, " ").trim().replace(/\.$/, ""));
}
