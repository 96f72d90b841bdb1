import { runNow } from "../../appliance/base/steps.ts";
import { loadChannels } from "../../appliance/channels/load_channels.ts";
import { sourceOfChannel } from "../../appliance/channels/resolve_source.ts";
import { channelsOfLineup, lineupChannels } from "../../appliance/channels/scan/device_lineup.ts";
import { scanChannels } from "../../appliance/channels/scan/scan_channels.ts";
import { findConflicts } from "../../appliance/timers/conflicts.ts";
import { createTunerManager } from "../../pipeline/source/default_tuners.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import {
  parseDescription,
  parseLineup,
  streamError,
  tuningOf,
} from "../../pipeline/tuner/hdhomerun/answers.ts";
import { hdhomerun } from "../../pipeline/tuner/hdhomerun/hdhomerun.ts";
import * as packet from "../../pipeline/tuner/hdhomerun/packet.ts";
import { receive, STREAM_TIMEOUTS } from "../../pipeline/tuner/hdhomerun/stream.ts";
import { listTuners } from "../../pipeline/tuner/list_tuners.ts";
import { makeClip } from "../support/clips.ts";
import { startHdHomeRun } from "../support/hdhomerun_server.ts";
import { mustRun, ROOT, scratchFolder, yagi } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { encodeDiscoverReply } from "./hdhomerun_reply.ts";

const bytes = await (async () => {
  using folder = scratchFolder();
  const mux = "-metadata service_name=Harbour -mpegts_flags nit";
  return await Deno.readFile(await makeClip(`${folder.path}/clip.ts`, { size: "160x90", mux }));
})();
const onAir = (megahertz, ...channels) => ({
  ...{ frequencyHz: megahertz * 1e6, modulation: "t8dvbt2", bytes, seconds: 1.5 },
  channels: channels.map((channel) => ({ program: 1, ...channel })),
});
const air = () => [
  onAir(474, { number: "7", name: "Seven" }, { number: "8", name: "Paid", drm: true }),
  onAir(482, { number: "5.1", name: "Five" }),
  onAir(490, { number: "3", name: "Three" }, { number: "4", name: "Local", url: "file:///etc/hostname" }),
  { ...onAir(498, { number: "9", name: "Dark" }), bytes: null },
];

const probe = (server) => hdhomerun.probe(new URL(server.url).host, new AbortController().signal);
const streamsOf = (server) => server.requests.filter((line) => line.includes("/auto/"));

/** A manager that knows only these servers. Adapters from 100 are the first one's. */
function clientOf(...servers) {
  const tuners = createTunerManager();
  const configuration = { networkTuners: servers.map(({ url }) => ({ address: url })), discovery: [] };
  const sourceOf = (wanted) => {
    const tuning = { system: "DVBT2", frequencyHz: wanted * 1e6 };
    const channel = typeof wanted === "number"
      ? { tuning }
      : { url: `hdhomerun://${servers[0].id}/${wanted}` };
    return sourceOfChannel(channel, configuration).source;
  };
  return {
    tuners,
    sourceOf,
    subscribe: (wanted, options) => tuners.subscribe(sourceOf(wanted), options),
    [Symbol.asyncDispose]: () => tuners.closeNetworkTuners(),
  };
}

async function firstBytes({ streamHandle }) {
  for await (const chunk of readChunks(streamHandle, new AbortController().signal)) {
    if (chunk.length) return chunk;
  }
}

test("packets and ids are as libhdhomerun has them", () => {
  const reply = {
    deviceId: "1050A0BC",
    tunerCount: 4,
    baseUrl: "http://a",
    lineupUrl: `http://a/${"x".repeat(200)}`,
  };
  const encoded = encodeDiscoverReply(reply);
  assert.deepEqual(packet.decodeDiscoverReply(encoded), reply);
  for (let at = 0; at < encoded.length; at++) {
    assert.equal(packet.decodePacket(encoded.with(at, encoded[at] ^ 1)), null);
    assert.equal(packet.decodePacket(encoded.subarray(0, at)), null);
  }
  assert.equal(packet.encodeDiscoverRequest().toHex(), "0002000c0104000000010204ffffffff4e507f35");
  const request = packet.encodeDiscoverRequest("1050A0BC");
  assert.equal(request.subarray(0, -4).toHex(), "0002000c01040000000102041050a0bc");
  assert.equal(packet.decodeDiscoverReply(request), null);
  assert.equal(packet.withCheckDigit("1050a0b"), "1050A0BC");
  assert.deepEqual(["1050A0BC", "1050A0BD", "1050A0B"].map(packet.isValidDeviceId), [true, false, false]);
});

test("hdhomerun_config and Yagi discover the test server by broadcast, on every subnet", async () => {
  const script = [
    Deno.execPath(),
    "run",
    "-A",
    "--no-check",
    `${ROOT}/tests/tuner/hdhomerun_in_namespace.ts`,
  ];
  const { withoutNetwork, devices, discovered, status } = JSON.parse(
    (await mustRun("unshare", ["--map-root-user", "--net", ...script])).stdout,
  );
  assert.deepEqual(withoutNetwork, []);
  assert.match(discovered, /device 1050A0BC found at 10\.1\.0\.2/);
  assert.match(status, /^ch=none lock=none/);
  assert.deepEqual(devices.map(({ name, address, tuners }) => [name, address, tuners.length, tuners[0][0]]), [
    ["HDHomeRun 1050A0C5", "http://10.2.0.2/", 4, "ATSC"],
    ["HDHomeRun CONNECT 1050A0BC", "http://10.1.0.2/", 2, "DVBT"],
  ]);
});

test("a device can name only HTTP, and its answers have limits", async () => {
  for (const url of ["file:///etc/passwd", "udp://239.0.0.1:1", "data:,[]", "hdhomerun://1/ch5-1"]) {
    assert.equal(parseDescription({ BaseURL: url, LineupURL: url }, "http://a/").lineupUrl, undefined);
    assert.deepEqual(parseLineup([{ GuideNumber: "1", URL: url }], "http://a/", "A"), []);
  }
  assert.throws(() => parseLineup(Array(10_001).fill({}), "http://a/", "A"), /over 10000 channels/);
  assert.throws(() => parseLineup({}, "http://a/", "A"), { code: "bad-channel-list" });
  const description = { LineupURL: "file:///etc/passwd", BaseURL: "file:///", TunerCount: 1e9, Legacy: 1 };
  await using server = await startHdHomeRun({ description });
  const device = await probe(server);
  assert.deepEqual([device.lineupUrl, device.tuners.length], [`${server.url}/lineup.json`, 16]);
  await assert.rejects(lineupChannels(device), { code: "unsupported", message: /no stream over HTTP/ });
});

test("a model without HTTP streams is known by its id, unless it describes itself as an imitation does", async () => {
  const id = packet.withCheckDigit("1030A0B");
  await using real = await startHdHomeRun({ id, old: true });
  await using imitation = await startHdHomeRun({ id });
  assert.equal((await probe(imitation)).isLegacy, false);
  await assert.rejects(lineupChannels(await probe(real)), { code: "unsupported" });
});

test("the device's names for modulations become tunings", () => {
  const names = ["8vsb", "qam256", "t7qam64", "tt8qam256", "t8dvbt2", "a8qam256-6900", "atsc3"];
  assert.deepEqual(names.map((name) => Object.values(tuningOf(name, 1) ?? {}).join()), [
    ...["ATSC,1,VSB/8", "DVBC/ANNEX_B,1,QAM/256", "DVBT,1,7000000", "DVBT2,1,8000000", "DVBT2,1,8000000"],
    ...["DVBC/ANNEX_A,1,QAM/256,6900000", ""],
  ]);
});

for (const old of [false, true]) {
  test(`the line-up keeps its numbers and leaves out DRM, on ${old ? "old" : "new"} firmware`, async () => {
    await using server = await startHdHomeRun({ multiplexes: air(), old, tunerCount: 3 });
    const device = await probe(server);
    assert.deepEqual([device.id, device.tuners.length, device.tuners[0][0]], [server.id, 3, "DVBT"]);
    const channels = await lineupChannels(device);
    assert.deepEqual(channels.map(({ number, name, virtualChannel }) => [number, name, virtualChannel]), [
      ...[[3, "Three", undefined], [7, "Seven", undefined], [9, "Dark", undefined], [10, "Five", "5.1"]],
    ]);
    const { url, tuning, serviceId } = channels[3];
    assert.deepEqual(
      [url, tuning?.frequencyHz, serviceId],
      old ? [`hdhomerun://${server.id}/v5.1`, undefined, undefined] : [undefined, 482e6, 1],
    );

    await using client = clientOf(server);
    await using subscription = await client.subscribe(old ? "v5.1" : 482);
    assert.equal((await firstBytes(subscription))[0], 0x47);
    const { locked, strengthPercent, cnrPercent } = await subscription.signal();
    assert.deepEqual([locked, strengthPercent, cnrPercent], [true, 83, 90]);
  });
}

test("a repeated number loses no channel", () => {
  const entries = ["2", "2", "0"].map((number) => ({ number, name: number }));
  assert.deepEqual(channelsOfLineup({ id: "A", tuners: [[]] }, entries).map(({ number }) => number), [
    2,
    3,
    4,
  ]);
});

test("an empty line-up starts the device's scan, and stopping stops it", async () => {
  await using server = await startHdHomeRun({ multiplexes: air(), scanned: false });
  const device = await probe(server);
  const stop = new AbortController();
  await assert.rejects(lineupChannels(device, { signal: stop.signal, onProgress: () => stop.abort() }));
  assert.deepEqual(server.requests.filter((line) => line.startsWith("POST")), [
    "POST /lineup.post?scan=start&source=Antenna",
    "POST /lineup.post?scan=abort",
  ]);
  const percents = [];
  const channels = await lineupChannels(device, {
    pollMs: 1,
    onProgress: ({ percent }) => percents.push(percent),
  });
  assert.deepEqual([channels.length, percents], [4, [0, 40, 80]]);
});

test("a scan by frequency finds the services, and the system that the device locked on", async () => {
  await using server = await startHdHomeRun({ multiplexes: air() });
  await using client = clientOf(server);
  const candidates = [474, 498, 506].map((megahertz) => ({
    tunings: [{ system: "DVBT", frequencyHz: megahertz * 1e6, bandwidthHz: 8e6 }],
    isGuess: true,
  }));
  const { channels, complete } = await scanChannels(candidates, {
    ...client,
    setup: client.sourceOf(1).setup,
  });
  assert.deepEqual([complete, channels.map(({ name, tuning }) => [name, tuning.system])], [true, [[
    "Harbour",
    "DVBT2",
  ]]]);
});

for (
  const [kind, [a, b, c]] of Object.entries({
    multiplexes: [474, 482, 490],
    "line-up channels": ["v7", "v5.1", "v3"],
  })
) {
  test(`${kind} are shared, taken by priority, counted in conflicts, and released`, async () => {
    await using server = await startHdHomeRun({ multiplexes: air() });
    {
      await using client = clientOf(server);
      const lost = [];
      await using _recording = await client.subscribe(a, { priority: "recording" });
      await using sharing = await client.subscribe(a);
      await using _watching = await client.subscribe(b, { onLost: ({ code }) => lost.push(code) });
      assert.ok(await firstBytes(sharing));
      await assert.rejects(client.subscribe(c), { code: "busy" });
      assert.deepEqual([streamsOf(server).length, lost], [2, []]);

      // The device still counts the evicted tuner as taken when the next request comes.
      await using second = await client.subscribe(c, { priority: "recording" });
      assert.ok(await firstBytes(second));
      assert.deepEqual(lost, ["busy"]);

      const recordings = [a, a, b, c].map((wanted, index) => (
        { title: `R${index}`, startMs: index, seconds: 60, source: client.sourceOf(wanted) }
      ));
      const conflicts = runNow(
        findConflicts(recordings, await listTuners(client.tuners, recordings[0].source)),
      );
      assert.deepEqual(conflicts.map(Boolean), [false, false, false, true]);
    }
    await eventually(() => server.inUse() === 0);
  });
}

test("when other clients have every tuner it is busy, and the next device is tried", async () => {
  await using first = await startHdHomeRun({ multiplexes: air(), tunerCount: 1 });
  await using second = await startHdHomeRun({ multiplexes: air(), tunerCount: 1, id: "1050A0C5" });
  using _other = first.takeTuner();
  await using client = clientOf(first, second);
  await using subscription = await client.subscribe(474);
  assert.equal(subscription.adapter, 200);
  await assert.rejects(client.subscribe("v3"), {
    code: "busy",
    message: /All tuners of HDHomeRun .* are in use/,
  });
});

test("each refusal names its cause", async () => {
  await using server = await startHdHomeRun({ multiplexes: air(), tunerCount: 8 });
  await using client = clientOf(server);
  for (
    const [wanted, code, message] of [
      ["v99", "unknown-service", /does not know channel 99/],
      ["v4", "unknown-service", /does not know channel 4/],
      [900, "no-signal", /cannot tune to 900 MHz/],
      ["v9", "no-signal", /receives nothing on channel 9/],
      ["v8", "scrambled", /channel 8 only with DRM/],
    ]
  ) await assert.rejects(client.subscribe(wanted), { code, message });
  assert.equal(streamError(404, undefined, "A", "B").code, "unknown-service");
  assert.match(streamError(503, "899 New\x1b Trouble", "A", "B").message, /\(899 New +Trouble\)/);

  await using meter = await client.subscribe(498, { waitForLock: false });
  const { locked, status, strengthPercent } = await meter.signal();
  assert.deepEqual([locked, status], [false, []], `at ${strengthPercent}%`);
});

test("old firmware's bare 503 is told apart by when it comes", async () => {
  await using server = await startHdHomeRun({ multiplexes: air(), tunerCount: 1, old: true });
  const ask = async (frequencyHz, busyAnswerMs) =>
    receive(
      await probe(server),
      { frequencyHz },
      { ...STREAM_TIMEOUTS, busyAnswerMs },
      new AbortController().signal,
    ).next();
  {
    using _other = server.takeTuner();
    await assert.rejects(ask(474e6, 60_000), { code: "busy" });
  }
  await assert.rejects(ask(498e6, 10), { code: "no-signal" });
});

test("a stream that breaks comes back, and one that falls silent is given up", async () => {
  const multiplexes = air();
  await using server = await startHdHomeRun({ multiplexes });
  await using client = clientOf(server);
  const notices = [];
  await using subscription = await client.subscribe(474, { onNotice: (message) => notices.push(message) });
  server.breakStreams();
  await eventually(() => notices.length === 2);
  assert.match(notices.join(), /474 MHz .* is lost.*474 MHz .* is back/);
  assert.ok(subscription.isLocked);

  const timeouts = { ...STREAM_TIMEOUTS, silenceMs: 200 };
  await assert.rejects(async () => {
    const stream = receive(
      await probe(server),
      { frequencyHz: 482e6 },
      timeouts,
      new AbortController().signal,
    );
    for await (const _ of stream) multiplexes[1].bytes = null;
  }, { code: "no-signal" });
});

test("yagi scan hdhomerun saves the line-up, which then records with no address given", async () => {
  await using server = await startHdHomeRun({ multiplexes: air(), old: true });
  using folder = scratchFolder();
  const env = { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: folder.path };
  const scanned = await yagi(["scan", "hdhomerun", "--network-tuner", server.url], { env });
  assert.match(scanned.stderr, /Saved 4 channels/);
  assert.equal((await loadChannels(`${folder.path}/channels.conf`, assert.fail))[3].virtualChannel, "5.1");
  const recorded = await yagi([
    "Five",
    "--record",
    `${folder.path}/out.ts`,
    "--duration",
    "1",
    "--control",
    "none",
  ], { env });
  assert.equal(recorded.code, 0, recorded.stderr);
  assert.ok((await Deno.stat(`${folder.path}/out.ts`)).size > 10_000);
  const meter = await yagi(["signal", "Seven", "--json", "--duration", "0.1"], { env });
  assert.match(meter.stdout, /"strengthPercent": ?83/, meter.stderr);
  await Deno.remove(`${folder.path}/network-tuners.json`);
  assert.match((await yagi(["signal", "Seven"], { env })).stderr, /network tuner 1050A0BC is not known/);
  await eventually(() => server.inUse() === 0);
});
