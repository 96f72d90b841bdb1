import { TERMINAL_KEYS } from "../../appliance/ui/input/keyboard.ts";
import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { release } from "../../ffi/ffmpeg/release.ts";
import { YagiError } from "../../pipeline/base/errors.ts";
import { WHOLE_FRAME } from "../../pipeline/base/geometry.ts";
import { HardwareFrameRefused } from "../../pipeline/output/screen.ts";
import { windowOrKms } from "../../pipeline/output/window/desktop.ts";
import { WindowPacer } from "../../pipeline/output/window/window_pacer.ts";
import { usableSize, WindowScreen } from "../../pipeline/output/window/window_screen.ts";
import { makeClip } from "../support/clips.ts";
import { ffmpeg, mustRun, ROOT, scratchFolder, yagi } from "../support/programs.ts";
import { eventually, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { DESKTOP, startDesktop } from "./x_desktop.ts";

const [BLACK, ORANGE, BLUE] = [[0, 0, 0], [230, 120, 20], [30, 60, 200]];
const VIEW = { fit: "letterbox", activeFormat: WHOLE_FRAME, picturesPerSecond: 25 };
const SILENT = ["--audio-device", "none"];
const TWO_COLOURS = "drawbox=c=0xe67814:t=fill,drawbox=x=iw/2:c=0x1e3cc8:t=fill";

/** `points` are `[x, y, colour]`. `beforeEach` runs before each look. */
async function assertShows(desktop, window, size, points, beforeEach = () => {}) {
  let seen;
  await eventually(async () => {
    beforeEach();
    const shot = await desktop.screenshot(window);
    seen = shot && [shot.size, ...points.map(([x, y]) => shot.at(x, y))];
    return shot?.size === size &&
      points.every(([x, y, colour]) => shot.at(x, y).every((value, i) => Math.abs(value - colour[i]) <= 5));
  }).catch(() => assert.fail(`Wanted ${JSON.stringify([size, ...points])}, saw ${JSON.stringify(seen)}`));
}

test("on a desktop Yagi plays in a window that takes keys, and can be resized, minimised and closed", async () => {
  await using desktop = await startDesktop();
  const { xdotool, folder } = desktop;
  const video = `-c:v mpeg2video -q:v 2 -vf ${TWO_COLOURS}`;
  const clip = await makeClip(`${folder}/a.ts`, { seconds: 120, size: "128x96", video });
  await using running = await startYagi(folder, [clip], desktop.env, SILENT);
  const window = await desktop.window("Yagi");
  const shows = (size, ...points) => assertShows(desktop, window, size, points);
  await shows("960x540", [116, 270, BLACK], [124, 2, ORANGE], [836, 537, BLUE], [844, 270, BLACK]);

  await running.until(({ state }) => state === "play");
  await xdotool("key minus space");
  await running.until(({ mode, volume }) => mode === "pause" && volume === 95);
  await xdotool(`windowsize ${window} 400 500`);
  await shows("400x500", [100, 96, BLACK], [2, 104, ORANGE], [397, 396, BLUE], [300, 404, BLACK]);
  await xdotool("key F11");
  await shows(`${DESKTOP.width}x${DESKTOP.height}`, [156, 360, BLACK], [164, 2, ORANGE], [1116, 717, BLUE]);
  await xdotool("mousemove 600 300 click --repeat 2 --delay 20 1");
  await shows("400x500", [2, 104, ORANGE]);

  await xdotool(`windowminimize --sync ${window}`);
  const { positionSeconds } = await running.must("play");
  await running.until((status) => status.positionSeconds > positionSeconds + 1);
  await running.must("pause");
  await xdotool(`windowactivate --sync ${window}`);
  await shows("400x500", [2, 104, ORANGE], [397, 396, BLUE]);

  await xdotool("key alt+F4");
  assert.equal((await running.child.status).code, 0, await running.log);
});

test("--rotate turns the picture in the window", async () => {
  await using desktop = await startDesktop();
  const video = `-c:v mpeg2video -q:v 2 -vf ${TWO_COLOURS}`;
  const clip = await makeClip(`${desktop.folder}/a.ts`, { seconds: 120, size: "128x96", video });
  await using _running = await startYagi(desktop.folder, [clip, "--rotate", "90"], desktop.env, SILENT);
  const points = [[270, 100, BLACK], [290, 100, ORANGE], [670, 440, BLUE], [690, 440, BLACK]];
  await assertShows(desktop, await desktop.window("Yagi"), "960x540", points);
});

/** Opens a window in this process. */
function openScreen(desktop, renderer, report = () => {}) {
  using restore = new DisposableStack();
  for (const [name, value] of Object.entries({ ...desktop.env, SDL_RENDER_DRIVER: renderer })) {
    const before = Deno.env.get(name);
    restore.defer(() => before === undefined ? Deno.env.delete(name) : Deno.env.set(name, before));
    Deno.env.set(name, value);
  }
  return new WindowScreen(report);
}

/** Orange and blue, as ffmpeg converts them. The width is no multiple of a vector's. */
async function paint(frame, flipped, format, matrix, range) {
  const [width, height] = [176, 100];
  const { bytes } = await ffmpeg(`-f lavfi -i color=0xe67814:${width / 2}x${height},format=rgb24
    -f lavfi -i color=0x1e3cc8:${width / 2}x${height},format=rgb24 -frames:v 1 -filter_complex
    hstack,${
    flipped ? "hflip," : ""
  }scale=out_color_matrix=${matrix}:out_range=${range},format=${format} -f rawvideo -`);
  frame.allocatePicture(width, height, pixelFormat(format));
  frame.colourMatrix = matrix;
  const { AVFrame, AVCOL_RANGE_JPEG } = release().avutil;
  if (range === "full") frame.struct.setI32(AVFrame.color_range, AVCOL_RANGE_JPEG);
  let at = 0;
  for (const [index, shift] of [0, 1, 1].entries()) {
    const plane = frame.plane(index, height >> shift);
    const rowBytes = (width >> shift) * (format.includes("10") ? 2 : 1);
    for (let row = 0; row < height >> shift; row++) {
      plane.bytes.set(bytes.subarray(at, at += rowBytes), row * plane.pitchBytes);
    }
  }
}

for (const renderer of ["opengl", "software"]) {
  test(`the ${renderer} renderer shows each matrix and range, and blends an overlay or says that it cannot`, async () => {
    await using desktop = await startDesktop();
    const notices = [];
    using screen = openScreen(desktop, renderer, ({ message }) => notices.push(message));
    assert.match(notices[0], new RegExp(renderer));
    const window = await desktop.window("Yagi");
    using frame = new Frame();
    const shows = (...points) =>
      assertShows(desktop, window, "960x540", points, () => {
        screen.isCurrent();
        screen.prepare(frame, VIEW);
        screen.commit();
        screen.awaitFlipUs();
      });
    const kinds = [
      "yuv420p bt601 limited",
      "yuv420p bt709 limited",
      "yuv420p bt601 full",
      "yuv420p bt709 full",
    ];
    for (
      const [index, kind] of [...kinds, "yuv420p10le bt709 limited", "yuv420p10le bt2020 limited"].entries()
    ) {
      // So that the picture before cannot pass for this one.
      const flipped = index % 2 === 0;
      const [left, right] = flipped ? [BLUE, ORANGE] : [ORANGE, BLUE];
      await paint(frame, flipped, ...kind.split(" "));
      await shows([0, 0, left], [460, 270, left], [500, 270, right], [959, 539, right]);
    }

    const area = { x: 100, y: 200, width: 40, height: 20 };
    const pixels = new Uint8Array(new SharedArrayBuffer(4 * area.width * area.height));
    new Uint32Array(pixels.buffer).fill(0x80_00_80_00);
    assert.equal(screen.setOverlay({ area, pixels }), renderer === "opengl");
    const tinted = renderer === "opengl" ? [115, 188, 10] : ORANGE;
    await shows([99, 200, ORANGE], [100, 200, tinted], [139, 219, tinted], [140, 219, ORANGE]);
    screen.setOverlay({ area: { ...area, width: 0 }, pixels });
    await shows([100, 200, ORANGE]);

    frame.struct.setI32(release().avutil.AVFrame.format, pixelFormat("drm_prime"));
    assert.throws(() => screen.prepare(frame, VIEW), HardwareFrameRefused);
  });
}

test("the window has the terminal's keys and the media keys, and they repeat", async () => {
  await using desktop = await startDesktop();
  let keys = [];
  using screen = openScreen(desktop, "software", ({ type, name }) => type === "key" && keys.push(name));
  await desktop.window("Yagi");
  const heard = (count) => eventually(() => screen.isCurrent() && keys.length >= count);
  screen.isCurrent();

  const characters = Object.keys(TERMINAL_KEYS).filter((key) => /^[ -~]$/.test(key));
  const named = Object.entries({
    Up: "up",
    Down: "down",
    Left: "left",
    Right: "right",
    Prior: "yellow",
    Next: "green",
    Return: "ok",
    KP_Enter: "ok",
    Escape: "back",
    BackSpace: "back",
    Tab: "menu",
    7: "7",
    Q: "power",
    XF86AudioPlay: "pause",
    XF86AudioStop: "stop",
    XF86AudioNext: "next",
    XF86AudioPrev: "previous",
    XF86AudioForward: "forward",
    XF86AudioRewind: "backward",
    XF86AudioMute: "mute",
    XF86AudioRaiseVolume: "volumeup",
    XF86AudioLowerVolume: "volumedown",
  });
  const keysyms = characters.map((character) => `0x${character.charCodeAt(0).toString(16)}`);
  await desktop.xdotool(`key ctrl+Up z ${[...keysyms, ...named.map(([keysym]) => keysym)].join(" ")}`);
  const wanted = [...characters.map((key) => TERMINAL_KEYS[key]), ...named.map(([, name]) => name)];
  await heard(wanted.length).finally(() => assert.deepEqual(keys, wanted));

  keys = [];
  await desktop.xdotool("keydown Up");
  await heard(3);
  assert.deepEqual([...new Set(keys)], ["up"]);
});

// In a process of its own: SDL takes only signals that nobody has, and the test runner has them.
test("SDL catches no signals", async () => {
  await using desktop = await startDesktop();
  const code = `import { openWindow } from "${ROOT}/pipeline/output/window/desktop.ts";
    const say = () => console.log(/SigCgt.*/.exec(Deno.readTextFileSync("/proc/self/status"))[0]);
    say();
    using window = openWindow();
    say();`;
  const [before, after] = (await mustRun(Deno.execPath(), ["eval", code], { env: desktop.env })).stdout.split(
    "\n",
  );
  assert.equal(after, before);
});

test("without a desktop, or without SDL, one line gives the remedy", async () => {
  using folder = scratchFolder();
  const args = [await makeClip(`${folder.path}/a.ts`), "--display", "window", ...SILENT];
  const absent = { WAYLAND_DISPLAY: `${folder.path}/absent`, XDG_RUNTIME_DIR: folder.path };
  await Deno.writeTextFile(`${folder.path}/libSDL2-2.0.so.0`, "");
  for (
    const [env, line] of [
      [{}, /without DISPLAY or WAYLAND_DISPLAY: start Yagi from a desktop/],
      [absent, /on WAYLAND_DISPLAY=\S+absent \(.+\): start Yagi from a desktop/],
      [{ ...absent, LD_LIBRARY_PATH: folder.path }, /"apt install libsdl2-2.0-0"/],
    ]
  ) {
    const { code, stderr } = await yagi(args, { env });
    assert.equal(code, 1);
    const lines = stderr.trim().split("\n").filter((each) => !each.startsWith("Playing"));
    assert.equal(lines.length, 1, stderr);
    assert.match(lines[0], line);
  }
});

test("auto goes on to KMS, and names the likelier cause when that fails too", () => {
  const failing = (code, message) => () => {
    throw new YagiError(code, message);
  };
  const noServer = failing("no-device", "No window (why): remedy");
  const notices = [];
  assert.equal(windowOrKms(noServer, () => "kms", ({ message }) => notices.push(message)), "kms");
  assert.deepEqual(notices, ["No window (why), so KMS is used"]);
  assert.throws(() => windowOrKms(noServer, failing("busy", "KMS")), /No window/);
  assert.throws(() => windowOrKms(noServer, failing("permission", "KMS")), /KMS/);
  assert.throws(() => windowOrKms(failing("library", "No SDL"), failing("permission", "KMS")), /No SDL/);
});

/** Flips 100 times at 50 Hz. With vsync on, a present that starts at `nowUs` ends at `syncedEndUs(nowUs)`. */
function pace(syncedEndUs) {
  let [nowUs, vsync] = [1_003_000, false];
  const presentsUs = [];
  const pacer = new WindowPacer({
    setVsync: (on) => (vsync = on, syncedEndUs !== null),
    present: () => presentsUs.push(nowUs = vsync && syncedEndUs ? syncedEndUs(nowUs) : nowUs),
  }, { nowUs: () => nowUs, sleepUs: (durationUs) => nowUs += durationUs });
  pacer.refreshHz = 50;
  pacer.tryVsync();
  const vblanksUs = Array.from({ length: 100 }, () => (nowUs += 1000, pacer.commit(), pacer.flipUs(true)));
  assert.equal(vblanksUs.at(-1), nowUs);
  return { vblanksUs, presentsUs, lengthUs: nowUs - vblanksUs[0] };
}

test("flips keep the monitor's pace with vsync, without it, and when it does not wait or stalls", () => {
  for (const syncedEndUs of [null, (nowUs) => Math.ceil((nowUs - 1000) / 20_000) * 20_000 + 1000]) {
    const { vblanksUs, presentsUs } = pace(syncedEndUs);
    assert.deepEqual(vblanksUs, presentsUs);
  }
  assert.equal(pace(null).lengthUs, 99 * 20_000);
  assert.equal(pace((nowUs) => nowUs).lengthUs, 99 * 20_000);
  assert.equal(pace((nowUs) => nowUs + 1_000_000).lengthUs, 99 * 20_000);
  assert.ok(pace((nowUs) => nowUs + 50_000).lengthUs < 99 * 20_000 + 200_000);
});

test("the size is even, capped, and has square pixels", () => {
  assert.deepEqual(usableSize({ width: 801, height: 1 }), { width: 800, height: 16 });
  assert.deepEqual(usableSize({ width: 720, height: 576 }), { width: 720, height: 574 });
  assert.deepEqual(usableSize({ width: 7680, height: 4320 }, 3840 * 2160), { width: 3840, height: 2160 });
});
