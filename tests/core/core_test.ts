import { Core } from "../../appliance/core/core.ts";
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { createTunerManager } from "../../pipeline/source/default_tuners.ts";
import { eit, MINUTE } from "../guide/tables.ts";
import { makeClip } from "../support/clips.ts";
import { ffprobe, mustRun, ROOT, scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { concat, Multiplexer } from "../transport/multiplexer.ts";

const CHANNELS = `[One]
SERVICE_ID = 1
DELIVERY_SYSTEM = DVBT
FREQUENCY = 474000000
BANDWIDTH_HZ = 8000000
`;
const VISIT_AT_ONCE = {
  firstSeconds: 0,
  restSeconds: 0,
  retrySeconds: 999,
  roundSeconds: 999,
  quietSeconds: 30,
  maxSeconds: 30,
};

async function settingsIn(path) {
  Deno.writeTextFileSync(`${path}/channels.conf`, CHANNELS);
  Deno.writeTextFileSync(
    `${path}/yagi.toml`,
    'channels = "channels.conf"\nstate_dir = "state"\nrecordings = "library"\n',
  );
  return await loadSettings({ config: `${path}/yagi.toml` });
}

/** The host has no tuner, so each multiplex comes from `url`. `priorities` collects those that were asked for. */
function tunersFedFrom(url, priorities) {
  const tuners = createTunerManager();
  const subscribe = tuners.subscribe.bind(tuners);
  tuners.subscribe = (source, options) => {
    assert.equal(source.tuning.frequencyHz, 474e6);
    priorities.push(options.priority);
    return subscribe({ kind: "url", url }, options);
  };
  return tuners;
}

test("Core gathers the guide and records a series timer from it, with no viewer", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.ts`, { seconds: 2 });
  const startMs = Math.floor(Date.now() / 1000) * 1000 - MINUTE;
  const table = new Multiplexer().sections(0x12, eit(1, [[7, startMs, 30, "News"]])).take();
  Deno.writeFileSync(clip, concat(table, Deno.readFileSync(clip)));
  await using server = await broadcastOverHttp(clip, 2);
  const priorities = [];
  const messages = [];
  await using core = new Core(await settingsIn(folder.path), {
    unattended: true,
    tuners: tunersFedFrom(server.url, priorities),
    visitTimes: VISIT_AT_ONCE,
    log() {},
  });
  using _listening = core.listen((event) => event.type === "message" && messages.push(event.message));
  await core.start();

  // Only the guide can say when this is on.
  const { id } = await core.timers.add({ kind: "series", channel: null, title: "News" });
  await eventually(() => core.runningRecordings[0]?.progress.seconds > 0.5);
  const [{ path }] = core.runningRecordings;
  const [channel] = await core.channels();
  assert.equal(core.guide.nowAndNext(channel, Date.now()).now.eventId, 7);
  assert.deepEqual(priorities, ["spare", "recording"]);

  await core.timers.remove(id);
  assert.equal(core.isRecording, false);
  assert.deepEqual([messages[0], messages.at(-1)], [`Recording to ${path}`, `Recorded ${path}`]);
  const listed = await core.listRecordings();
  assert.deepEqual(listed.map((each) => [each.path, each.title, each.channel]), [[path, "News", "One"]]);
  const { streams } = await ffprobe(`${path}/00001.ts`, "-show_streams");
  assert.deepEqual(streams.map(({ codec_name }) => codec_name).slice(0, 2), ["mpeg2video", "mp2"]);

  await core.deleteRecording(path);
  assert.deepEqual(await core.listRecordings(), []);
});

test("the guide takes the sections of any multiplex that a client of Core reads", async () => {
  using folder = scratchFolder();
  await using core = new Core(await settingsIn(folder.path), { log: assert.fail });
  await core.start();
  const channel = { number: 1, name: "Net", url: "http://127.0.0.1:1/" };
  const sink = core.multiplexes.publish(channel);
  sink.onSections([{ pid: 0x12, bytes: eit(5, [[7, Date.now() - MINUTE, 30, "News"]]) }]);
  sink.onDefaultService(5);
  await core.guide.settled();
  assert.equal(core.guide.nowAndNext(channel, Date.now()).now.title, "News");
});

/** The files that `entry` can load, at once or later. Imports of types load nothing. */
async function filesLoadedBy(entry) {
  const { stdout } = await mustRun(Deno.execPath(), ["info", "--json", `${ROOT}/${entry}`]);
  const { roots, modules } = JSON.parse(stdout);
  const dependenciesOf = new Map(modules.map(({ specifier, dependencies }) => [specifier, dependencies]));
  const loaded = new Set(roots);
  for (const specifier of loaded) {
    for (const { code } of dependenciesOf.get(specifier) ?? []) {
      if (code?.specifier) loaded.add(code.specifier);
    }
  }
  return [...loaded];
}

test("Core imports no Player, output or viewer, not even lazily", async () => {
  const isForViewing = (file) => /\/(pipeline\/(player|output)|appliance\/(viewer|ui))\//.test(file);
  const ofCore = await filesLoadedBy("appliance/core/core.ts");
  assert.ok(ofCore.some((file) => file.endsWith("/recorder.ts")), "lazy imports are followed");
  assert.deepEqual(ofCore.filter(isForViewing), []);
  assert.ok(
    (await filesLoadedBy("appliance/viewer/television.ts")).some((file) => file.endsWith("/player.ts")),
  );
});

test("a new margin applies to the timers that are waiting", async () => {
  using folder = scratchFolder();
  await using core = new Core(await settingsIn(folder.path), { log() {} });
  await core.start();
  const startMs = Date.now() + 30 * MINUTE;
  await core.timers.add({
    kind: "time",
    channel: (await core.channels()).at(0),
    startMs,
    seconds: 60,
    title: "Later",
  });
  assert.equal(core.isRecording, false);
  await core.settings.set({ margin_before_minutes: 45 });
  await eventually(() => core.isRecording);
});
