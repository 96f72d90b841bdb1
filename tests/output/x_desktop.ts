// An X server with a window manager, of the test's own.
import { mustRun, run, scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";

export const DESKTOP = { width: 1280, height: 720 };

export async function startDesktop() {
  await using owned = new AsyncDisposableStack();
  const folder = owned.use(scratchFolder()).path;
  const start = (command, options) =>
    owned.use(
      new Deno.Command(command, { stdin: "null", stdout: "null", stderr: "null", ...options }).spawn(),
    );
  const args = `-displayfd 1 -nolisten tcp -noreset -screen 0 ${DESKTOP.width}x${DESKTOP.height}x24`.split(
    " ",
  );
  let number = "";
  for await (
    const text of start("Xvfb", { args, stdout: "piped" }).stdout.pipeThrough(new TextDecoderStream())
  ) {
    if ((number += text).endsWith("\n")) break;
  }
  if (!number) throw new Error("Xvfb did not start");
  const env = {
    DISPLAY: `:${number.trim()}`,
    // Keeps SDL from the user's own screen saver and input method.
    DBUS_SESSION_BUS_ADDRESS: "disabled:",
    DBUS_SYSTEM_BUS_ADDRESS: "disabled:",
    XMODIFIERS: "@im=none",
  };
  start("openbox", {
    args: ["--sm-disable", "--startup", `touch ${folder}/ready`],
    env: { ...env, XDG_CONFIG_HOME: folder, XDG_CACHE_HOME: folder },
  });
  await eventually(() => Deno.stat(`${folder}/ready`).catch(() => null));

  const xdotool = async (line) => (await mustRun("xdotool", line.split(" "), { env })).stdout.trim();
  const focusedTitle = async () =>
    (await run("xdotool", ["getactivewindow", "getwindowname"], { env })).stdout;
  return Object.assign(owned.move(), {
    env,
    folder,
    xdotool,
    async window(title) {
      await eventually(async () => await focusedTitle() === `${title}\n`);
      return await xdotool("getactivewindow");
    },
    /** Null if the window changed while it was being read. */
    async screenshot(window) {
      const grab = `-v error -f x11grab -draw_mouse 0 -window_id ${window} -i ${env.DISPLAY} -frames:v 1`;
      const { bytes, stdout } = await run("ffmpeg", `${grab} -c:v ppm -f image2pipe -`.split(" "));
      const [header, width, height] = /^P6\n(\d+) (\d+)\n255\n/.exec(stdout) ?? [];
      if (!header) return null;
      const at = (x, y) => [...bytes.subarray(header.length + 3 * (y * width + x)).subarray(0, 3)];
      return { size: `${width}x${height}`, at, ppm: bytes };
    },
  });
}
