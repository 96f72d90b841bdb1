// Runs inside the rig: switches on one habit of real drivers after another, and prints what came of each as JSON.
import { Frontend } from "../../ffi/dvb/frontend.ts";
import { read } from "../../ffi/libc.ts";
import { receiveMultiplex } from "../../pipeline/scan/receive_multiplex.ts";
import { defaultTuners } from "../../pipeline/source/default_tuners.ts";
import { listFrontends } from "../../pipeline/tuner/dvb/list_frontends.ts";
import { MultiplexSurvey } from "../../pipeline/transport/multiplex_survey.ts";

const shell = async (line) =>
  new TextDecoder().decode((await new Deno.Command("bash", { args: ["-c", line] }).output()).stdout);
const setRig = (name, value) => Deno.writeTextFileSync(`/sys/module/airwave/parameters/${name}`, `${value}`);
const kernelLog = async () => (await shell("dmesg -c")).match(/(?<=airwave\d: ).*/g) ?? [];
const T = (mhz) => ({ system: "DVBT", frequencyHz: mhz * 1e6 });
const S = (mhz) => ({ system: "DVBS", frequencyHz: mhz * 1e6, symbolRate: 22e6, polarisation: "VERTICAL" });
const UNICABLE = {
  dishes: [0, 1].map((adapter) => ({
    adapters: [adapter],
    unicable: { standard: "EN50607", userBand: adapter + 1, frequencyMhz: 1210 + 210 * adapter },
  })),
};

let notices = [];
const subscribe = (tuning, source = {}, options = {}) =>
  defaultTuners.subscribe({ kind: "tuner", tuning, ...source }, {
    onNotice: (message) => notices.push(message),
    ...options,
  });
const failure = (subscribing) =>
  subscribing.then((held) => held[Symbol.asyncDispose](), (error) => `${error.code}: ${error.message}`);

async function until(condition) {
  for (const endMs = performance.now() + 15_000; !await condition();) {
    if (performance.now() > endMs) throw new Error(`Never: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/** Closes the tuners, and waits until the kernel has put them to sleep. */
async function closeTuners() {
  await defaultTuners.yieldIdleTuners();
  await until(async () => !await shell("grep -l kdvb /proc/[0-9]*/comm"));
}

/** The transport stream id in the first PAT that a subscriber gets. */
async function firstId(subscribing) {
  await using held = await subscribing;
  const survey = new MultiplexSurvey();
  const bytes = new Uint8Array(188 * 16);
  await until(() => {
    for (let count; !survey.has.pat && (count = read(held.streamHandle.fd, bytes)) > 0;) {
      survey.push(bytes.subarray(0, count));
    }
    return survey.has.pat;
  });
  return survey.identity.transportStreamId;
}

const scanned = (tuning, isGuess, options = {}) =>
  receiveMultiplex(tuning, () => false, options, isGuess)
    .then(({ services }) => services.map(({ name, streams }) => `${name} ${streams.length}`), ({ code }) =>
      code);

const SCENES = {
  async firmware() {
    setRig("no_firmware", 1);
    const broken = await failure(subscribe(T(474), { adapter: 0 }));
    await using other = await subscribe(T(474));
    return [broken, other.adapter];
  },
  async errorUntilTuned() {
    setRig("untuned_errno", 22);
    return await firstId(subscribe(S(11000)));
  },
  async openFails() {
    setRig("open_fails", 1);
    return await failure(subscribe(T(474), { adapter: 0 }));
  },
  async slowLock() {
    setRig("lock_ms", 2300);
    const guessed = await scanned(T(474), true);
    setRig("lock_ms", 4200);
    const announced = await scanned(T(482), false);
    setRig("brief_carrier", 1);
    return [guessed, announced, await scanned(T(474), true)];
  },
  async tpsNeedsLock() {
    setRig("tps_needs_lock", 1);
    const empty = await failure(subscribe(T(600), { adapter: 0 }, { lockTimeoutMs: 200 }));
    await closeTuners();
    const [{ systems }] = await listFrontends(0);
    await using held = await subscribe(T(474), { adapter: 0 });
    return [empty, systems.length, (await held.signal()).cnrDb];
  },
  async neverAnySignal() {
    const empty = () => failure(subscribe(T(600), { adapter: 0 }, { lockTimeoutMs: 200 }));
    const before = await empty();
    await firstId(subscribe(T(474), { adapter: 0 }));
    return [before, await empty()];
  },
  async rarePat() {
    setRig("pid_filter", 8);
    return await firstId(subscribe(T(506), { expected: { serviceId: 1, pids: [0x200] } }));
  },
  async pidFilter() {
    setRig("pid_filter", 8);
    const pids = async ({ streamHandle }, wanted) => {
      const seen = new Set();
      const bytes = new Uint8Array(188 * 1024);
      await until(() => {
        const count = read(streamHandle.fd, bytes);
        for (let at = 0; at < count; at += 188) seen.add((bytes[at + 1] & 0x1f) << 8 | bytes[at + 2]);
        return wanted.every((pid) => seen.has(pid));
      });
      return true;
    };
    const found = await scanned(T(482), true);
    await using ninth = await subscribe(T(490), { expected: { serviceId: 9 } });
    const first = await pids(ninth, [0x108, 0x208]);
    await using eighth = await subscribe(T(490), { expected: { serviceId: 8 } });
    return [found, first, await pids(eighth, [0x107, 0x207, 0x108, 0x208])];
  },
  async collision() {
    setRig("unicable", 1);
    return await Promise.all([11000, 11200].map((mhz) => firstId(subscribe(S(mhz), { setup: UNICABLE }))));
  },
  async lostUnicableCommand() {
    setRig("unicable", 1);
    const source = { setup: UNICABLE, adapter: 0 };
    const first = await firstId(subscribe(S(11000), source));
    setRig("lose_commands", 1);
    return [first, await firstId(subscribe(S(11200), source))];
  },
  async otherAfterReset() {
    setRig("unicable", 1);
    const source = { setup: UNICABLE, adapter: 0, expected: { serviceId: 5, transportStreamId: 11 } };
    await using _held = await subscribe(S(11000), source);
    // From now on the user band carries another multiplex.
    const air = `${Deno.cwd()}/air`;
    await shell(`cd ${air}; mv 1250000.ts kept; cp 1450000.ts 1250000.ts`);
    try {
      setRig("reinit", 1);
      await until(() => notices.some((notice) => notice.includes("has the id 12")));
    } finally {
      await shell(`cd ${air}; mv kept 1250000.ts`);
    }
  },
  async staleIds() {
    setRig("unicable", 1);
    const expected = { serviceId: 1, transportStreamId: 77 };
    return await firstId(subscribe(S(11000), { setup: UNICABLE, expected }));
  },
  async otherMultiplex() {
    await using _held = await subscribe(T(474), { expected: { serviceId: 5, transportStreamId: 77 } });
    await until(() => notices.length);
  },
  async lostSwitchCommand() {
    setRig("lose_commands", 1);
    return await firstId(subscribe({ ...S(11000), satelliteNumber: 1 }));
  },
  async noBlockTotal() {
    setRig("no_block_total", 1);
    await using held = await subscribe(T(474));
    return (await held.signal()).raw.uncorrectedBlocks;
  },
  async isdbsTwice() {
    setRig("rare_systems", 1);
    for (const mhz of [11928, 12128]) await firstId(subscribe({ system: "ISDBS", frequencyHz: mhz * 1e6 }));
    await firstId(subscribe({ ...S(11000), system: "DSS" }));
  },
  async libraryReply() {
    await using frontend = await Frontend.open("/dev/dvb/adapter0/frontend0", "read-write");
    const { symbols } = Deno.dlopen("libdvbv5.so.0", {
      dvb_fe_diseqc_reply: { parameters: ["pointer", "buffer", "buffer", "i32"], result: "i32" },
    });
    return symbols.dvb_fe_diseqc_reply(
      frontend.device.parms.pointer,
      Uint32Array.of(4),
      new Uint8Array(4),
      150,
    );
  },
};

const HABITS =
  "no_firmware untuned_errno open_fails brief_carrier tps_needs_lock pid_filter unicable no_block_total";
const results = {};
for (const [name, scene] of Object.entries(SCENES)) {
  notices = [];
  await kernelLog();
  const result = await scene().catch((error) => `threw ${error.stack}`);
  results[name] = { result, notices, log: await kernelLog() };
  await closeTuners();
  for (const habit of HABITS.split(" ")) setRig(habit, 0);
  setRig("lock_ms", 100);
}
console.log(JSON.stringify(results));
