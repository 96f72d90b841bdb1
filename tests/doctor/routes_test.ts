// `doctor --test`, and that its check of the pictures can fail.
import { writeLine } from "../../appliance/base/lines.ts";
import { CLIPS, readClip } from "../../appliance/app/doctor/clips/clips.ts";
import { verdictOn } from "../../appliance/app/doctor/routes/check_routes.ts";
import { runTrial } from "../../appliance/app/doctor/routes/trial.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { fakeHardware } from "../decode/stage_driver.ts";
import { ffmpeg, ffprobe, ROOT, scratchFolder, yagi, YAGI_ARGS } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const [SD] = CLIPS;
const pathOf = ({ name }) => `${ROOT}/appliance/app/doctor/clips/${name}.m2t`;
const SETTINGS = `display = "none"\naudio_device = "none"\ncontrol = "none"\nsource = "udp://127.0.0.1:9"\n`;
const conditions = { isYagiRunning: false, display: null };
const trial = (route, stream, hardware) =>
  runTrial({ route, clip: SD, stream, conditions, onProgress() {}, hardware });
const routesOf = (stdout) => JSON.parse(stdout).findings.filter(({ group }) => group === "routes");

test("ffprobe finds the clips to be what they are called", async () => {
  for (const clip of CLIPS) {
    const { streams: [stream] } = await ffprobe(pathOf(clip), "-show_streams");
    assert.deepEqual(
      [stream.codec_name, stream.width, stream.height, stream.field_order === "tt", stream.has_b_frames > 0],
      [clip.codec, clip.width, clip.height, clip.interlaced, true],
    );
  }
});

test("software gives the right pictures, a route that is named and absent is a warning, and the report has both", async () => {
  using folder = scratchFolder();
  Deno.writeTextFileSync(`${folder.path}/yagi.toml`, SETTINGS);
  const { code, stdout } = await yagi(
    ["doctor", "--test", "--json", "--hwdec", "rkmpp", "--report", `${folder.path}/report`],
    { env: { CONFIGURATION_DIRECTORY: folder.path } },
  );
  const found = routesOf(stdout);
  assert.deepEqual(
    found.map(({ facts }) => [facts.route, facts.clip, facts.outcome, facts.picture, facts.copied]),
    [
      ...CLIPS.map(({ name }) => ["rkmpp", name, "declined", undefined, undefined]),
      ...CLIPS.map(({ name }) => ["software", name, "played", "right", true]),
    ],
  );
  assert.deepEqual([code, found[0].status], [0, "warning"]);
  assert.ok(found.slice(3).every(({ facts }) => facts.speed > 0));
  assert.match(
    Deno.readTextFileSync(`${folder.path}/report`),
    /software, h264-1080i: picture right, copied, [\d.]+ ×/,
  );
});

test("pictures that ffmpeg has spoilt are found wrong", async () => {
  const spoil = async (filter, flags = "-top 1") => {
    const coding = `-c:v mpeg2video -q:v 2 -flags +ilme+ildct ${flags} -f mpegts -`;
    const { bytes } = await ffmpeg(`-i ${pathOf(SD)} -vf ${filter} ${coding}`);
    const { picture, faults } = trial("software", bytes);
    return `${picture}: ${faults.join("; ")}`;
  };
  assert.equal(await spoil("null"), "right: ");
  for (
    const [filter, pattern, flags] of [
      ["lutyuv=u=0:v=0", /Cb is 0 /],
      ["swapuv", /C[br] is/],
      ["crop=716:576:4:0,pad=720:576,setdar=16/9", /Y is/],
      ["crop=720:568:0:0,pad=720:576:0:8,setdar=16/9", /Y is/],
      ["pad=720:592,setdar=16/9", /it is 720x592/],
      ["setdar=4/3", /its aspect is 1.33/],
      ["scale=in_range=tv:out_range=pc:interl=1,setrange=tv", /Y is/],
      ["drawbox=0:560:720:16:green:fill:enable='eq(n,30)'", /^wrong: picture (59|60): /],
      ["shuffleframes=0|0", /picture \d: it shows picture/],
      ["shuffleframes=1|0", /picture 0: /],
      ["setfield=bff", /picture \d: it shows picture/, "-top 0"],
      ["trim=end_frame=40", /the last picture is 79 of 100/],
    ]
  ) {
    const said = await spoil(filter, flags);
    assert.ok(said.startsWith("wrong") && pattern.test(said), `${filter}: ${said}`);
  }
});

/** `tamper` is given each frame that the stand-in's decoder gives. */
function tampering(tamper) {
  const hardware = fakeHardware({ v4l2m2m: {} }, "v4l2m2m");
  return {
    ...hardware,
    open(...args) {
      const decoder = hardware.open(...args);
      const receive = decoder.receive.bind(decoder);
      decoder.receive = (into) => {
        const received = receive(into);
        if (received === "frame") tamper(into);
        return received;
      };
      return decoder;
    },
  };
}

test("a decoder that writes to a picture which the display still holds is found wrong", async () => {
  const clip = CLIPS[2];
  const stream = await readClip(clip);
  using owned = new DisposableStack();
  const given = [];
  const hardware = tampering((frame) => {
    given.push(owned.use(new Frame()));
    given.at(-1).referTo(frame);
    // The queue holds six, so this one is at the display.
    if (given.length === 50) given.at(-8).plane(0, 1080).bytes.set(frame.plane(0, 1080).bytes);
  });
  const result = runTrial({ route: "v4l2m2m", clip, stream, conditions, onProgress() {}, hardware });
  assert.deepEqual(result.faults, ["picture 42: it shows picture 49"]);
  const statusIf = (isInUse) => verdictOn(result, { route: "v4l2m2m", isNamed: false, isInUse }).status;
  assert.deepEqual([statusIf(true), statusIf(false)], ["fault", "warning"]);
});

test("software's pictures are not credited to a route that gave none", async () => {
  const stream = await readClip(SD);
  assert.equal(trial("v4l2m2m", stream, tampering(() => {})).picture, "right");
  const result = trial("v4l2m2m", stream, fakeHardware({ v4l2m2m: { isMute: () => true } }, "v4l2m2m"));
  assert.equal(result.outcome, "fell-back");
});

test("a route that crashes or hangs is reported, and the rest go on", async () => {
  using folder = scratchFolder();
  Deno.writeTextFileSync(`${folder.path}/yagi.toml`, SETTINGS);
  const doctor = new Deno.Command(Deno.execPath(), {
    args: [
      ...YAGI_ARGS.toSpliced(1, 0, `--preload=${ROOT}/tests/support/expire_timers.ts`),
      "doctor",
      "--test",
      "--json",
      "--hwdec",
      "off",
      "--report",
      `${folder.path}/report`,
    ],
    env: { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: folder.path },
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const output = doctor.output();
  const signalled = [];
  for (const signal of ["SIGKILL", "SIGSTOP"]) {
    const isNewTrial = (pid) =>
      pid && !signalled.includes(pid) &&
      Deno.readTextFileSync(`/proc/${pid}/environ`).includes("YAGI_DOCTOR_TRIALS");
    let pid;
    while (
      !(pid = Deno.readTextFileSync(`/proc/${doctor.pid}/task/${doctor.pid}/children`).split(" ").map(Number)
        .find(isNewTrial))
    ) {
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    signalled.push(pid);
    Deno.kill(pid, signal);
    while (signal === "SIGKILL" && await Deno.stat(`/proc/${pid}`).catch(() => null));
  }
  const draft = Deno.readTextFileSync(`${folder.path}/report`);
  assert.match(draft, /This report is incomplete[^]*^Storage[^]*^Configuration: /m);
  doctor.kill("SIGUSR2");
  const { code, stdout } = await output;
  const found = routesOf(new TextDecoder().decode(stdout));
  assert.deepEqual([code, ...found.map(({ facts }) => facts.picture ?? facts.outcome)], [
    1,
    "crashed",
    "hung",
    "right",
  ]);
  assert.deepEqual([found[0].details, found[1].status], [["The process ended with SIGKILL"], "fault"]);
  for (const pid of signalled) assert.throws(() => Deno.statSync(`/proc/${pid}`));
});

test("the route that a running Yagi is using is left alone, and the others are not timed", async () => {
  using folder = scratchFolder();
  using listener = Deno.listen({ transport: "unix", path: `${folder.path}/control` });
  listener.accept().then(async (connection) => {
    await connection.read(new Uint8Array(100));
    await writeLine(connection, JSON.stringify({ ok: true, state: "play", decoder: "rkmpp" }));
    connection.close();
  });
  const { stdout } = await yagi([
    "doctor",
    "--test",
    "--json",
    "--hwdec",
    "rkmpp",
    "--control",
    listener.addr.path,
    // Its trials run at the lowest priority. In a session of its own, the other tests cannot starve them.
  ], { detached: true });
  assert.deepEqual(routesOf(stdout).map(({ facts }) => [facts.route, facts.outcome, facts.speed]), [
    ...CLIPS.map(() => ["rkmpp", "skipped", undefined]),
    ...CLIPS.map(() => ["software", "played", null]),
  ]);
});
