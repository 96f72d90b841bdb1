// What fuzzing has found, each in its smallest form.
import { linesOf } from "../../appliance/channels/entries.ts";
import { parseSettings } from "../../appliance/settings/parse_settings.ts";
import { parseInfo } from "../../pipeline/storage/vdr_info.ts";
import { readMarks } from "../../pipeline/storage/marks.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { demux } from "../transport/collect.ts";
import { concat, MPEG2_SEQUENCE, mpeg2Picture, Multiplexer } from "../transport/multiplexer.ts";

function refusalOf(text) {
  try {
    parseSettings(text, "f");
  } catch (error) {
    assert.equal(error.code, "bad-settings", error.stack);
    return error.message;
  }
  assert.fail(`${text.slice(0, 80)} was accepted`);
}

test("a setting of the wrong shape is refused with its line", () => {
  for (
    const [text, pattern] of [
      [`display.name = "kms"`, /^f:1: display cannot be a table: choose from auto/],
      [`display = ["kms"]`, /^f:1: display cannot be a list/],
      [`[[dish]]\nsatellite = { east = 19.2 }`, /^f:2: satellite cannot be a table/],
      [`[[dish]]\nsatellite = [{}]`, /^f:2: satellite cannot be a list/],
      [`dish = 2024-01-01`, /^f:1: dish cannot be 2024-01-01/],
      [`adapter = nan`, /^f:1: adapter cannot be NaN/],
      [`source${".a".repeat(50_000)} = 1`, /^f:1: source cannot be a table/],
    ]
  ) assert.match(refusalOf(text), pattern);
});

test("a long key or value is cut short in a refusal", () => {
  const long = "x".repeat(100_000);
  for (const text of [`${long} = 1`, `display = "${long}"`, `adapter = "${long}"`]) {
    assert.match(refusalOf(text), /^f:1: .{1,40}"x{60}…".{1,900}$/);
  }
});

test("a mistake after a value of very many lines is refused without a search for its line", () => {
  const afterLines = (count) => refusalOf(`source = """${"\n".repeat(count)}a"""\nadapter = "one"`);
  assert.match(afterLines(50), /^f:52: adapter cannot be "one"/);
  assert.match(afterLines(500_000), /^f: adapter cannot be "one"/);
});

test("a PID that a PMT lists twice is one stream", () => {
  const multiplexer = new Multiplexer().tables([[0x05, 0x100], [0x02, 0x100], [0x03, 0x100]]);
  for (const number of [0, 1, 2]) {
    multiplexer.video(0x100, concat(MPEG2_SEQUENCE, mpeg2Picture(number, 1)), { pts: 3600 * number });
  }
  const { services, video } = demux(multiplexer.take());
  assert.deepEqual([services.at(-1).service.streams.map(({ codec }) => codec), video.length], [
    ["mpeg2video"],
    3,
  ]);
});

test("a recording whose data has no frames has no entries", () => {
  using folder = scratchFolder();
  Deno.writeFileSync(`${folder.path}/00001.ts`, new Uint8Array(4000));
  Deno.writeFileSync(`${folder.path}/index`, new Uint8Array(3));
  using seekable = openSeekable(folder.path);
  assert.deepEqual(
    [seekable.entryAt(0), seekable.entryAfter(0), seekable.startSeconds, seekable.endSeconds],
    [
      null,
      null,
      0,
      0,
    ],
  );
});

test("a frame rate that is next to nothing is not believed", () => {
  assert.deepEqual(["1e-308", "0.0000001", "0.2"].map((rate) => parseInfo(`F ${rate}`).framesPerSecond), [
    25,
    25,
    0.2,
  ]);
});

test("a long run of carriage returns is so many lines", () => {
  assert.deepEqual([...linesOf(`a\r\r\nb${"\r".repeat(2_000_000)}c`)].map(({ line }) => line), [
    1,
    2,
    2_000_002,
  ]);
});

test("a mark's comment may be anything", async () => {
  using folder = scratchFolder();
  Deno.writeTextFileSync(`${folder.path}/marks`, `25${" ".repeat(500_000)}a\u2028b\n`);
  assert.deepEqual(await readMarks(folder.path), [{ seconds: 1, comment: "a\u2028b" }]);
});
