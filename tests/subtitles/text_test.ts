import { SegmentRemuxer } from "../../pipeline/source/hls/segment_remuxer.ts";
import { joinBytes } from "../../pipeline/transport/bytes.ts";
import { plainTextOf } from "../../pipeline/transport/subtitles/text_markup.ts";
import { makeClip } from "../support/clips.ts";
import { probePackets } from "../support/packet_hashes.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { makeSubtitledClip } from "../support/subtitled_clip.ts";
import { assert, test } from "../support/test.ts";
import { textOf, watch } from "./watch.ts";

const utf8 = (text) => new TextEncoder().encode(text);

/** `texts` are WebVTT segments, by language. */
async function remux(clip, texts = {}) {
  const parts = [];
  const renditions = Object.keys(texts).map((language) => ({ kind: "subtitles", language }));
  const remuxer = new SegmentRemuxer((packets) => void parts.push(packets), [...renditions, {
    kind: "main",
  }]);
  for (const [index, bytes] of [...Object.values(texts).map(utf8), await Deno.readFile(clip)].entries()) {
    await remuxer.write(index, { discontinuity: 0, durationSeconds: 4 }, bytes);
  }
  await remuxer.finish();
  return joinBytes(parts);
}

test("each container's markup is stripped, and what only looks like markup stays", () => {
  for (
    const [codec, markup, text] of [
      ["subrip", '{\\an8}<i>a</i> <font color="red">b</font>\r\n1 < 2 <c>', "a b\n1 < 2 <c>"],
      ["webvtt", "<ruby>漢<rt>kan</rt></ruby><00:01.000> &#x41;&#66;&amp;lt; &odd;", "漢 AB&lt; &odd;"],
      ["ass", "1,0,Default,,0,0,0,,{\\pos(1,2)\\p1}m 0 0 l 9 9{\\p0}a, b\\N{\\i1}c\\hd", "a, b\nc d"],
      ["mov_text", "\0\x03a\x1bb\0\0\0\x08styl", "a b"],
      ["mov_text", "\0\0", ""],
    ]
  ) assert.equal(plainTextOf(codec, utf8(markup)), text);
});

test("WebVTT cues are listed and shown at their times, live and from a recording", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`, { seconds: 4, size: "160x90" });
  const [video] = (await probePackets(clip)).streams;
  const header = `WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:${video.packets[0].pts},LOCAL:00:00.000\n\n`;
  const live = await remux(clip, {
    en: `${header}00:01.000 --> 00:02.000\nNo`,
    de: `${header}00:01.000 --> 00:03.000\nEins\n\n00:01.500 --> 00:02.000\nZwölf`,
  });
  await Deno.writeFile(clip, live);
  const { code, stderr } = await yagi([clip, "--record", `${folder.path}/recorded.ts`]);
  assert.equal(code, 0, stderr);
  for (const bytes of [live, await Deno.readFile(`${folder.path}/recorded.ts`)]) {
    const { cues, tracks } = watch(bytes, { languages: ["de"] });
    assert.deepEqual(tracks.map(({ kind, language }) => `${kind} ${language}`), ["text eng", "text deu"]);
    assert.deepEqual(cues.map(textOf), ["Eins", "Eins\nZwölf", "Eins", ""]);
    cues.forEach(({ at }, index) => assert.ok(Math.abs(at - [1, 1.5, 2, 3][index]) <= 0.03, `${at}`));
  }
});

test("DVB subtitles in a transport segment pass through the remuxer", async () => {
  using folder = scratchFolder();
  const clip = await makeSubtitledClip(`${folder.path}/a.ts`, {
    seconds: 4,
    tracks: { eng: [{ from: 1.2, to: 2, x: 10 }] },
  });
  const { cues } = watch(await remux(clip));
  assert.equal(cues[0].bitmaps[0].x, 10);
  assert.deepEqual(cues, watch(await Deno.readFile(clip)).cues);
});
