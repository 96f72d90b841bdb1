import fc from "fast-check";
import { listServices } from "../../appliance/channels/scan/list_services.ts";
import { tuningsOf } from "../../pipeline/scan/delivery_descriptors.ts";
import { candidatesFrom } from "../../pipeline/scan/follow_network.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { check } from "../transport/collect.ts";
import { concat } from "../transport/multiplexer.ts";
import { descriptor, dvbt, hex, multiplexBytes, nit, received, surveyOf, tensOfHz } from "./network.ts";

const DISH = { system: "DVBS", frequencyHz: 11_000e6, polarisation: "VERTICAL", symbolRate: 27_500_000 };
const CABLE = { system: "DVBC/ANNEX_A", frequencyHz: 306e6 };
const plain = (value) => JSON.parse(JSON.stringify(value));
const surveyWith = (...nits) => surveyOf(multiplexBytes(1, [[1, "One"]], ...nits));
const tuningsIn = (carrier, ...descriptors) =>
  plain(tuningsOf(surveyWith(nit([[2, ...descriptors]])).network[0], carrier));

test("a DVB-S2 entry gives its gold code and input stream", () => {
  const tunings = tuningsIn(DISH, hex("43 0b 01264800 0050 2e 02950007"), hex("79 05 df fe0001 04"));
  assert.deepEqual(tunings, [{
    system: "DVBS2",
    frequencyHz: 12_648e6,
    orbitalDegrees: -5,
    polarisation: "VERTICAL",
    symbolRate: 29_500_000,
    innerFec: "3/5",
    modulation: "PSK/8",
    rolloff: "25",
    scramblingIndex: 131073,
    streamId: 4,
  }]);
});

test("a DVB-S2X entry", () => {
  assert.deepEqual(tuningsIn(DISH, descriptor(0x7f, hex("17 80 63 000008 01171400 0130 96 00300000 07"))), [{
    system: "DVBS2",
    frequencyHz: 11_714e6,
    orbitalDegrees: 13,
    polarisation: "HORIZONTAL",
    symbolRate: 30_000_000,
    rolloff: "5",
    scramblingIndex: 8,
    streamId: 7,
  }]);
});

test("a cable follows cable entries, and not those of the satellite that feeds it", () => {
  assert.deepEqual(tuningsIn(CABLE, hex("44 0b 03460000 fff2 05 0069000f")), [
    { system: "DVBC/ANNEX_A", frequencyHz: 346e6, modulation: "QAM/256", symbolRate: 6_900_000 },
  ]);
  assert.deepEqual(tuningsIn(CABLE, hex("43 0b 01264800 0050 2e 02950007")), []);
});

test("a DVB-T2 entry gives its pipe, cells and transposers", () => {
  const cells = [0, 1, ...tensOfHz(198.5e6), 5, 1, ...tensOfHz(205.5e6), 0, 2, ...tensOfHz(212.5e6), 0];
  assert.deepEqual(
    tuningsIn(dvbt(474), descriptor(0x7f, hex("04 02 0001 07 36"), cells)),
    [198.5e6, 205.5e6, 212.5e6].map((frequencyHz) => ({
      system: "DVBT2",
      bandwidthHz: 7e6,
      streamId: 2,
      frequencyHz,
    })),
  );
});

test("the other pipes of a DVB-T2 signal are looked for on its own frequency", () => {
  const pipe = (id, plp, system) => [id, descriptor(0x7f, 4, plp, 0, system)];
  const carrier = { ...dvbt(650), system: "DVBT2" };
  const candidates = candidatesFrom(surveyWith(nit([pipe(1, 0, 9), pipe(2, 1, 9), pipe(3, 2, 8)])), carrier);
  assert.deepEqual(plain(candidates), [{ tunings: [{ ...carrier, streamId: 1 }] }]);
});

test("a dish follows other networks too, at its own position and through its own switch", () => {
  const at = (id, megahertz, position) => [id, hex(`43 0b 0${megahertz}00 ${position} a1 02750003`)];
  const survey = surveyWith(
    nit([at(1, 11000, "0282"), at(2, 11100, "0285"), at(3, 11200, "0192")]),
    nit([at(4, 11300, "0282")], { tableId: 0x41 }),
  );
  const tunings = candidatesFrom(survey, { ...DISH, satelliteNumber: 2 }).map(({ tunings }) => tunings[0]);
  assert.deepEqual(tunings.map(({ frequencyHz }) => frequencyHz / 1e6), [11000, 11100, 11300]);
  assert(tunings.every(({ satelliteNumber }) => satelliteNumber === 2));
});

test("no descriptor makes the scan throw, or gives a frequency that is not a number", () => {
  const tags = fc.constantFrom(0x43, 0x44, 0x5a, 0x5f, 0x62, 0x79, 0x7f, 0x83, 0x87, 0x88, 0xcd, 0xfa);
  const bodies = fc.tuple(
    fc.constantFrom([], [4], [0x17]),
    fc.array(fc.nat(255), { maxLength: 30, size: "max" }),
  );
  check(fc.property(fc.array(fc.tuple(tags, bodies), { maxLength: 4 }), (descriptors) => {
    const bytes = multiplexBytes(
      1,
      [[1, "One"]],
      nit([[1, ...descriptors.map(([tag, body]) => descriptor(tag, ...body))]]),
    );
    for (const carrier of [DISH, CABLE, dvbt(474), { ...dvbt(473), system: "ISDBT" }]) {
      const multiplex = received(carrier, bytes);
      assert.equal(listServices([multiplex]).length, 1);
      for (const { tunings } of candidatesFrom(multiplex, carrier)) {
        assert(Number.isInteger(tunings[0].frequencyHz));
      }
    }
  }));
});

const looped = (name) => surveyOf(concat(...Array(20).fill(Deno.readFileSync(`${SAMPLES}/ts/${name}.ts`))));

sampleTest("Australia's NITs give 7 MHz channels and numbers under their own specifiers", () => {
  const [nine, abc] = looped("au-nit-lcn").network;
  assert.deepEqual(tuningsOf(nine, dvbt(474)), [{
    system: "DVBT",
    frequencyHz: 191_625_000,
    bandwidthHz: 7e6,
  }]);
  assert.deepEqual(nine.logicalChannels.get(0x430), { number: 9 });
  assert.deepEqual(abc.logicalChannels.get(0x231), { number: 2 });
});

sampleTest("the filler in a French NIT is not a frequency", () => {
  const survey = looped("fr-dvbt-si-epg-lcn");
  assert.equal(survey.network.length, 7);
  assert.deepEqual(candidatesFrom(survey, dvbt(474)), []);
});
