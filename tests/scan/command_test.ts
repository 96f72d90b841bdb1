import { initialCandidates } from "../../appliance/channels/scan/initial_table.ts";
import { saveScan } from "../../appliance/channels/scan/save_scan.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { dvbt } from "./network.ts";

const tuningsOf = async (name, options?) =>
  (await initialCandidates(name, options)).flatMap(({ tunings }) => tunings);
const haveTables = await Deno.stat("/usr/share/dvb/dvb-t").then(() => true, () => false);

test("a country is known by its code, its English name and its own", async () => {
  for (const name of ["at", "AUSTRIA", "Osterreich"]) {
    assert.deepEqual((await tuningsOf(name)).slice(0, 2), [dvbt(474), { ...dvbt(474), system: "DVBT2" }]);
  }
  assert.equal((await tuningsOf("United States"))[0].system, "ATSC");
  assert.equal((await tuningsOf("de", { reception: "cable" }))[0].system, "DVBC/ANNEX_A");
  await assert.rejects(tuningsOf("Japan", { reception: "cable" }), /no cable band plan/);
  await assert.rejects(tuningsOf("Germny"), /did you mean "germany"/);
});

test("the band plans have the channels of dtv-scan-tables' own", { skip: !haveTables }, async () => {
  const PAIRS = [
    ["de", "auto-Default"],
    ["br", "br-Brazil"],
    ["tw", "tw-All"],
    ["us", "us-ATSC-center-frequencies-8VSB-062009"],
    ["au", "au-Melbourne"],
    ["us", "us-Cable-Standard-center-frequencies-QAM256", "cable"],
  ];
  for (const [country, table, reception] of PAIRS) {
    const planned = await tuningsOf(country, { reception });
    const missed = (await tuningsOf(table)).map(({ frequencyHz }) => frequencyHz)
      .filter((wantedHz) => !planned.some(({ frequencyHz }) => Math.abs(frequencyHz - wantedHz) <= 166_667));
    assert.deepEqual(missed, [], table);
  }
});

test("an installed table is found whatever its case, with its satellite", { skip: !haveTables }, async () => {
  assert.equal((await tuningsOf("astra-19.2e"))[0].orbitalDegrees, 19.2);
  assert.equal((await tuningsOf("dvb-s/Astra-19.2E", { orbitalDegrees: -5 }))[0].orbitalDegrees, -5);
  await assert.rejects(tuningsOf("CrystalPalace"), /did you mean "uk-CrystalPalace"/);
});

test("the old list survives a scan, whether that is complete or not", async () => {
  using folder = scratchFolder();
  const path = `${folder.path}/channels.conf`;
  const save = (name, complete) =>
    saveScan(path, { channels: [{ number: 1, name, tuning: dvbt(474), serviceId: 1 }], complete }, "dvbv5");
  const nameIn = (suffix) => /\[(.*)\]/.exec(Deno.readTextFileSync(path + suffix))[1];
  await save("First", false);
  await save("Second", false);
  assert.deepEqual(["", ".partial"].map(nameIn), ["First", "Second"]);
  await save("Third", true);
  await save("Third", true);
  assert.deepEqual(["", ".old"].map(nameIn), ["Third", "First"]);
});

test("wrong words are refused in one line, before any tuner is opened", async () => {
  using folder = scratchFolder();
  const CASES = [
    [[], 2, /needs a country/],
    [["de", "--satellite", "up"], 2, /19\.2E/],
    [["de", "-o", folder.path], 1, /Cannot write/],
  ];
  await Promise.all(CASES.map(async ([args, status, pattern]) => {
    const { code, stderr } = await yagi(["scan", ...args]);
    assert.equal(code, status, stderr);
    assert.match(stderr.split("\n")[0], pattern);
  }));
});
