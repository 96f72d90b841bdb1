import { cueOfAss } from "../../pipeline/decode/subtitles/ass_text.ts";
import { CaptionFinder } from "../../pipeline/decode/subtitles/caption_data.ts";
import { ffmpeg } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";
import { captionData, captioned, pairs } from "./made_streams.ts";
import { textOf, watch } from "./watch.ts";

const [LOAD, SHOW, ERASE, TEXT_MODE] = [0x20, 0x2f, 0x2c, 0x2a].map((code) => [0x14, code]);
const [BOTTOM_ROW, TOP_ROW_ITALIC] = [[0x14, 0x60], [0x11, 0x4e]];
const second = ([first, code]) => [first | 8, code];

sampleTest("both fields' captions have every screen that ffmpeg finds", async () => {
  const path = `${SAMPLES}/ts/h264-cea608-two-channels.ts`;
  for (const [id, field] of [["cc1", "first"], ["cc3", "second"]]) {
    const { stdout } = await ffmpeg(
      `-data_field ${field} -f lavfi -i movie=${path}[out+subcc] -map s -f ass -`,
    );
    const { cues, tracks } = watch(Deno.readFileSync(path), { id });
    assert.deepEqual(tracks.map(({ id }) => id), ["cc1", "cc3"]);
    const screens = [...stdout.matchAll(/^Dialogue: 0,.*?,0:00:(.*?),Default,,0,0,0,,(.*)/gm)];
    assert.ok(screens.length >= 3);
    // Its roll-up screens are those at each carriage return, and end there.
    for (const [, endSeconds, ass] of screens) {
      const text = ass.replace(/\{.*?\}/g, "").split("\\N").map((line) => line.trim()).filter(Boolean).join(
        "\n",
      );
      assert.equal(textOf(cues.findLast(({ at }) => at < Number(endSeconds))), text);
    }
  }
});

test("four channels are kept apart from each other, from text and from XDS, in the presentation order", () => {
  const stream = captioned(
    pairs(
      LOAD,
      BOTTOM_ROW,
      "one, ",
      second(LOAD),
      second(TOP_ROW_ITALIC),
      "two",
      TEXT_MODE,
      "text",
      LOAD,
      "<i>",
      SHOW,
      second(SHOW),
      ERASE,
    ),
    pairs(
      [0x15, 0x20],
      BOTTOM_ROW,
      "three",
      [1, 3],
      "title",
      [0x0f, 9],
      [0x15, 0x2f],
      [0x1d, 0x20],
      second(BOTTOM_ROW),
      "four",
      [0x1d, 0x2f],
    ),
  );
  const shown = (id) => watch(stream, { id }).cues;
  const timed = (id) => shown(id).map((cue) => [cue.at, textOf(cue)]);
  assert.deepEqual(timed("cc1"), [[0.6, "one, <i>"], [0.68, ""]]);
  assert.deepEqual(shown("cc2"), [
    { at: 0.64, kind: "text", place: "top", lines: [[{ text: "two", colour: 0xffff_ffff, italic: true }]] },
  ]);
  assert.deepEqual([timed("cc3"), timed("cc4")], [[[0.4, "three"]], [[0.6, "four"]]]);
  const off = watch(stream, { wanted: "off" });
  assert.deepEqual([off.tracks.map(({ id }) => id), off.units], [["cc1", "cc2", "cc3", "cc4"], []]);
  assert.deepEqual(watch(captioned([])).tracks, [], "padding is no track");
});

test("captions are found behind other SEI messages, and in a second field", () => {
  const message = (pair) => [4, 17, 0xb5, 0, 0x31, ...captionData(pair), 0x80];
  for (const [codec, sei, slice] of [["h264", [6], [0x65]], ["hevc", [39 << 1, 1], [19 << 1, 1]]]) {
    const field = (pair) => [0, 0, 1, ...sei, 5, 3, 0, 0, 3, 1, ...message(pair), 0, 0, 1, ...slice, 0x88];
    const bytes = concat(field([0x61, 0x62]), field([0x64, 0x67]));
    assert.deepEqual([...new CaptionFinder().tripletsOf({ codec, bytes })], [
      0xfc,
      0x61,
      0x62,
      0xfc,
      0x64,
      0x67,
    ]);
  }
});

test("braces and backslashes from the air stay text", () => {
  assert.equal(
    textOf(cueOfAss(String.raw`0,0,Default,,0,0,0,,{\an2}\{\\i1\}\h{a}\b\N` + "\x1b[0m")),
    "{\\i1} {a}\\b\n[0m",
  );
});
