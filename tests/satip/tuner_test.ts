// SAT>IP tuners behind the manager, against the test server on loopback.
import { runNow } from "../../appliance/base/steps.ts";
import { findConflicts } from "../../appliance/timers/conflicts.ts";
import { createTunerManager } from "../../pipeline/source/default_tuners.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import { planTuning } from "../../pipeline/tuner/dvb/tuning_plan.ts";
import { quirksOf } from "../../pipeline/tuner/satip/quirks.ts";
import { tuningQuery } from "../../pipeline/tuner/satip/tuning_query.ts";
import { TunerManager } from "../../pipeline/tuner/tuner_manager.ts";
import { dvbt, multiplexBytes, surveyOf } from "../scan/network.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";
import { startSatipServer } from "./server.ts";
import { refusalOf } from "./server_syntax.ts";

const pidOf = (packet) => (packet[1] & 0x1f) << 8 | packet[2];

/** Service N has its PMT at 0xff + N and its video at 0x1ff + N. A video packet has its multiplex and a count. */
function multiplex(id, serviceCount = 2) {
  const services = Array.from({ length: serviceCount }, (_, index) => [index + 1, `S${index + 1}`]);
  const tables = multiplexBytes(id, services);
  const roundBytes = tables.length / 16;
  return concat(...Array.from({ length: 16 }, (_, round) =>
    concat(
      tables.subarray(round * roundBytes, (round + 1) * roundBytes),
      ...services.flatMap((_, index) =>
        [0, 1, 2, 3].map((step) =>
          new Uint8Array([0x47, 2, index, 0x10, id, round * 4 + step, ...new Uint8Array(182)])
        )
      ),
    )));
}
const MULTIPLEXES = { 474: multiplex(1), 482: multiplex(2), 490: multiplex(3), 498: multiplex(4, 40) };

async function setUp(...serverOptions) {
  const owned = new AsyncDisposableStack();
  const servers = [];
  for (const [index, options] of serverOptions.entries()) {
    const own = { multiplexes: { ...MULTIPLEXES }, seconds: 0.25, udn: `uuid:${index}` };
    servers.push(owned.use(await startSatipServer({ ...own, ...options })));
  }
  const tuners = createTunerManager();
  owned.defer(() => tuners.closeNetworkTuners());
  const setup = { networkTuners: servers.map(({ address }) => ({ address })), discovery: [] };
  const source = (mhz, more) => ({ kind: "tuner", tuning: dvbt(mhz), setup, ...more });
  const subscribe = async (mhz, options = {}, more = {}) => {
    const subscription = await tuners.subscribe(source(mhz, more), { lockTimeoutMs: 60_000, ...options });
    let closed;
    const close = () => closed ??= subscription[Symbol.asyncDispose]();
    owned.defer(close);
    return { ...subscription, close };
  };
  return {
    server: servers[0],
    servers,
    tuners,
    setup,
    source,
    subscribe,
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}

/** Reads until `count` packets of `pid` have come, and gives all packets. */
async function read({ streamHandle }, pid = 0x200, count = 80) {
  let bytes = new Uint8Array();
  for await (const chunk of readChunks(streamHandle, AbortSignal.timeout(60_000))) {
    bytes = new Uint8Array(concat(bytes, chunk));
    const packets = Array.from(
      { length: Math.floor(bytes.length / 188) },
      (_, at) => bytes.subarray(at * 188).subarray(0, 188),
    );
    if (packets.filter((packet) => pidOf(packet) === pid).length >= count) return packets;
  }
  assert.fail(`PID ${pid} did not come`);
}

function assertWhole(packets, id, pid = 0x200) {
  const video = packets.filter((packet) => pidOf(packet) === pid);
  assert.deepEqual(
    video.map((packet) => [packet[4], packet[5]]),
    video.map((_, at) => [id, (video[0][5] + at) % 64]),
  );
}
const methods = ({ requests }) => requests.map((line) => line.replace(/ .* /, " "));

test("a multiplex comes whole and in order, is shared, has a meter, and is given back", async () => {
  await using world = await setUp({});
  const [first, second] = await Promise.all([world.subscribe(474), world.subscribe(474)]);
  assert.deepEqual([first.adapter, second.adapter, first.info.name], [100, 100, "Test server"]);
  assertWhole(await read(first, 0x200, 150), 1);
  assertWhole(await read(second), 1);
  await eventually(async () => (await first.signal()).cnrPercent);
  const { locked, strengthPercent, cnrPercent } = await first.signal();
  assert.deepEqual([locked, strengthPercent, cnrPercent], [true, 80, 80]);
  await Promise.all([first.close(), second.close()]);
  await eventually(() => !world.server.sessions.size);
  assert.deepEqual(world.server.requests, [
    "SETUP /?freq=474&msys=dvbt&bw=8&pids=all 200",
    "PLAY /stream=1 200",
    "TEARDOWN /stream=1 200",
  ]);
});

for (
  const [name, options, setUps] of [["a server", {}, 1], ["a FRITZ!Box", { fritz: true }, 1], ["a Repeater", {
    repeater: true,
  }, 2]]
) {
  test(`a recording takes the viewer's tuner on ${name}, and gets nothing of the multiplex before`, async () => {
    await using world = await setUp({ tuners: "DVBT-1", ...options });
    const lost = [];
    await read(await world.subscribe(474, { onLost: ({ code }) => lost.push(code) }), 0x200, 8);
    await assert.rejects(world.subscribe(482), { code: "busy" });
    assertWhole(await read(await world.subscribe(482, { priority: "recording" })), 2);
    assert.deepEqual(lost, ["busy"]);
    assert.equal(methods(world.server).filter((line) => line === "SETUP 200").length, setUps);
    assert.deepEqual(world.server.requests.filter((line) => !line.endsWith("200")), []);
  });
}

test("a FRITZ!Box passes each subscriber's service, and a scan sees all 40 PMTs through 32 PIDs", async () => {
  await using world = await setUp({ fritz: true });
  const last = await world.subscribe(498, {}, { expected: { serviceId: 40 } });
  const packets = await read(last, 0x227, 128);
  assert.equal(surveyOf(concat(...packets)).services.length, 40);
  const pmts = new Set();
  for (let seen = packets; pmts.size < 40; seen = await read(last, 0x227, 4)) {
    seen.map(pidOf).filter((pid) => pid >> 8 === 1).forEach((pid) => pmts.add(pid));
  }
  assertWhole(
    await read(await world.subscribe(498, {}, { expected: { pids: [0x126, 0x226] } }), 0x226),
    4,
    0x226,
  );
  last.setExpected({ serviceId: 38 });
  await read(last, 0x225, 4);
  assert.deepEqual(await last.signal().then(({ locked, cnrPercent }) => [locked, cnrPercent]), [true, null]);
  assert.deepEqual(world.server.requests.filter((line) => !line.endsWith("200")), []);
});

test("an unknown server that refuses pids=all, and then 32 PIDs, is asked for less", async () => {
  await using world = await setUp({ wholeMultiplex: false, maxPids: 16 });
  const subscription = await world.subscribe(498, {}, { expected: { serviceId: 40 } });
  assertWhole(await read(subscription, 0x227), 4, 0x227);
  assert.deepEqual(methods(world.server).filter((line) => !line.endsWith("200")), ["SETUP 403", "PLAY 503"]);
});

test("a refusal that names no cause is tried without pids=all, which is kept if the tuning was at fault", async () => {
  await using world = await setUp({ explains: false, wholeMultiplex: false }, { explains: false });
  assertWhole(await read(await world.subscribe(474, {}, { adapter: 100 }), 0x200, 8), 1);
  const tuning = { ...dvbt(474), bandwidthHz: 3e6 };
  await assert.rejects(world.subscribe(474, {}, { adapter: 200, tuning }), { code: "unsupported" });
  await world.subscribe(482, {}, { adapter: 200 });
  assert.match(world.servers[1].requests.findLast((line) => line.startsWith("SETUP")), /pids=all 200$/);
});

test("a hybrid tuner that is pre-tuned to one system is freed for a viewer of another", async () => {
  await using world = await setUp({ minisatip: true, tuners: "DVBC-1,DVBT2-1" });
  const tuning = { system: "DVBC/ANNEX_A", frequencyHz: 482e6, symbolRate: 6.9e6 };
  await world.subscribe(482, { priority: "pretune" }, { tuning });
  assertWhole(await read(await world.subscribe(474), 0x200, 8), 1);
});

for (const minisatip of [false, true]) {
  test(`tuners that other clients have are passed over${minisatip ? ", on minisatip" : ""}`, async () => {
    await using world = await setUp({ taken: 1, minisatip }, { tuners: "DVBT-1", minisatip });
    await world.tuners.networkFrontends({ setup: world.setup });
    assert.equal((await world.subscribe(474)).adapter, 100);
    const lost = [];
    assert.equal(
      (await world.subscribe(482, { priority: "pretune", onLost: () => lost.push(482) })).adapter,
      200,
    );
    assertWhole(await read(await world.subscribe(490)), 3);
    assert.deepEqual(lost, [482]);
    await assert.rejects(world.subscribe(498), { code: "busy" });
    await world.tuners.closeNetworkTuners();
    assert.deepEqual(world.servers.map(({ sessions }) => sessions.size), [0, 0]);
  });
}

test("a session is kept alive over closed connections, with Inverto's short ids, and made again when forgotten", async () => {
  await using world = await setUp({
    name: "DIGIBIT R1",
    shortIds: true,
    closesConnections: true,
    timeoutSeconds: 1,
  });
  const notices = [];
  const subscription = await world.subscribe(474, { onNotice: (text) => notices.push(text) });
  await eventually(() => methods(world.server).includes("OPTIONS 200"));
  world.server.reboot();
  await eventually(() => /is back/.test(notices.at(-1)));
  assert.ok(methods(world.server).includes("OPTIONS 454"));
  assert.equal(world.server.sessions.size, 1);
  await read(subscription);
});

test("a server that comes back at another address is found by its id", async () => {
  await using world = await setUp({ minisatip: true }, { udn: "uuid:0", host: "127.0.0.2" });
  const [old, moved] = world.servers;
  const setup = { networkTuners: [{ address: old.address, id: "uuid:0" }], discovery: [moved.ssdp] };
  const moves = [], notices = [];
  world.tuners.onDeviceMoved = ({ address }) => moves.push(address);
  await world.subscribe(474, { onNotice: (text) => notices.push(text) }, { setup });
  assert.equal(moved.searches(), 0);
  await old[Symbol.asyncDispose]();
  await eventually(() => /is back/.test(notices.at(-1)));
  assert.deepEqual([moves, moved.sessions.size], [[moved.address], 1]);
});

test("where UDP brings nothing, packets come through the RTSP connection", async () => {
  await using world = await setUp({ blocksUdp: true });
  assertWhole(await read(await world.subscribe(474)), 1);
  assertWhole(await read(await world.subscribe(482)), 2);
  assert.equal(
    methods(world.server).join(),
    "SETUP 200,PLAY 200,TEARDOWN 200,SETUP 200,PLAY 200,SETUP 200,PLAY 200",
  );
});

test("minisatip's claim of a lock on an empty frequency is not believed", async () => {
  await using world = await setUp({ minisatip: true });
  await assert.rejects(world.subscribe(600, { giveUpWithoutSignalMs: 300 }), { code: "no-signal" });
});

test("a URL's server is the configured one, or else serves only that URL", async () => {
  await using world = await setUp({}, {});
  const [listed, other] = world.servers;
  const setup = { networkTuners: [{ address: listed.address }] };
  await world.subscribe(474, {}, { setup, server: listed.rtsp.replace("127.0.0.1", "localhost") });
  await world.subscribe(474, {}, { setup });
  assertWhole(await read(await world.subscribe(482, {}, { setup, server: other.rtsp })), 2);
  await world.subscribe(482, {}, { setup, server: other.rtsp });
  assert.equal((await world.subscribe(482, {}, { setup })).adapter, 101);
  assert.deepEqual(world.servers.map(({ sessions }) => sessions.size), [2, 1]);
});

test("timer conflicts count network tuners, and an adapter names one", async () => {
  await using world = await setUp({ tuners: "DVBT2-2,DVBS2-1" });
  const frontends = await world.tuners.networkFrontends({ setup: world.setup });
  const recordings = [474, 474, 482, 490].map((mhz) => (
    { title: `${mhz}`, source: world.source(mhz), startMs: 0, durationMs: 1000 }
  ));
  assert.deepEqual(runNow(findConflicts(recordings, frontends)).map(Boolean), [false, false, false, true]);
  assert.equal((await world.subscribe(474, {}, { adapter: 101 })).adapter, 101);
  await assert.rejects(world.subscribe(474, {}, { adapter: 102 }), { code: "unsupported" });
});

test("a silent server delays no local tuner", async () => {
  using silent = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const setup = { networkTuners: [{ address: `http://127.0.0.1:${silent.addr.port}/desc.xml` }] };
  const none = { least: 0, most: 0 };
  const info = {
    adapter: 0,
    frontend: 0,
    demux: 0,
    systems: ["DVBT"],
    frequencyHz: none,
    symbolRate: none,
    capabilities: [],
  };
  const tuner = {
    info,
    users: new Set(),
    isPresent: () => true,
    start: (plan) => tuner.plan = plan,
    stop() {},
    openStream: () => new AsyncDisposableStack(),
    [Symbol.asyncDispose]() {},
  };
  const backend = { find: () => [info], describe: () => info, plan: planTuning, open: () => tuner };
  const tuners = new TunerManager({ loadBackend: () => backend });
  const subscribe = (mhz, priority) =>
    tuners.subscribe({ kind: "tuner", tuning: dvbt(mhz), setup }, { priority });
  await subscribe(474, "pretune");
  let isOver = false;
  const waiting = assert.rejects(subscribe(482, "pretune"), { code: "busy" }).finally(() => isOver = true);
  const connection = await silent.accept();
  await using watching = await subscribe(490, "watching");
  assert.deepEqual([watching.adapter, isOver], [0, false]);
  silent.close();
  connection.close();
  await waiting;
});

test("a satellite's query has the dish's position, and what each model needs", () => {
  const tuning = {
    system: "DVBS2",
    frequencyHz: 11_493_750_000,
    polarisation: "HORIZONTAL",
    symbolRate: 22e6,
    modulation: "PSK/8",
    innerFec: "AUTO",
    inversion: "OFF",
    orbitalDegrees: 13,
  };
  const dishes = [{ orbitalDegrees: 19.2, committedInput: 0 }, { orbitalDegrees: 13, committedInput: 2 }];
  const query = (model) => tuningQuery({ tuning, dishes }, 100, quirksOf(model));
  assert.equal(query("OctopusNet"), "src=3&freq=11493.75&msys=dvbs2&sr=22000&pol=h&mtype=8psk");
  assert.match(query("GSSBOX"), /pol=h&mtype=8psk&plts=on$/);
  assert.match(query("Triax TSS400"), /ro=0.35&mtype=8psk&plts=on$/);
  assert.equal(refusalOf(new URLSearchParams(query("KATHREIN EXIP")), {}), undefined);
});

test("a Kathrein locks on DVB-S2 only with the pilot and the roll-off, which a list may leave out", async () => {
  const firmware = {
    tuners: "DVBS2-1",
    multiplexes: { 11494: MULTIPLEXES[474] },
    neededForLock: ["plts", "ro"],
  };
  const tuning = { system: "DVBS2", frequencyHz: 11494e6, polarisation: "HORIZONTAL", symbolRate: 22e6 };
  await using known = await setUp({ ...firmware, name: "KATHREIN SatIP Server", wholeMultiplex: false });
  await read(await known.subscribe(0, {}, { tuning, expected: { serviceId: 1 } }));
  await using unknown = await setUp(firmware);
  await assert.rejects(unknown.subscribe(0, { lockTimeoutMs: 300 }, { tuning }), { code: "no-signal" });
});

test("an OctopusNet is given time after a TEARDOWN", async () => {
  await using world = await setUp({ name: "OctopusNet", tuners: "DVBT2-1", teardownMs: 240 });
  await (await world.subscribe(474)).close();
  await world.tuners.closeNetworkTuners();
  await read(await world.subscribe(482));
  assert.deepEqual(world.server.requests.filter((line) => !line.endsWith("200")), []);
});
