// Runs inside the rig: uses the pool as a program would, and prints what each scene came to as JSON.
import { read } from "../../ffi/libc.ts";
import { defaultTuners } from "../../pipeline/source/default_tuners.ts";

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const shell = async (line) =>
  new TextDecoder().decode((await new Deno.Command("bash", { args: ["-c", line] }).output()).stdout);
const setRig = (name, value) => Deno.writeTextFile(`/sys/module/airwave/parameters/${name}`, String(value));
const kernelLog = async () => (await shell("dmesg -c")).match(/(?<=airwave\d: ).*/g) ?? [];
const descriptors = () => [...Deno.readDirSync("/proc/self/fd")].length;
const T = (mhz) => ({ system: "DVBT", frequencyHz: mhz * 1e6 });
const S = (orbitalDegrees, mhz = 10714) => ({
  system: "DVBS",
  frequencyHz: mhz * 1e6,
  symbolRate: 22e6,
  orbitalDegrees,
});

let notices = [];
const subscription = (tuning, source = {}, options = {}) =>
  defaultTuners.subscribe({ kind: "tuner", tuning, ...source }, {
    onNotice: (message) => notices.push(message),
    ...options,
  });
const failure = (subscribing) =>
  subscribing.then((held) => held[Symbol.asyncDispose](), (error) => `${error.code}: ${error.message}`);

async function until(condition) {
  for (let tries = 0; tries < 300; tries++) {
    if (await condition()) return true;
    await sleep(50);
  }
  return false;
}

/** Whether packets come that were not there already. */
function flows({ streamHandle }) {
  const bytes = new Uint8Array(188 * 4096);
  while (read(streamHandle.fd, bytes) === bytes.length);
  return until(() => read(streamHandle.fd, bytes) > 0 && bytes[0] === 0x47);
}

const SCENES = {
  async sharing() {
    const held = await Promise.all([T(474), T(482), T(474.167)].map((tuning) => subscription(tuning)));
    const third = await failure(subscription(T(490)));
    await held[0][Symbol.asyncDispose]();
    const flowing = await Promise.all(held.slice(1).map(flows));
    await held[2][Symbol.asyncDispose]();
    await using next = await subscription(T(490));
    await held[1][Symbol.asyncDispose]();
    return { adapters: [...held, next].map(({ adapter }) => adapter), third, flowing };
  },
  async refusals() {
    const tunings = [{ ...T(474), system: "DTMB" }, T(30), { ...S(), symbolRate: 5e7 }, {
      ...S(),
      lnb: "L10700",
    }];
    return [
      ...await Promise.all(tunings.map((tuning) => failure(subscription(tuning)))),
      await failure(subscription(T(474), { adapter: 7 })),
      await failure(subscription(T(600), {}, { lockTimeoutMs: 1e6, giveUpWithoutSignalMs: 100 })),
      await subscription(T(600), {}, { lockTimeoutMs: 1e6, signal: AbortSignal.timeout(100) }).catch((
        { name },
      ) => name),
    ];
  },
  async reset() {
    await using held = await subscription({ ...S(), satelliteNumber: 1 }, { adapter: 0 });
    // The other tuner must be closed, or it might be the one that is reset.
    await until(async () => await shell(": <>/dev/dvb/adapter1/frontend0 && echo free"));
    await sleep(200);
    await kernelLog();
    await setRig("reinit", 1);
    await until(() => notices.some((message) => message.includes("back")));
    return await flows(held);
  },
  async fade() {
    await using held = await subscription(T(474));
    await kernelLog();
    await setRig("on_air", 0);
    const retuned = await until(async () => (await kernelLog()).some((line) => line.startsWith("tune")));
    await setRig("on_air", 1);
    await until(() => notices.length === 2);
    return [retuned, await flows(held)];
  },
  async rotor() {
    const setup = {
      dishes: [{ rotor: { latitudeDegrees: 51.5, longitudeDegrees: 0, degreesPerSecond: 5 } }],
    };
    let rival;
    for (const tuning of [S(19.2), S(19.2, 12188), S(13)]) {
      await using _held = await subscription(tuning, { setup });
      rival = await failure(subscription(S(28.2), { setup }));
    }
    return rival;
  },
  async userBand() {
    const setup = { dishes: [{ unicable: { standard: "EN50607", userBand: 3, frequencyMhz: 964 } }] };
    await using _held = await subscription(S(), { setup });
    return await failure(subscription(S(undefined, 12188), { setup }));
  },
  async noReply() {
    await setRig("reply", 0);
    await using held = await subscription(S(), { setup: { dishes: [{ committedInput: 0, replies: true }] } });
    return await flows(held);
  },
  async replug() {
    await shell("for part in tuner demod bridge; do insmod $BOX/dvb-vidtv-$part.ko; done");
    const driver = "/sys/bus/platform/drivers/vidtv";
    const held = await subscription(T(474), { adapter: 2 });
    const detected = await held.detectedTuning();
    const unplugged = shell(`echo vidtv.0 >${driver}/unbind`);
    await held[Symbol.asyncDispose]();
    await unplugged;
    const absent = await failure(subscription(T(474), { adapter: 2 }));
    await shell(`echo vidtv.0 >${driver}/bind`);
    await using again = await subscription(T(474), { adapter: 2 });
    return [detected.system, absent, await flows(again)];
  },
  async leaks() {
    const closed = () => until(async () => !(await shell(`ls -l /proc/${Deno.pid}/fd`)).includes("/dev/dvb"));
    await closed();
    const before = descriptors();
    for (const mhz of [474, 482, 600, 490, 474]) {
      await failure(subscription(T(mhz), {}, { lockTimeoutMs: 300 }));
    }
    return [await closed(), await until(() => descriptors() <= before)];
  },
};

const results = {};
for (const [name, scene] of Object.entries(SCENES)) {
  notices = [];
  await kernelLog();
  results[name] = { result: await scene(), notices, log: await kernelLog() };
}
console.log(JSON.stringify(results));
