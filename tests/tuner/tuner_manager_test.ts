// The allocation policy, on frontends that exist only in memory. tests/box/tuner_test.ts has it on a real kernel.
import fc from "fast-check";
import { YagiError } from "../../pipeline/base/errors.ts";
import { DryRun } from "../../pipeline/tuner/dry_run.ts";
import { planTuning } from "../../pipeline/tuner/dvb/tuning_plan.ts";
import { TunerManager } from "../../pipeline/tuner/tuner_manager.ts";
import { assert, test } from "../support/test.ts";

const frontend = (adapter, systems = ["DVBT"], number = 0) => ({
  adapter,
  frontend: number,
  demux: 0,
  name: "Fake",
  systems,
  frequencyHz: { least: 0, most: 0, step: 0 },
  symbolRate: { least: 0, most: 0 },
  capabilities: [],
});
const aerial = (mhz, system = "DVBT") => ({ kind: "tuner", tuning: { system, frequencyHz: mhz * 1e6 } });
const rotor = (orbitalDegrees, mhz = 10714) => ({
  kind: "tuner",
  tuning: { system: "DVBS", frequencyHz: mhz * 1e6, symbolRate: 22e6, orbitalDegrees },
  setup: { dishes: [{ rotor: { latitudeDegrees: 51.5, longitudeDegrees: 0 } }] },
});

/** As in dvb_frontend_open, an adapter has one writer, and its other frontends cannot be opened meanwhile. */
function managerOf(...frontends) {
  const open = new Map();
  const log = [];
  const backend = {
    find: (only) => Promise.resolve(frontends.filter(({ adapter }) => adapter === (only ?? adapter))),
    describe(info) {
      const isSiblingOpen = open.has(info.adapter) && open.get(info.adapter).info !== info;
      return isSiblingOpen ? Promise.reject(new YagiError("busy", "EBUSY")) : Promise.resolve(info);
    },
    plan: planTuning,
    open(info) {
      assert.ok(!open.has(info.adapter), `adapter ${info.adapter} is opened twice`);
      const tuner = {
        info,
        users: new Set(),
        hasLocked: false,
        isPresent: () => Promise.resolve(frontends.includes(info)),
        start(plan) {
          if (plan) log.push(`${info.adapter} tunes ${plan.tuning.frequencyHz / 1e6}`);
          Object.assign(tuner, { plan: plan ?? tuner.plan, hasLocked: true });
        },
        stop() {},
        openStream: (_user, { frequencyHz }) =>
          frequencyHz === 600e6
            ? Promise.reject(new YagiError("no-signal", "Nothing is on the air"))
            : Promise.resolve(new AsyncDisposableStack()),
        [Symbol.asyncDispose]: () => Promise.resolve(open.delete(info.adapter)),
      };
      open.set(info.adapter, tuner);
      return Promise.resolve(tuner);
    },
    noTunerError: () => new YagiError("no-device", "There is no tuner"),
  };
  const tuners = new TunerManager({
    loadBackend: () => Promise.resolve(backend),
    openUrl({ url }) {
      log.push(`connects to ${url}`);
      return Promise.resolve({
        streamHandle: {},
        [Symbol.asyncDispose]: () => Promise.resolve(log.push(`leaves ${url}`)),
      });
    },
  });
  const lost = [];
  const subscribe = (source, priority, order) =>
    tuners.subscribe(source, { priority, order, onLost: () => lost.push(source.tuning.frequencyHz / 1e6) });
  return { tuners, subscribe, open, log, lost, frontends };
}
const release = (subscription) => subscription[Symbol.asyncDispose]();

test("simultaneous subscribers share a multiplex's tuner, and never get one tuner for two", async () => {
  const { subscribe, log } = managerOf(frontend(0), frontend(1));
  const held = await Promise.all([474, 482, 474.167].map((mhz) => subscribe(aerial(mhz))));
  assert.deepEqual(held.map(({ adapter }) => adapter), [0, 1, 0]);
  await release(held[0]);
  await assert.rejects(subscribe(aerial(490)), { code: "busy", message: /^Tuner 0 is busy at 474 MHz/ });
  await release(held[2]);
  await subscribe(aerial(490));
  assert.deepEqual(log, ["0 tunes 474", "1 tunes 482", "0 tunes 490"]);
});

test("a tuner that was just released is reused without tuning, and one that failed to lock is free", async () => {
  const { subscribe, log } = managerOf(frontend(0));
  await assert.rejects(subscribe(aerial(600)), { code: "no-signal" });
  await release(await subscribe(aerial(474)));
  await subscribe(aerial(474));
  assert.deepEqual(log, ["0 tunes 600", "0 tunes 474"]);
});

test("the lowest priority is evicted first, and an equal one never", async () => {
  const { subscribe, lost } = managerOf(frontend(0), frontend(1), frontend(2));
  await subscribe(aerial(474), "watching");
  await subscribe(aerial(482), "spare");
  await subscribe(aerial(490), "pretune");
  for (const mhz of [498, 506, 514]) await subscribe(aerial(mhz), "recording");
  await assert.rejects(subscribe(aerial(522), "recording"), { code: "busy" });
  assert.deepEqual(lost, [490, 482, 474]);
});

test("a shared tuner is as safe as its strongest subscriber", async () => {
  const { subscribe, lost } = managerOf(frontend(0));
  await subscribe(aerial(474), "pretune");
  const recording = await subscribe(aerial(474), "recording");
  await assert.rejects(subscribe(aerial(482), "watching"), { code: "busy" });
  recording.setPriority("spare");
  await subscribe(aerial(482), "watching");
  assert.deepEqual(lost, [474, 474]);
});

test("a likelier pre-tune takes the tuner of the least likely", async () => {
  const { subscribe, lost } = managerOf(frontend(0), frontend(1));
  await subscribe(aerial(474), "pretune", 1);
  await subscribe(aerial(482), "pretune", 2);
  await assert.rejects(subscribe(aerial(490), "pretune", 3), { code: "busy" });
  await subscribe(aerial(498), "pretune", 0);
  assert.deepEqual(lost, [482]);
});

test("a viewer is not evicted from a tuner that is of no use to the recording", async () => {
  const { subscribe, lost } = managerOf(frontend(0), frontend(1, ["DVBT2"]));
  await subscribe(aerial(474), "watching");
  await subscribe(aerial(482, "DVBT2"), "recording");
  await assert.rejects(subscribe(aerial(490, "DVBT2"), "recording"), { code: "busy" });
  assert.deepEqual(lost, []);
});

test("two tuners on one rotor receive one satellite", async () => {
  const { subscribe, lost } = managerOf(frontend(0, ["DVBS"]), frontend(1, ["DVBS"]));
  await subscribe(rotor(19.2), "watching");
  await assert.rejects(subscribe(rotor(13, 11000)), { code: "busy", message: /^The rotor is busy/ });
  await subscribe(rotor(19.2, 12188), "pretune");
  await subscribe(rotor(13, 11000), "recording");
  assert.deepEqual(lost, [12188, 10714]);
});

test("the frontends of a hybrid tuner are used one at a time", async () => {
  const { subscribe, open } = managerOf(frontend(0), frontend(0, ["DVBT2"], 1));
  const first = await subscribe(aerial(474));
  await assert.rejects(subscribe(aerial(482, "DVBT2")), { code: "busy" });
  await release(first);
  await subscribe(aerial(482, "DVBT2"));
  assert.equal(open.get(0).info.frontend, 1);
});

test("an unplugged tuner is closed, and not shared", async () => {
  const { subscribe, frontends, open } = managerOf(frontend(0));
  await subscribe(aerial(474));
  frontends.pop();
  await assert.rejects(subscribe(aerial(474)), { code: "no-device" });
  assert.equal(open.size, 0);
});

test("yielding closes idle tuners and keeps background work off them, in that manager only", async () => {
  const { tuners, subscribe, open, lost } = managerOf(frontend(0), frontend(1));
  await subscribe(aerial(474), "watching");
  await subscribe(aerial(482), "spare");
  assert.deepEqual([await tuners.yieldIdleTuners(), [...open.keys()], lost], [1, [0], [482]]);
  await assert.rejects(subscribe(aerial(482), "spare"), { code: "busy" });
  assert.equal((await subscribe(aerial(474), "spare")).adapter, 0);
  assert.equal((await subscribe(aerial(482), "watching")).adapter, 1);
  assert.equal((await managerOf(frontend(0)).subscribe(aerial(482), "spare")).adapter, 0);
});

test("listeners learn what is subscribed, URLs included", async () => {
  const { tuners, subscribe, log } = managerOf(frontend(0));
  let seen;
  const listening = tuners.onChange(() => {
    seen = tuners.subscriptions.map(({ source, priority }) =>
      `${source.url ?? source.tuning.frequencyHz / 1e6} ${priority}`
    );
  });
  const viewer = await subscribe(aerial(474));
  const stream = await subscribe({ kind: "url", url: "fake:one" }, "recording");
  assert.deepEqual(seen, ["474 watching", "fake:one recording"]);
  await viewer.setPriority("pretune");
  assert.deepEqual(seen, ["474 pretune", "fake:one recording"]);
  const recording = await subscribe(aerial(482), "recording");
  await release(stream);
  assert.deepEqual(seen, ["482 recording"]);
  listening[Symbol.dispose]();
  await release(recording);
  assert.deepEqual([seen, tuners.subscriptions], [["482 recording"], []]);
  assert.deepEqual(log, ["0 tunes 474", "connects to fake:one", "0 tunes 482", "leaves fake:one"]);
});

test("a dry run grants and refuses what the manager does", async () => {
  const sources = [aerial(474), aerial(482), aerial(490, "DVBT2"), rotor(13), rotor(13, 12188), rotor(19.2)];
  const systems = fc.subarray(["DVBT", "DVBT2", "DVBS"], { minLength: 1 });
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(
      fc.array(systems, { minLength: 1, maxLength: 3 }),
      fc.array(fc.tuple(fc.constantFrom(...sources), fc.boolean()), { maxLength: 8 }),
      async (hardware, steps) => {
        const frontends = hardware.map((each, adapter) => frontend(adapter, each));
        const { tuners, subscribe } = managerOf(...frontends);
        const dryRun = new DryRun(frontends, planTuning);
        const held = [];
        for (const [id, [source, endsOldest]] of steps.entries()) {
          if (endsOldest && held.length > 0) {
            const oldest = held.shift();
            dryRun.release((other) => other === oldest.id);
            await release(oldest.subscription);
            // A dry run has no lingering tuners, which the manager would prefer.
            await tuners.yieldIdleTuners();
          }
          const code = await subscribe(source, "recording").then((subscription) => {
            held.push({ id, subscription });
            return "granted";
          }, (error) => error.code);
          assert.equal(dryRun.subscribe(id, source).code, code);
          outcomes.add(code);
        }
      },
    ),
    { seed: 1, numRuns: 200 },
  );
  assert.deepEqual([...outcomes].sort(), ["busy", "granted", "unsupported"]);
});
