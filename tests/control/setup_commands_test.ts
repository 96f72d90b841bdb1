// Setting up from an empty state through the registry, with a SAT>IP server on loopback as the only tuner.
import { startSatipServer } from "../satip/server.ts";
import { dvbt, multiplexBytes, nit, terrestrial } from "../scan/network.ts";
import { tunerSetupOf } from "../../appliance/settings/load_settings.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { startHeadless } from "./headless.ts";

/** It has one tuning. */
const TABLE = "dvb-t/au-unknown";
const TABLE_MHZ = 226.5;

function air() {
  const network = nit([[2, terrestrial(498e6)]]);
  return {
    [TABLE_MHZ]: multiplexBytes(1, [[1, "One"]], network),
    498: multiplexBytes(2, [[2, "Two"]], network),
  };
}

async function startEmpty(multiplexes, hooks) {
  await using owned = new AsyncDisposableStack();
  const server = owned.use(await startSatipServer({ multiplexes, tuners: "DVBT2-1", seconds: 0.25 }));
  const settings = `channels = "channels.conf"\ndiscovery = "off"\nnetwork_tuners = ["${server.address}"]`;
  const home = owned.use(
    await startHeadless({ channels: 0, days: 0, recordings: 0 }, { settings, ...hooks }),
  );
  const kept = owned.move();
  return { ...home, server, [Symbol.asyncDispose]: () => kept.disposeAsync() };
}

test("a scan outlives its request, reports as it goes, and leads to timers that name their rivals", async () => {
  await using home = await startEmpty(air());
  const { run, events } = home;
  const { countries, tables, receptions, channels } = await run("setup");
  assert.deepEqual([countries.includes("FI"), receptions, channels], [true, ["terrestrial"], 0]);
  assert.equal(tables.find(({ name }) => name === "Astra-19.2E").reception, "satellite");

  const request = new AbortController();
  const start = { action: "start", target: { table: TABLE } };
  assert.equal((await run("scanning", start, { signal: request.signal })).scan.state, "running");
  request.abort();
  for (
    const [name, args] of [["scanning", start], ["scan", { table: TABLE }], ["signal", { table: TABLE }]]
  ) {
    await assert.rejects(run(name, args), { code: "busy" });
  }
  await eventually(() => events.some(({ scan }) => scan && scan.state !== "running"));
  const { scan } = await run("scanning", { action: "status" });
  assert.deepEqual([scan.state, scan.found, scan.names], ["saved", 2, ["One", "Two"]]);
  assert.ok(events.some(({ scan }) => scan?.state === "running" && scan.found === 1));

  const [one, two] = (await run("channels")).channels;
  const startMs = Date.now() + 3_600_000;
  const add = ({ number }, title) =>
    run("timer", { action: "add", channel: number, startMs, seconds: 600, title });
  const first = await add(one, "First");
  assert.deepEqual(first.conflicting, []);
  const { conflicting } = await add(two, "Second");
  const rival = {
    timerId: first.timer.id,
    title: "First",
    channel: { number: one.number, name: one.name },
    startMs,
  };
  assert.deepEqual(conflicting.map(({ title, conflict }) => [title, conflict]), [
    ["Second", { code: "busy", rivals: [rival] }],
  ]);
  assert.deepEqual((await run("schedule")).bookings[1], conflicting[0]);
  await eventually(async () => (await run("signal", { channel: two.number })).locked);
});

test("a scan can be cancelled, and one that cannot begin says why", async () => {
  await using home = await startEmpty({});
  const { run, core } = home;
  await run("scanning", { action: "start", target: { country: "FI", reception: "terrestrial" } });
  await eventually(() => home.server.sessions.size);
  assert.equal((await run("scanning", { action: "cancel" })).scan.state, "stopped");
  assert.deepEqual(core.tuners.subscriptions, []);
  await run("scanning", { action: "start", target: { device: "ABSENT" } });
  await eventually(() => home.events.at(-1).scan?.failure?.code === "no-device");
});

test("the meter reads before there is a lock, and yields to a recording", async () => {
  await using home = await startEmpty({ 498: air()[498] }, { meterHoldMs: 600_000 });
  const { run, core } = home;
  const reading = await run("signal", { table: TABLE });
  assert.deepEqual([reading.locked, reading.frequencyHz, reading.tunings], [false, TABLE_MHZ * 1e6, 1]);
  await run("signal", { table: TABLE });
  assert.equal(core.tuners.subscriptions.length, 1);
  {
    const source = { kind: "tuner", tuning: dvbt(498), setup: tunerSetupOf(core.configuration) };
    await using _recording = await core.tuners.subscribe(source, { priority: "recording" });
    await assert.rejects(run("signal", { table: TABLE }), { code: "busy" });
  }
  assert.equal((await run("signal", { table: TABLE })).locked, false);
});

test("the meter frees its tuner when nobody asks", async () => {
  await using home = await startEmpty({}, { meterHoldMs: 50 });
  const counts = [];
  using _watching = home.core.tuners.onChange(() => counts.push(home.core.tuners.subscriptions.length));
  await home.run("signal", { table: TABLE });
  await eventually(() => counts.length === 2);
  assert.deepEqual(counts, [1, 0]);
});
