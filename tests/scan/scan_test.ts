import { listServices } from "../../appliance/channels/scan/list_services.ts";
import { YagiError } from "../../pipeline/base/errors.ts";
import { scanMultiplexes } from "../../pipeline/scan/scan_multiplexes.ts";
import { MAX_CANDIDATES } from "../../pipeline/scan/scan_queue.ts";
import { assert, test } from "../support/test.ts";
import {
  descriptor,
  dvbt,
  hex,
  multiplexBytes,
  nit,
  numbers,
  received,
  specifier,
  tensOfHz,
  terrestrial,
} from "./network.ts";

const at = (...megahertz) => megahertz.map((each) => ({ tunings: [dvbt(each)] }));
const numbered = (...multiplexes) => listServices(multiplexes).map(({ number, name }) => `${number} ${name}`);

/** Two tuners, of which `free` are free. `air` has bytes, or an error, by megahertz. */
function tuners(air, free = 2) {
  const receivers = {
    count: 2,
    tried: [],
    inUse: 0,
    maxInUse: 0,
    async receive(tuning) {
      if (receivers.inUse === free) throw new YagiError("busy", "busy");
      receivers.tried.push(tuning.frequencyHz / 1e6);
      receivers.maxInUse = Math.max(receivers.maxInUse, ++receivers.inUse);
      for (let turn = 0; turn < 20; turn++) await null;
      receivers.inUse--;
      const bytes = air[tuning.frequencyHz / 1e6] ?? new YagiError("no-signal", "no signal");
      if (bytes instanceof Error) throw bytes;
      return received(tuning, bytes);
    },
  };
  return receivers;
}

const ALTERNATIVES = descriptor(0x62, 0xff, tensOfHz(700e6));
const NETWORK = nit([[1, terrestrial(474.166e6)], [2, terrestrial(482e6), ALTERNATIVES], [
  3,
  terrestrial(490e6),
]]);
const AIR = { 474: multiplexBytes(1, [[1, "One"]], NETWORK), 482: multiplexBytes(2, [[2, "Two"]], NETWORK) };

test("the NIT is followed on both tuners, and no multiplex is visited twice", async () => {
  const receivers = tuners(AIR);
  const progress = [];
  const scan = await scanMultiplexes(at(474, 474, 474.1), receivers, {
    onProgress: (each) => progress.push(each),
  });
  assert.deepEqual([receivers.tried, receivers.maxInUse, scan.complete], [[474, 482, 490], 2, true]);
  assert.deepEqual(progress.map(({ finished }) => finished), [1, 2, 3]);
  assert.equal(progress.at(-1).total, 3);
});

test("another transmitter is tried when the main one is not received", async () => {
  const { multiplexes } = await scanMultiplexes(at(474), tuners({ 474: AIR[474], 700: AIR[482] }));
  assert.deepEqual(multiplexes.map(({ tuning }) => tuning.frequencyHz), [474e6, 700e6]);
});

test("the same frequency on another satellite or polarisation is another multiplex", async () => {
  const dish = (orbitalDegrees, polarisation) => ({
    tunings: [{ system: "DVBS", frequencyHz: 11e9, symbolRate: 22e6, orbitalDegrees, polarisation }],
  });
  const table = [
    dish(13, "VERTICAL"),
    dish(19.2, "VERTICAL"),
    dish(19.2, "HORIZONTAL"),
    dish(19, "HORIZONTAL"),
  ];
  assert.equal((await scanMultiplexes(table, tuners({ 11000: AIR[474] }))).multiplexes.length, 3);
});

test("a busy tuner is done without, and only all of them end the scan", async () => {
  assert.equal((await scanMultiplexes(at(474, 482), tuners(AIR, 1))).multiplexes.length, 2);
  const { complete, failure } = await scanMultiplexes(at(474, 482), tuners(AIR, 0));
  assert.deepEqual([complete, failure.code], [false, "busy"]);
});

test("a frequency that no tuner can receive is passed over, unless all are", async () => {
  const air = { ...AIR, 50: new YagiError("unsupported", "too low") };
  assert.equal((await scanMultiplexes(at(50, 474), tuners(air))).failure, undefined);
  assert.equal((await scanMultiplexes(at(50), tuners(air))).failure.message, "too low");
});

test("an abort or an unplugged tuner leaves what was found", async () => {
  const stop = new AbortController();
  const aborted = await scanMultiplexes(at(474), tuners(AIR), {
    signal: stop.signal,
    onProgress: () => stop.abort(),
  });
  assert.deepEqual([aborted.multiplexes.length, aborted.complete, aborted.failure], [1, false, undefined]);
  const broken = await scanMultiplexes(at(474), tuners({ ...AIR, 482: new YagiError("no-device", "gone") }));
  assert.deepEqual([broken.multiplexes.length, broken.complete, broken.failure.code], [
    1,
    false,
    "no-device",
  ]);
});

test("the number of frequencies has a limit, and the user is told of it", async () => {
  const [receivers, notices] = [tuners({}), []];
  const many = Array.from({ length: MAX_CANDIDATES + 1 }, (_, index) => 100 + index);
  await scanMultiplexes(at(...many), receivers, { onNotice: (notice) => notices.push(notice) });
  assert.deepEqual([receivers.tried.length, notices.length], [MAX_CANDIDATES, 1]);
});

test("of duplicates the best received stays, but namesakes of ids are not duplicates", () => {
  const copy = (megahertz, figures) => received(dvbt(megahertz), AIR[474], figures);
  const copies = [
    copy(474, { cnrDb: 18 }),
    copy(602, { cnrDb: 27 }),
    copy(650, { cnrDb: 30, damagedShare: 0.02 }),
  ];
  assert.deepEqual(listServices(copies).map(({ tuning }) => tuning.frequencyHz), [602e6]);
  assert.deepEqual(numbered(copies[0], received(dvbt(800), multiplexBytes(1, [[1, "Other"]]))), [
    "1 One",
    "2 Other",
  ]);
});

test("a contested number goes to the best received, and the rest follow, television first", () => {
  const region = (id, name, cnrDb) =>
    received(dvbt(466 + 8 * id), multiplexBytes(id, [[id, name]], nit([[id, numbers([[id, 3]])]])), {
      cnrDb,
    });
  const plain = received(dvbt(300), multiplexBytes(9, [[8, "Radio", 2], [9, "Shop"]]));
  const multiplexes = [region(1, "North", 15), region(2, "South", 25), plain];
  assert.deepEqual(numbered(...multiplexes), ["3 South", "4 Shop", "5 North", "6 Radio"]);
  assert.deepEqual(numbered(...multiplexes.toReversed()), numbered(...multiplexes));
});

test("an HD simulcast changes places with its SD version only when it is received", () => {
  const network = nit([[1, specifier(0x28), numbers([[1, 1], [2, 51]]), numbers([[1, 51], [2, 1]], 0x88)]]);
  const list = (...services) => numbered(received(dvbt(474), multiplexBytes(1, services, network)));
  assert.deepEqual(list([1, "SD"], [2, "HD", 0x19]), ["1 HD", "51 SD"]);
  assert.deepEqual(list([1, "SD"]), ["1 SD"]);
});

const NUMBERINGS = [
  ["no specifier", [numbers([[1, 7]])], 7],
  ["the UK's, which has no visibility flag", [specifier(0x233a), hex("83 04 0001 0007")], 7],
  ["EACEM's, of a hidden service", [specifier(0x28), hex("83 04 0001 7c07")], 1],
  ["NorDig's 14 bits", [specifier(0x29), hex("83 04 0001 c7d0")], 2000],
  ["NorDig's version 2, over version 1", [
    specifier(0x29),
    numbers([[1, 7]]),
    hex("87 0b 01 0141 46494e 04 0001fc09"),
  ], 9],
  ["somebody else's descriptor 0x83", [specifier(0x02), numbers([[1, 7]])], 1],
];
for (const [name, descriptors, number] of NUMBERINGS) {
  test(`channel numbers: ${name}`, () => {
    const bytes = multiplexBytes(1, [[1, "One"]], nit([[1, ...descriptors]]));
    assert.deepEqual(numbered(received(dvbt(474), bytes)), [`${number} One`]);
  });
}
