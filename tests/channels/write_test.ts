import fc from "fast-check";
import { formatChannels, LIST_FORMATS, ListConversion } from "../../appliance/channels/write_channels.ts";
import { DELIVERY_SYSTEMS, isSatellite, TUNING_CHOICES } from "../../pipeline/types/tuning.ts";
import { mustRun, run, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { FAMILIES, read } from "./lists.ts";

const some = (fields, requiredKeys = []) => fc.record(fields, { requiredKeys, noNullPrototype: true });
const between = (min, max) => fc.integer({ min, max });
const text = fc.string({
  unit: fc.constantFrom(...'ab é中1[]#;:|,="\\/@\n\r\t\x1b\x85\u2028'),
  maxLength: 12,
});
const choices = Object.fromEntries(
  Object.entries(TUNING_CHOICES).map(([name, all]) => [name, fc.constantFrom(...all)]),
);
const stream = (lowestPid) =>
  some({
    pid: between(lowestPid, lowestPid + 99),
    streamType: between(1, 255),
    language: fc.constantFrom("deu", "eng+spa"),
    dolby: fc.constant(true),
  }, ["pid"]);
const layer = some({ fec: choices.innerFec, modulation: choices.modulation, segmentCount: between(-1, 13) }, [
  "fec",
]);
const tuning = fc.constantFrom(...DELIVERY_SYSTEMS).chain((system) =>
  some({
    system: fc.constant(system),
    frequencyHz: isSatellite(system) ? between(3e9, 21e9) : between(47e6, 1.7e9),
    ...choices,
    bandwidthHz: fc.constantFrom(1_712_000, 6e6, 8e6),
    symbolRate: between(1e6, 60e6),
    streamId: between(0, 255),
    scramblingIndex: between(0, 262142),
    orbitalDegrees: between(-1800, 1800).map((tenths) => tenths / 10),
    satelliteNumber: between(0, 15),
    lnb: fc.constant("UNIVERSAL"),
    properties: some({ ISDBT_LAYER_ENABLED: between(1, 7), LNA: between(0, 1) }, ["LNA"]),
    ...system === "ISDBT" && { isdbLayers: fc.array(layer, { minLength: 1, maxLength: 3 }) },
  }, ["system", "frequencyHz"])
);
const channel = some({
  number: between(1, 9999),
  name: text,
  tuning,
  url: fc.constant("http://127.0.0.1/a;b?c=d#e"),
  serviceId: between(1, 65535),
  networkId: between(0, 65535),
  transportStreamId: between(0, 65535),
  provider: text,
  shortName: text,
  group: text,
  virtualChannel: fc.constant("13.1"),
  radio: fc.boolean(),
  scrambled: fc.boolean(),
  caSystemIds: fc.array(between(0x100, 0xffff), { minLength: 1 }),
  video: stream(100),
  audio: fc.tuple(stream(200), stream(300)),
  subtitles: fc.tuple(stream(400)),
  teletextPid: between(500, 599),
  pcrPid: between(100, 199),
  pids: fc.array(between(0, 8191), { minLength: 1 }),
}, ["number", "name", "tuning"]);
const CHANNELS = fc.sample(channel, { seed: 1, numRuns: 1500 }).map((each, index) => ({
  ...each,
  number: 3 * index + 2,
}));

async function convertedByLibdvbv5(list, ...options) {
  using folder = scratchFolder();
  await Deno.writeTextFile(`${folder.path}/in`, list);
  await mustRun("dvb-format-convert", [...options, "-O", "DVBV5", "in", "out"], { cwd: folder.path });
  return await Deno.readTextFile(`${folder.path}/out`);
}

test("dvbv5 keeps every field", () => {
  const channels = [...CHANNELS, { number: 1, name: "Net", url: "udp://127.0.0.1:1" }];
  const { text, losses } = formatChannels(channels, "dvbv5");
  read(text).forEach((copy, index) => assert.deepEqual(copy, channels[index]));
  assert.deepEqual(losses, []);
});

test("libdvbv5 accepts our dvbv5 whatever the values, and reads the same services", async () => {
  const channels = CHANNELS.filter(({ tuning }) => tuning.system !== "DVBC2");
  const copies = await convertedByLibdvbv5(formatChannels(channels, "dvbv5").text, "-I", "DVBV5");
  const facts = (
    { serviceId, video, tuning },
  ) => [serviceId, video?.pid, tuning.streamId || 0, Math.round(tuning.frequencyHz / 1000)];
  assert.deepEqual(read(copies).map(facts), channels.map(facts));
});

test("libdvbv5 accepts our zap lists whatever the values", async () => {
  for (const system of ["DVBT", "DVBC/ANNEX_A", "DVBS", "ATSC"]) {
    const channels = CHANNELS.filter(({ tuning }) => tuning.system === system);
    const copies = await convertedByLibdvbv5(formatChannels(channels, "zap").text, "-I", "ZAP", "-s", system);
    // libdvbv5 1.22 takes the columns of any szap list one place too early, so there only its verdict counts.
    if (system === "DVBS") assert.equal(copies.match(/^\[/gm).length, channels.length);
    else {assert.deepEqual(
        read(copies).map(({ serviceId }) => serviceId),
        channels.map(({ serviceId }) => serviceId),
      );}
  }
});

test("VDR accepts our lists whatever the values", async () => {
  using folder = scratchFolder();
  const complaintsAbout = async (list) => {
    await Deno.writeTextFile(`${folder.path}/channels.conf`, list);
    // With no port and no output device, it reads its files and leaves.
    const options = `${Deno.uid() ? "" : "-u root "}-c . -v . -L . --cachedir=. -p 0 -l 0 -E- --no-kbd`;
    return (await run("timeout", ["20", "vdr", ...options.split(" ")], { cwd: folder.path })).stderr;
  };
  assert.match(await complaintsAbout("A:1:x\n"), /channels\.conf/);
  assert.doesNotMatch(await complaintsAbout(formatChannels(CHANNELS, "vdr").text), /channels\.conf/);
});

for (const format of LIST_FORMATS) {
  test(`no text breaks out of its field in ${format}`, () => {
    const [model] = read(FAMILIES);
    const channels = CHANNELS.map(({ number, name, provider, shortName, group }) => ({
      ...model,
      number,
      name,
      provider,
      shortName,
      group,
    }));
    const { text } = formatChannels(channels, format);
    assert.doesNotMatch(text.replace(/[\n\t]/g, ""), /[\p{Cc}\u2028]/u);
    const facts = ({ tuning, serviceId }) => [tuning.frequencyHz, serviceId];
    assert.deepEqual(read(text).map(facts), channels.map(facts));
  });

  test(`we can read all that we write as ${format}`, () => {
    const { text, losses } = formatChannels(CHANNELS, format);
    const leftOut = losses.map((loss) => Number(/leaves out (\d+)/.exec(loss)?.[1] ?? 0));
    assert.equal(leftOut.reduce((sum, count) => sum + count, read(text).length), CHANNELS.length);
  });
}

test("each kind of loss is named once", () => {
  const channels = read(
    ":@5\nA;P:11493:HS1:S19.2E:22000:101:102,103:0:0:1:0:0:0\nB;P:11493:HS0:S:22000:101:0:0:0:2:0:0:0",
  );
  channels.push({ number: 9, name: "Net", url: "udp://127.0.0.1:1" });
  assert.deepEqual(formatChannels(channels, "zap").losses.sort(), [
    'zap cannot hold network channels, and leaves out "Net"',
    'zap cannot hold the delivery system of "A"',
    'zap cannot hold the further audio PIDs of "A"',
    'zap cannot hold the number of 2 channels, such as "A"',
    'zap cannot hold the provider of 2 channels, such as "A"',
    `zap cannot hold the satellite's position of "A"`,
  ]);
});

test("a tuner's channel goes into M3U as a dvb:// address, and comes back as a tuning", () => {
  const channels = read(FAMILIES);
  const { text } = formatChannels(channels, "m3u");
  assert.match(text, /^dvb:\/\/\?freq=346&msys=dvbc&sr=6900&mtype=256qam&pids=/m);
  const facts = ({ url, tuning, serviceId }) => [url, tuning, serviceId];
  assert.deepEqual(read(text).map(facts), channels.map(facts));
});

test("a long list is converted a piece at a time, and its losses are counted", () => {
  for (const format of LIST_FORMATS) {
    let taken = 0;
    const channels = function* () {
      const tuning = { system: "DVBT", frequencyHz: 474e6, bandwidthHz: 8e6 };
      while (taken < 3000) yield { number: ++taken, name: `N${taken}`, tuning, serviceId: taken, tvgId: "a" };
    };
    const conversion = new ListConversion(format);
    const pieces = conversion.pieces(channels());
    const first = pieces.next().value;
    assert.ok(taken < 2000, `${format} has taken ${taken}`);
    assert.equal(read([first, ...pieces].join("")).length, 3000);
    if (format === "zap") assert.match(conversion.losses.join(), /tvg-id of 3000 channels, such as "N1"/);
  }
});
