// The limits of docs/limits.md that the tests of their own parts do not reach.
import { parseChannels } from "../../appliance/channels/parse_channels.ts";
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { encodeIndex, INDEX_ENTRY_BYTES } from "../../pipeline/storage/vdr_index.ts";
import { readInfo } from "../../pipeline/storage/vdr_info.ts";
import { FrameIndex, MAX_SEARCHED_FRAMES } from "../../pipeline/storage/frame_index.ts";
import { listRecordings } from "../../pipeline/storage/library.ts";
import { MAX_MARKS, readMarks, writeMarks } from "../../pipeline/storage/marks.ts";
import { readResumeSeconds } from "../../pipeline/storage/resume.ts";
import { Segments } from "../../pipeline/storage/segments.ts";
import { fetchText } from "../../pipeline/network/fetch_text.ts";
import { MAX_RECOGNISERS } from "../../pipeline/transport/pid_census.ts";
import { MAX_NIT_BYTES } from "../../pipeline/transport/tables/network_tables.ts";
import { MAX_SERVICES, MAX_STREAMS } from "../../pipeline/transport/tables/service_tables.ts";
import {
  MAX_KIND_BYTES,
  MAX_PARAMETER_SET_BYTES,
  ParameterSets,
} from "../../pipeline/transport/video/parameter_sets.ts";
import { descriptor, nit, surveyOf } from "../scan/network.ts";
import { mustRun, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { demux, probe } from "../transport/collect.ts";
import { concat, mp2Frame, Multiplexer, pat, pmt, sdt, section, uint16 } from "../transport/multiplexer.ts";

const range = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);

test("a section of 4096 bytes is read, and a longer one is counted", () => {
  const outcomes = [4096, 4097].map((bytes) => {
    const padded = section(0, 1, [0, 1, 0xe0, 0x20, ...new Array(bytes - 16).fill(0)]);
    const { services, errors } = probe(new Multiplexer().sections(0, padded).take());
    return [services.length, errors.droppedSections];
  });
  assert.deepEqual(outcomes, [[1, 0], [0, 1]]);
});

test("streams beyond the limit are counted, and a later service still has its first", () => {
  const ids = range(12, 1);
  const multiplexer = new Multiplexer().sections(0, pat(ids.map((id) => [id, 0x20 + id])));
  for (const id of ids) multiplexer.sections(0x20 + id, pmt(id, range(512, 0x100).map((pid) => [2, pid])));
  const { services, errors } = probe(multiplexer.take());
  const whole = MAX_STREAMS / 512;
  assert.deepEqual(services.map(({ streams }) => streams.length), ids.map((id) => id <= whole ? 512 : 2));
  assert.equal(errors.droppedSections, ids.length - whole);
});

test("names beyond the limit of services are counted", () => {
  const multiplexer = new Multiplexer();
  for (const number of range(4)) {
    multiplexer.sections(0x11, sdt(range(200, 1 + 200 * number).map((id) => [id, "A"]), { number, last: 3 }));
  }
  const bytes = multiplexer.take();
  assert.deepEqual([surveyOf(bytes).services.length, probe(bytes).errors.droppedSections], [MAX_SERVICES, 1]);
});

test("NITs are kept up to their limit, and other networks cannot crowd out the multiplex's own", () => {
  const multiplexer = new Multiplexer();
  const entries = range(15).map((id) => [id, descriptor(0x80, new Array(250).fill(0))]);
  for (const tableId of [0x41, 0x40]) {
    for (const number of range(256)) multiplexer.sections(0x10, nit(entries, { tableId, number, last: 255 }));
  }
  const { network, otherNetworks } = surveyOf(multiplexer.take());
  const kept = entries.length * Math.floor(MAX_NIT_BYTES / nit(entries).length);
  assert.deepEqual([network.length, otherNetworks.length], [kept, kept]);
});

test("only so many PIDs are recognised at a time", () => {
  const recognised = (others) => {
    const multiplexer = new Multiplexer();
    for (const pid of range(others, 0x200)) multiplexer.audio(pid, new Uint8Array(20), { pts: 0 });
    multiplexer.audio(0x100, concat(...range(8).map(() => mp2Frame())), { pts: 0 });
    return probe(multiplexer.take()).services.length;
  };
  assert.deepEqual([MAX_RECOGNISERS - 1, MAX_RECOGNISERS].map(recognised), [1, 0]);
});

test("parameter sets are remembered up to their limits, the latest first", () => {
  const sets = new ParameterSets(1);
  sets.keep(0, 0, new Uint8Array(MAX_PARAMETER_SET_BYTES + 1));
  assert.equal(sets.complete, false);
  for (const id of range(256)) sets.keep(0, id, new Uint8Array(MAX_PARAMETER_SET_BYTES).fill(id));
  const kept = MAX_KIND_BYTES / MAX_PARAMETER_SET_BYTES;
  assert.deepEqual([sets.toBytes().length, sets.toBytes().at(-1)], [MAX_KIND_BYTES + 4 * kept, 255]);
});

test("an audio frame takes substreams up to 32 KiB", () => {
  const eac3 = (isDependent) =>
    concat([0x0b, 0x77], uint16(isDependent << 14 | 511), [0x34, 0x80], new Uint8Array(1018));
  const frame = concat(eac3(false), ...range(40).map(() => eac3(true)));
  const multiplexer = new Multiplexer().tables([[0x87, 0x100]]);
  for (const number of range(3)) multiplexer.pes(0x100, 0xbd, frame, { pts: 2880 * number });
  assert.deepEqual(demux(multiplexer.take()).audio.map(({ bytes }) => bytes.length), [
    32_768,
    32_768,
    32_768,
  ]);
});

test("too many marks are refused, and the old ones stay", async () => {
  using folder = scratchFolder();
  const marks = (count, comment) => range(count).map((seconds) => ({ seconds, comment }));
  await writeMarks(folder.path, marks(MAX_MARKS));
  await assert.rejects(writeMarks(folder.path, marks(MAX_MARKS + 1)), /over 50000 marks/);
  await assert.rejects(writeMarks(folder.path, marks(2, "é".repeat(2 ** 18))), /over 1 MiB/);
  assert.equal((await readMarks(folder.path)).length, MAX_MARKS);
  Deno.writeTextFileSync(`${folder.path}/marks`, "1\n".repeat(MAX_MARKS + 1));
  await assert.rejects(readMarks(folder.path), /over 50000 marks/);
});

test("a recording's small files are read only so far", async () => {
  using folder = scratchFolder();
  for (const [name, text] of Object.entries({ info: "T Title\n", marks: "1\n", resume: "I 50\n" })) {
    Deno.writeTextFileSync(`${folder.path}/${name}`, text);
    Deno.truncateSync(`${folder.path}/${name}`, 2 ** 33);
  }
  await assert.rejects(readMarks(folder.path), /up to 1 MiB/);
  assert.deepEqual([readInfo(folder.path).title, await readResumeSeconds(folder.path)], ["Title", 0]);
});

test("a pipe in the place of a recording's file is not waited for", async () => {
  using folder = scratchFolder();
  Deno.writeFileSync(`${folder.path}/00001.ts`, new Uint8Array(188));
  await mustRun("mkfifo", ["info", "index", "resume", "00002.ts"], { cwd: folder.path });
  const { stdout } = await yagi(["recordings", folder.path, "--json"], {
    signal: AbortSignal.timeout(30_000),
  });
  assert.deepEqual(JSON.parse(stdout).map(({ bytes }) => bytes), [188]);
});

test("an index is searched only so far for an independent frame", () => {
  using folder = scratchFolder();
  Deno.writeFileSync(`${folder.path}/00001.ts`, new Uint8Array(188));
  Deno.writeFileSync(`${folder.path}/index`, encodeIndex([{ fileNumber: 1, offset: 0, keyframe: true }]));
  Deno.truncateSync(`${folder.path}/index`, 2 * MAX_SEARCHED_FRAMES * INDEX_ENTRY_BYTES);
  using file = Deno.openSync(`${folder.path}/index`);
  using segments = new Segments(folder.path);
  const index = new FrameIndex(file, segments);
  assert.deepEqual(index.keyframeFrom(MAX_SEARCHED_FRAMES - 1, -1), { frame: 0, position: 0 });
  assert.equal(index.keyframeFrom(MAX_SEARCHED_FRAMES, -1), null);
});

test("a library is searched 16 folders down", async () => {
  using folder = scratchFolder();
  for (const path of [`${folder.path}${"/a".repeat(16)}`, `${folder.path}${"/b".repeat(17)}`]) {
    Deno.mkdirSync(path, { recursive: true });
    Deno.writeFileSync(`${path}/00001.ts`, new Uint8Array(188));
  }
  assert.deepEqual((await listRecordings(folder.path)).map(({ title }) => title), ["a"]);
});

test("settings of over 1 MiB, and a channel of over 256 keys, are refused", async () => {
  using folder = scratchFolder();
  Deno.writeTextFileSync(`${folder.path}/yagi.toml`, "#".repeat(2 ** 20 + 1));
  await assert.rejects(loadSettings({ config: `${folder.path}/yagi.toml` }), /over the limit of 1 MiB/);
  const { problems } = parseChannels(`[A]\n${range(257).map((key) => `K${key} = 1`).join("\n")}`);
  assert.deepEqual(problems.at(-1), { line: 258, cause: "a channel has at most 256 keys" });
});

test("a server that redirects for ever, or sends endless headers, is given up", async () => {
  let redirects = 0;
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    if (url.endsWith("/headers")) return new Response("", { headers: { filler: "x".repeat(2 ** 20) } });
    return new Response(null, { status: 302, headers: { location: `/${++redirects}` } });
  });
  for (const path of ["loop", "headers"]) {
    const url = `http://127.0.0.1:${server.addr.port}/${path}`;
    await assert.rejects(fetchText({ url }, { maxBytes: 100 }), { code: "network" });
  }
  assert.equal(redirects, 21);
});
