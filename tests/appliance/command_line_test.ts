import { parseSeconds } from "../../appliance/base/values.ts";
import { COMMANDS } from "../../appliance/cli/commands.ts";
import { helpLines } from "../../appliance/cli/help.ts";
import { makeClip, pngSize } from "../support/clips.ts";
import { HEADLESS, ROOT, run, scratchFolder, yagi, YAGI_ARGS } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";

function assertOneLine({ code, stdout, stderr }, status, pattern) {
  assert.match(stderr, /^yagi: [^\n]+\n$/);
  assert.match(stderr, pattern);
  assert.deepEqual([code, stdout], [status, ""]);
}

test("--help and --version answer on standard output", async () => {
  assert.match((await yagi(["--help"])).stdout, /yagi probe SOURCE.*--audio-device NAME\|none/s);
  assert.match((await yagi(["--version"])).stdout, /^yagi \d+\.\d+\.\d+\n$/);
});

test("a command's help explains its own arguments and no others", () => {
  for (const [name, { usage }] of Object.entries(COMMANDS)) {
    const explained = helpLines(name).flatMap((line) => /^([A-Z]+) is /.exec(line)?.[1] ?? []);
    // The usage line of "ctl" says where its commands are listed.
    const taken = name === "ctl" ? [] : usage.replace(/\[-.*?\]/g, "").match(/[A-Z]+/g) ?? [];
    assert.deepEqual(explained, taken, name);
  }
});

test("a command's help lists only the options that affect it", () => {
  const optionsIn = (name) =>
    helpLines(name).flatMap((line) => /^ {2}(?:-\w, )?--(\S+)/.exec(line)?.[1] ?? []);
  assert.deepEqual(optionsIn("cut"), ["json"]);
  assert.deepEqual(optionsIn("ctl"), ["config", "state-dir", "control"]);
});

test("wrong usage is status 2", async () => {
  assertOneLine(await yagi(["--loud"]), 2, /no option --loud/);
  assertOneLine(await yagi(["a", "--stats"]), 2, /--stats needs a value/);
  assertOneLine(await yagi(["a", "--display", "crt"]), 2, /"crt": choose from/);
  assertOneLine(await yagi(["probe"]), 2, /needs a SOURCE/);
  assertOneLine(await yagi(["probe", "a", "--screenshot", "b"]), 2, /--screenshot does not go with/);
});

test("durations", () => {
  assert.deepEqual(["90", "90s", "1h30m", "1.5H", "2m5s", "0.5"].map(parseSeconds), [
    90,
    90,
    5400,
    5400,
    125,
    0.5,
  ]);
  for (const bad of ["", "0", "-1", "1h30", "soon", "5m1h"]) {
    assert.throws(() => parseSeconds(bad), /write 90/);
  }
});

test("bad input gives one line and status 1", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`, { mux: "-metadata service_name=News" });
  const list = `${folder.path}/channels.conf`;
  await Deno.writeTextFile(list, "[One]\nDELIVERY_SYSTEM = DVBT\nFREQUENCY = 474000000\n");
  await Deno.writeTextFile(`${folder.path}/empty`, "");
  await Deno.mkdir(`${folder.path}/no-media`);
  for (
    const [args, pattern] of [
      [[`${ROOT}/LICENSE`], /transport stream/],
      [[`${folder.path}/empty`], /empty|transport stream/],
      [["/dev/zero"], /transport stream/],
      [[`${folder.path}/no-media`], /Is a directory/],
      [[`${folder.path}/absent.m2t`], /no file or channel/],
      [[clip, "--service", "Sport"], /Sport.*News/],
      [["Two\x1b[2J", "--channels", list], /no file or channel "Two\ufffd\[2J"/],
      [["One", "--channels", `${folder.path}/absent`], /No such file/],
      [["One", "--channels", list, "--adapter", "63"], /no .*tuner/],
      [[clip, "--stats", `${folder.path}/absent/stats.json`], /Cannot write/],
      [[], /no channel list/],
    ]
  ) assertOneLine(await yagi([...args, ...HEADLESS]), 1, pattern);
});

sampleTest("a scrambled service is named as such", async () => {
  const args = [`${SAMPLES}/ts/fr-sat-scrambled-plus-clear.ts`, "--service", "CANAL+ CINEMA", ...HEADLESS];
  assertOneLine(await yagi(args), 1, /CANAL\+ CINEMA.*scrambled/);
});

test("a library that does not load is named, with its package", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`);
  await Deno.writeTextFile(`${folder.path}/libasound.so.2`, "");
  const result = await yagi([clip, "--display", "none"], { env: { LD_LIBRARY_PATH: folder.path } });
  assertOneLine(result, 1, /libasound\.so\.2.*apt install libasound2/);
});

test("standard input plays from the middle of a packet, through damage, which is counted", async () => {
  using folder = scratchFolder();
  const bytes = await Deno.readFile(await makeClip(`${folder.path}/clip.m2t`, { seconds: 3 }));
  bytes.fill(0x55, bytes.length >> 1, (bytes.length >> 1) + 1000);
  const { code, stdout } = await yagi(["-", ...HEADLESS, "--json"], { stdin: bytes.subarray(77) });
  const { video, errors } = JSON.parse(stdout);
  assert.equal(code, 0);
  assert.ok(video.decoded >= 72, `${video.decoded} of 75 frames`);
  assert.ok(errors.damagedPackets > 0);
});

test("--duration stops early, with a screenshot and the fixed fields of --stats", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`, {
    seconds: 20,
    size: "720x576",
    video: "-c:v mpeg2video -aspect 16:9",
  });
  const { code } = await yagi([
    "play",
    clip,
    ...HEADLESS,
    "--duration",
    "1s",
    "--stats",
    "s.json",
    "--screenshot",
    "s.png",
  ], { cwd: folder.path });
  const { video, audio, firstPictureMs } = JSON.parse(await Deno.readTextFile(`${folder.path}/s.json`));
  assert.equal(code, 0);
  assert.deepEqual([Object.keys(video), Object.keys(audio)], [["decoded", "shown", "dropped", "repeated"], [
    "seconds",
    "underruns",
  ]]);
  assert.ok(video.shown > 10 && video.shown < 100 && firstPictureMs > 0);
  assert.equal(pngSize(await Deno.readFile(`${folder.path}/s.png`)), "1024x576");
});

test("SIGTERM ends a wait on a silent pipe, and the stats are written", async () => {
  using folder = scratchFolder();
  const script = `mkfifo pipe; "$@" pipe --stats s.json & exec 3>pipe; kill $!; wait $!`;
  const { code } = await run("bash", ["-c", script, "-", Deno.execPath(), ...YAGI_ARGS, ...HEADLESS], {
    cwd: folder.path,
  });
  assert.equal(code, 0);
  assert.equal(JSON.parse(await Deno.readTextFile(`${folder.path}/s.json`)).firstPictureMs, null);
});

test("the headless demo leaves a screenshot and a summary", async () => {
  using folder = scratchFolder();
  const { code, stderr } = await yagi(["demo", "--display", "none", "--duration", "1"], { cwd: folder.path });
  assert.equal(code, 0);
  assert.match(stderr, /Playing Yagi One.*pictures shown/s);
  assert.equal(pngSize(await Deno.readFile(`${folder.path}/yagi-demo.png`)), "1024x576");
});

test("probe prints the fixed fields, and a table", async () => {
  using folder = scratchFolder();
  const mux = "-metadata service_name=Télé -metadata:s:a language=fra -mpegts_service_id 42";
  const clip = await makeClip(`${folder.path}/clip.m2t`, { mux });
  const [{ id, name, scrambled, streams }] =
    JSON.parse((await yagi(["probe", clip, "--json"])).stdout).services;
  assert.deepEqual([id, name, scrambled], [42, "Télé", false]);
  assert.deepEqual(streams.map(({ pid, codec, language }) => [pid, codec, language]), [[
    256,
    "mpeg2video",
    null,
  ], [257, "mp2", "fra"]]);
  assert.match((await yagi(["probe", clip])).stdout, /Service 42: Télé\n.*256.*mpeg2video\n.*mp2 \(fra\)\n/);
});
