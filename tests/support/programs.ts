// Running Yagi and the programs that judge it.
export const ROOT = new URL("../..", import.meta.url).pathname.replace(/\/$/, "");

// No test may open a window on the desktop that it is run from.
for (const name of ["DISPLAY", "WAYLAND_DISPLAY"]) Deno.env.delete(name);

const decoder = new TextDecoder();

export async function run(command, args, { stdin, ...options } = {}) {
  const child = new Deno.Command(command, {
    args,
    stdin: stdin ? "piped" : "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
  const feeding = stdin && ReadableStream.from([stdin]).pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await feeding;
  return { code, bytes: stdout, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

export async function mustRun(command, args, options) {
  const result = await run(command, args, options);
  if (result.code !== 0) {
    throw new Error(`${command} ${args.join(" ")} gave ${result.code}: ${result.stderr}`);
  }
  return result;
}

export function scratchFolder() {
  const path = Deno.makeTempDirSync({ prefix: "yagi-test-" });
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

export const YAGI_ARGS = ["run", "-A", "--quiet", `${ROOT}/main.ts`];
export const HEADLESS = ["--display", "none", "--audio-device", "none"];

/** Runs Yagi from source, with none of the user's own settings or state. */
export async function yagi(args, options = {}) {
  using home = scratchFolder();
  const env = { XDG_CONFIG_HOME: home.path, XDG_STATE_HOME: home.path, ...options.env };
  return await run(Deno.execPath(), [...YAGI_ARGS, ...args], { ...options, env });
}

/** `line` is split at white space; `more` are whole arguments. */
export function ffmpeg(line, ...more) {
  return mustRun("ffmpeg", ["-v", "error", "-y", ...line.trim().split(/\s+/), ...more]);
}

export async function ffprobe(path, line) {
  const { stdout } = await mustRun("ffprobe", ["-v", "quiet", "-of", "json", ...line.split(" "), path]);
  return JSON.parse(stdout);
}
