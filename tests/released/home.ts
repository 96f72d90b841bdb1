// A user's settings and state in a scratch folder, and a Yagi from any checkout that runs on them.
import { mustRun, run, scratchFolder } from "../support/programs.ts";
import { connectTo } from "../support/running.ts";

/** What the clock showed when the release began to write its files. */
export const WRITTEN_MS = Date.UTC(2026, 0, 15, 12);

export async function openHome(checkout, { copyOf = null, nowMs = WRITTEN_MS + 600_000 } = {}) {
  const scratch = scratchFolder();
  const { path } = scratch;
  if (copyOf) await mustRun("cp", ["-r", `${copyOf}/.`, path]);
  const shiftMs = nowMs - Date.now();
  const prefix = [
    "run",
    "-A",
    "--quiet",
    "--preload",
    `${import.meta.dirname}/clock.ts`,
    `${checkout}/main.ts`,
  ];
  const env = {
    CONFIGURATION_DIRECTORY: `${path}/config`,
    STATE_DIRECTORY: `${path}/state`,
    RUNTIME_DIRECTORY: path,
    TZ: "Europe/Berlin",
    PINNED_CLOCK_SHIFT_MS: String(shiftMs),
  };
  return {
    ...scratch,
    nowMs: () => Date.now() + shiftMs,
    yagi: (...args) => run(Deno.execPath(), [...prefix, ...args], { cwd: path, env }),
    /** Leaves it running, and gives its socket. */
    async start(...args) {
      const options = { args: [...prefix, ...args], cwd: path, env, stdin: "null", stderr: "null" };
      const child = new Deno.Command(Deno.execPath(), options).spawn();
      const client = await connectTo(`${path}/control`);
      return {
        send: client.send,
        status: child.status,
        async [Symbol.asyncDispose]() {
          client[Symbol.dispose]();
          await child[Symbol.asyncDispose]();
        },
      };
    },
  };
}
