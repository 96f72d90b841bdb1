import { Buffer } from "node:buffer";
import { loadChannels } from "../../appliance/channels/load_channels.ts";
import { formatChannels } from "../../appliance/channels/write_channels.ts";
import { decodeText, readTextFile } from "../../appliance/base/text_file.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { read } from "./lists.ts";

const COUNTS = {
  "azap-raleigh.conf": 7,
  "dvbv5-atsc-services.conf": 60,
  "dvbv5-isdbt-japan.conf": 101,
  "dvbv5-s2-multistream-5w.conf": 30,
  "dvbv5-t2-crystal-palace.conf": 7,
  "legacy-s-hotbird.txt": 94,
  "legacy-t2-crystal-palace.txt": 7,
  "satip-astra19.m3u": 196,
  "szap-astra19.conf": 226,
  "tzap-taiwan-utf8.conf": 21,
  "tzap-uk-crystal-palace.conf": 51,
  "vdr-astra-chansort.conf": 3141,
  "vdr-dvbt-t2-de.conf": 53,
  "vdr-sat-latin1.conf": 147,
  "vdr-terrestrial-latin1.conf": 175,
};

const utf8 = (text) => new TextEncoder().encode(text);
const utf16 = (text) => Buffer.from(text, "utf16le");
const SAVINGS = {
  "BOM": (text) => utf8(`\ufeff${text}`),
  "UTF-16": (text) => utf16(`\ufeff${text}`),
  "UTF-16, big-endian": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 with no BOM": utf16,
  "Latin-1": (text) => /[^\0-\xff]/.test(text) ? utf8(text) : Buffer.from(text, "latin1"),
  "CRLF": (text) => utf8(text.replace(/\r?\n/g, "\r\n")),
  "CR": (text) => utf8(text.replace(/\r?\n/g, "\r")),
  "comments": (text) => utf8(`# mine: [old]\n${text.replace(/\r?\n/g, "\n\n# note\n")}`),
  "indented": (text) => utf8(text.replace(/^.+$/gm, " \t$& \t")),
  "tight": (text) => utf8(text.replace(/^(\t\w+) = /gm, "$1=")),
};

for (const [name, count] of Object.entries(COUNTS)) {
  const path = `${SAMPLES}/channels/${name}`;

  sampleTest(`${name} loads whole, however it is saved`, async () => {
    const channels = await loadChannels(path, assert.fail);
    assert.equal(channels.length, count);
    const text = await readTextFile(path, 2 ** 20);
    const expected = JSON.stringify(channels);
    for (const [how, save] of Object.entries(SAVINGS)) {
      assert.ok(JSON.stringify(read(decodeText(save(text)))) === expected, how);
    }
    const facts = ({ number, tuning, serviceId, audio }) =>
      JSON.stringify([number, tuning, serviceId, audio]);
    for (const other of [text.toLowerCase(), text.toUpperCase()]) {
      assert.deepEqual(read(other).map(facts), channels.map(facts));
    }
  });

  sampleTest(`${name} converts without loss to dvbv5 and to its own format`, async () => {
    const channels = await loadChannels(path, assert.fail);
    const { text } = formatChannels(channels, "dvbv5");
    assert.deepEqual(read(text), channels);
    const own = /vdr|zap|m3u/.exec(name)?.[0];
    if (own) assert.deepEqual(formatChannels(channels, own).losses.filter((loss) => /cannot/.test(loss)), []);
    using folder = scratchFolder();
    await Deno.writeTextFile(`${folder.path}/in`, text);
    await mustRun("dvb-format-convert", ["-I", "DVBV5", "-O", "DVBV5", "in", "out"], { cwd: folder.path });
    const tuned = (
      { tuning },
    ) => [tuning.system, tuning.frequencyHz, tuning.symbolRate, tuning.scramblingIndex];
    assert.deepEqual(read(await Deno.readTextFile(`${folder.path}/out`)).map(tuned), channels.map(tuned));
  });
}

test("every table of dtv-scan-tables loads whole", async () => {
  const paths = (await mustRun("find", ["/usr/share/dvb", "-type", "f"])).stdout.trim().split("\n");
  assert.ok(paths.length > 1000);
  const faults = [];
  for (const path of paths) {
    const entries = (await Deno.readTextFile(path)).match(/^\s*(\[|[ACST]2? )/gm) ?? [];
    if (!entries.length) continue;
    const channels = await loadChannels(path, (fault) => faults.push(fault)).catch((
      error,
    ) => [faults.push(error.message)]);
    if (channels.length !== entries.length) faults.push(`${path}: ${channels.length} of ${entries.length}`);
  }
  assert.deepEqual(faults, []);
});
