import { shortMonth, shortWeekday } from "../../appliance/base/date_names.ts";
import { command } from "../../appliance/commands/registry.ts";
import { eventually } from "../support/running.ts";
import { subtitleLayer } from "../../appliance/ui/osd/subtitle_layer.ts";
import { COLOURS } from "../../appliance/ui/osd/theme.ts";
import { lengthText, stopwatchText, Times } from "../../appliance/ui/osd/times.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { makeOsdBench, NOW_MS, paint } from "./osd_bench.ts";
import { makeLibrary, paintScene, SCENES } from "./scenes.ts";

/** Around all that is not transparent. */
function inked({ pixels, width }) {
  const box = { left: Infinity, top: Infinity, right: 0, bottom: 0 };
  for (let at = 3; at < pixels.length; at += 4) {
    if (!pixels[at]) continue;
    const [x, y] = [(at >> 2) % width, Math.floor((at >> 2) / width)];
    if (x < box.left) box.left = x;
    if (x >= box.right) box.right = x + 1;
    if (y < box.top) box.top = y;
    box.bottom = y + 1;
  }
  return box;
}

test("every screen draws, and only inside the area that it claims, from 576 lines to 2160", async () => {
  using library = scratchFolder();
  await makeLibrary(library.path);
  const cases = Object.keys(SCENES).flatMap((
    name,
  ) => [[name, 720, 576], [name, 1024, 768], [name, 432, 768]]);
  for (const [name, width, height] of [...cases, ["guide", 3840, 2160], ["radio", 3840, 2160]]) {
    const painted = await paintScene(name, library.path, { width, height });
    const [box, { area }] = [inked(painted), painted];
    const said = `${name} at ${height}: ${JSON.stringify([box, area])}`;
    assert.ok(box.right - box.left > width / 4, said);
    assert.ok(box.left >= area.x - 1 && box.right <= area.x + area.width + 1, said);
    assert.ok(box.top >= area.y - 1 && box.bottom <= area.y + area.height + 1, said);
  }
});

test("markup in a title is drawn as the characters that it is", () => {
  const widthOf = (text) => {
    const { left, right } = inked(paint([{ area: {}, draw: (painter) => painter.text(text, 100, 100) }]));
    return right - left;
  };
  assert.ok(widthOf("<b>News</b>") > 1.8 * widthOf("News"));
  assert.ok(widthOf("&amp;") > 3 * widthOf("&"));
  assert.ok(widthOf("a < b\0 and more") > 2 * widthOf("a < b"), "neither a bare sign nor a NUL ends it");
});

test("a DVB subtitle lands by its own canvas, whatever the screen's size", () => {
  const bitmap = {
    x: 180,
    y: 432,
    width: 360,
    height: 72,
    pixels: new Uint32Array(360 * 72).fill(0xffffffff),
  };
  const cue = { kind: "bitmaps", canvas: { width: 720, height: 576 }, bitmaps: [bitmap] };
  assert.deepEqual(inked(paint([subtitleLayer(cue, 1080)])), {
    left: 480,
    top: 810,
    right: 1440,
    bottom: 945,
  });
  assert.equal(inked(paint([subtitleLayer(cue, 745)])).bottom, 745, "it makes way for a bar");
});

test("arrows, OK and back alone reach every page and every everyday command", async () => {
  using library = scratchFolder();
  await makeLibrary(library.path);
  const [pages, commands] = [new Set(["Menu"]), new Set()];
  const explore = async (path, depth) => {
    const seen = new Set();
    for (let downs = 0; downs < 16; downs++) {
      using bench = makeOsdBench(library.path);
      const keys = `${path} ${"down ".repeat(downs)}`.trim();
      await bench.press(keys);
      const { selected } = bench.osd.status;
      if (seen.has(selected)) break;
      seen.add(selected);
      await bench.press(
        ["Volume", "Picture shape", "Sound delay"].includes(selected) ? "right left up down ok" : "ok",
      );
      bench.calls.forEach(({ name }) => commands.add(name));
      const { page } = bench.osd.status;
      // The menu and Settings each have a "Sound".
      const place = page === "Sound" && depth ? "Sound settings" : page;
      if (!page || pages.has(place)) continue;
      pages.add(place);
      // One step further would start a scan, or delete a recording.
      if (depth < 2 && page !== "Sources") await explore(`${keys} ok`, depth + 1);
    }
  };
  await explore("ok", 0);
  for (
    const page of [
      "Channels",
      "Guide",
      "Programme",
      "Search",
      "Recordings",
      "Recording",
      "Timers",
      "New timer",
      "Sound",
      "Subtitles",
      "Choose a new PIN",
      "Signal",
      "Sources",
      "Phone and network",
      "Country",
      "Reception",
    ]
  ) {
    assert.ok(pages.has(page), `${page} is not among ${[...pages]}`);
  }
  for (
    const command of [
      "channel",
      "open",
      "pause",
      "record",
      "volume",
      "mute",
      "audio",
      "subtitles",
      "fit",
      "delay",
      "sleep",
    ]
  ) {
    assert.ok(commands.has(command), `${command} is not among ${[...commands]}`);
  }
});

test("the guide keeps its time from row to row, sets a timer, and shows a conflict", async () => {
  using bench = makeOsdBench();
  const after = async (keys) => (await bench.press(keys), bench.osd.status);
  assert.equal((await after("guide left")).selected, "Coast to Coast", "there is no way into the past");
  assert.equal((await after("right right")).selected, "The Late Film: Harbour Lights");
  assert.equal((await after("down")).selected, "Météo régionale");
  assert.equal((await after("ok ok")).page, "Guide");
  assert.equal(bench.timers.requests.get(1).event.title, "Météo régionale");
  assert.equal((await after("ok")).selected, "Do not record");
  assert.equal((await after("back up ok ok")).page, "Not enough tuners");
  assert.deepEqual([(await after("ok")).page, bench.timers.requests.size], ["Guide", 1]);
  assert.equal((await after("back")).page, null);
});

test("a timer by time is made with the arrows", async () => {
  using bench = makeOsdBench();
  await bench.osd.show("timers");
  await bench.press("ok right down right down left down right down left down right right down ok");
  const { channel, startMs, seconds, weekdays } = bench.timers.requests.get(1);
  assert.deepEqual([channel.number, new Date(startMs).toISOString(), seconds, weekdays], [
    2,
    "2026-03-15T18:20:00.000Z",
    3300,
    [1, 2, 3, 4, 5],
  ]);
});

test("a recording is deleted only after a second question", async () => {
  using library = scratchFolder();
  await makeLibrary(library.path);
  using bench = makeOsdBench(library.path);
  const left = () => [...Deno.readDirSync(library.path)].map(({ name }) => name).sort().join("");
  await bench.press("recordings ok up ok ok");
  assert.equal(left(), "0123");
  await bench.press("ok down ok");
  assert.deepEqual([left(), bench.osd.status.page, bench.osd.status.selected], [
    "012",
    "Recordings",
    "江南的四季",
  ]);
});

test("digits make a number, back forgets it, and the kiosk's power key is a standby", async () => {
  using bench = makeOsdBench();
  await bench.press("1 0 ok 7 back power");
  bench.osd.setStandby(true);
  await bench.press("guide");
  assert.deepEqual(bench.calls, [{ name: "channel", channel: 10 }, { name: "standby" }, { name: "play" }]);
});

test("a notice is shown by its code, whatever its words", () => {
  using bench = makeOsdBench();
  bench.television.announce({ type: "message", message: 'Cannot record "Why the disk is full"' });
  assert.equal(bench.osd.status.notice, null);
  bench.television.announce({ type: "message", message: "Levy on täynnä", code: "disk-full" });
  assert.equal(bench.osd.status.notice, "The disk is full");
});

test("the scan page follows the scan command, which Back stops", async () => {
  const asked = [];
  let finish;
  const scan = command("scan", "core", "", async (args, { signal, onEvent }) => {
    asked.push(args.reception);
    await Promise.resolve();
    onEvent({ code: "scan-started" });
    onEvent({
      code: "scan-progress",
      progress: { tuning: { frequencyHz: 474e6 }, outcome: { services: [{ name: "One" }] } },
    });
    const { promise, resolve } = Promise.withResolvers();
    finish = resolve;
    signal.addEventListener("abort", () => resolve({ outcome: "stopped" }));
    return promise;
  });
  for (
    const [end, call] of [
      [(bench) => bench.press("back"), { name: "attach" }],
      [() => finish({ outcome: "saved", channels: 9, firstChannel: 3 }), { name: "channel", channel: 3 }],
    ]
  ) {
    using bench = makeOsdBench(undefined, [scan]);
    await bench.osd.show("setup");
    await bench.press("ok down ok");
    assert.deepEqual([bench.osd.status.page, bench.osd.status.selected], ["Finding channels", "1 found"]);
    await end(bench);
    await eventually(() => bench.osd.status.page === null);
    assert.deepEqual(bench.calls, [call]);
  }
  assert.deepEqual(asked, ["cable", "cable"]);
});

test("weekdays and months have three-letter names", () => {
  const names = (length, nameOf) => Array.from({ length }, (_, index) => nameOf(index + 1)).join(" ");
  assert.equal(names(7, shortWeekday), "Mon Tue Wed Thu Fri Sat Sun");
  assert.equal(names(12, shortMonth), "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec");
});

test("times are written in the guide's zone, across midnight and summer time", () => {
  const times = new Times({ nowMs: () => NOW_MS, timeZoneAt: () => "Europe/Prague" });
  const daySpan = (start, seconds) => String(times.daySpan({ startMs: Date.parse(start), seconds }));
  assert.equal(daySpan("2026-03-14T23:30Z", 1800), "Tomorrow 00:30–01:00");
  assert.equal(daySpan("2026-03-29T00:30Z", 3600), "Sun 29 Mar 01:30–03:30");
  assert.equal(daySpan("2040-01-01T12:00Z", 60), "Sun 1 Jan 2040 13:00–13:01");
  assert.deepEqual(
    [stopwatchText(3723), stopwatchText(59.9), lengthText(5400), lengthText(7200)].map(String),
    [
      "1:02:03",
      "0:59",
      "1 h 30 min",
      "2 h",
    ],
  );
});

test("the guide shows which programme is chosen", async () => {
  using bench = makeOsdBench();
  const focusedRows = () => {
    const pixels = new Uint32Array(paint(bench.osd.layers()).pixels.buffer);
    // A line just inside the top of each row's cells.
    const isFocused = (y) => pixels.subarray(y * 1920, (y + 1) * 1920).includes(COLOURS.focus);
    return [0, 1, 2].filter((row) => isFocused(345 + 80 * row));
  };
  await bench.press("guide");
  assert.deepEqual(focusedRows(), [0]);
  await bench.press("down");
  assert.deepEqual(focusedRows(), [1]);
});
