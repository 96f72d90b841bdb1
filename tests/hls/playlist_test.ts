import {
  alignedSegment,
  cursorAfter,
  liveStart,
  nextStep,
  transfer,
} from "../../pipeline/source/hls/cursor.ts";
import { parsePlaylist } from "../../pipeline/source/hls/playlist.ts";
import { ladderOf, renditionsOf, withinScreen } from "../../pipeline/source/hls/stream_choice.ts";
import { assert, test } from "../support/test.ts";

const parse = (...lines) =>
  parsePlaylist({ text: lines.join("\n"), url: new URL("http://127.0.0.1/?t=abc") }, "It");

/** Two-second segments named by their numbers. */
function live(first, count, { sequence = first, dated = false, end = "" } = {}) {
  const date = dated ? `#EXT-X-PROGRAM-DATE-TIME:${new Date(2000 * first).toISOString()}` : "";
  const segments = Array.from({ length: count }, (_, at) => `#EXTINF:2,\n${first + at}`);
  return parse("#EXT-X-TARGETDURATION:20", `#EXT-X-MEDIA-SEQUENCE:${sequence}`, date, ...segments, end);
}
const brief = (step) => step.segment ? `${step.segment.uri}${step.jump ? ` ${step.jump}` : ""}` : step;

test("a sloppy playlist is read", () => {
  const { segments, hasEnded } = parse(
    "\ufeff#EXT-X-TARGETDURATION: 4\r",
    '#EXT-X-DEFINE:QUERYPARAM="t"',
    '#EXT-X-KEY:METHOD=AES-128, URI="k,1", IV=0X1f,',
    '#EXT-X-PART:DURATION=0.2,URI="part"',
    "#EXTINF: 3.5 no comma\r\n  a.ts?token={$t}  \r\n\r",
    "#EXT-X-KEY:METHOD=NONE\n#EXT-X-BYTERANGE:10@5\n#EXTINF:-1,\nb.ts",
    "#EXT-X-DISCONTINUITY\n#EXT-X-GAP\n#EXT-X-BYTERANGE:7\nb.ts\n#EXT-X-ENDLIST",
  );
  assert.deepEqual(segments[0].key, { uri: "k,1", iv: Uint8Array.from([...Array(15).fill(0), 31]) });
  assert.deepEqual(
    segments.map((
      each,
    ) => [each.uri, each.durationSeconds, each.range?.offset, each.isGap, each.discontinuitySequence]),
    [["a.ts?token=abc", 3.5, undefined, false, 0], ["b.ts", 4, 5, false, 0], ["b.ts", 4, 15, true, 1]],
  );
  assert.deepEqual([segments[1].key, hasEnded], [undefined, true]);
});

test("DRM is refused by name, unless a plain key is offered beside it", () => {
  const key = (attributes) => `#EXT-X-KEY:URI="k",${attributes}`;
  const widevine = key('METHOD=SAMPLE-AES-CTR,KEYFORMAT="urn:uuid:edef8ba9-79d6-4ace-a3c8-27dcd51d21ed"');
  for (
    const [line, message] of [
      [widevine, /Widevine/],
      [key('METHOD=SAMPLE-AES,KEYFORMAT="com.apple.streamingkeydelivery"'), /FairPlay/],
      [key('METHOD=SAMPLE-AES,KEYFORMAT="com.microsoft.playready"'), /PlayReady/],
      [key('METHOD=AES-128,KEYFORMAT="other"'), /unknown DRM/],
      [key("METHOD=SAMPLE-AES"), /SAMPLE-AES/],
    ]
  ) assert.throws(() => parse("#EXTINF:1,\nclear", line, "#EXTINF:1,\na"), { code: "scrambled", message });
  assert.equal(parse(key("METHOD=AES-128"), widevine, "#EXTINF:1,\na").segments[0].key.uri, "k");
});

test("a playlist past a limit is refused", () => {
  for (
    const [text, message] of [
      ["#EXTINF:1,\n" + "a\n".repeat(100_001), /100000 segments/],
      ["#EXT-X-STREAM-INF:BANDWIDTH=1\na\n".repeat(513), /512 variants/],
      [`#EXTINF:1,\n${"a".repeat(17_000)}`, /16384 characters/],
      [`#EXT-X-DEFINE:NAME="a",VALUE="${"a".repeat(16_000)}"\n#${"{$a}".repeat(9999)}`, /variables/],
    ]
  ) assert.throws(() => parse(text), { code: "unsupported", message });
});

test("the next segment is found as a live playlist slides, lags, skips, restarts and ends", () => {
  assert.equal(liveStart(live(100, 10)).uri, "107");
  const cursor = cursorAfter(live(100, 5).segments.at(-1));
  for (
    const [playlist, expected, isStalled] of [
      [live(101, 5), "105"],
      [live(100, 5), "wait", true],
      [live(98, 5), "wait"],
      [live(102, 5, { sequence: 100 }), "105"],
      [live(107, 5), "107 gap"],
      [live(9000, 5), "9002 restart"],
      [live(0, 5), "2 restart"],
      [live(98, 5), "100 restart", true],
      [live(100, 5, { end: "#EXT-X-ENDLIST" }), "end"],
      [live(0, 0), "wait"],
    ]
  ) assert.equal(brief(nextStep(playlist, cursor, isStalled)), expected);
});

test("playlists whose numbers differ are matched by date, or else from their ends", () => {
  for (const [dated, other, expected] of [[true, 101, "103"], [false, 100, "103"]]) {
    const [from, to] = [live(100, 6, { dated }), live(other, 6, { dated, sequence: 7 })];
    assert.equal(brief(nextStep(to, transfer(cursorAfter(from.segments[2]), from, to))), expected);
    assert.equal(alignedSegment(to, from, from.segments[3]).uri, expected);
  }
  const [from, lagging] = [live(100, 6, { dated: true }), live(99, 6, { dated: true, sequence: 7 })];
  const cursor = transfer(cursorAfter(from.segments[5]), from, lagging);
  assert.equal(nextStep(lagging, cursor), "wait");
  assert.equal(brief(nextStep(live(101, 6, { dated: true, sequence: 9 }), cursor)), "106");
});

test("variants are limited by the screen and by what Yagi decodes", () => {
  const variant = (height, codecs, rate = height) =>
    `#EXT-X-STREAM-INF:BANDWIDTH=${rate},RESOLUTION=${
      height * 16 / 9
    }x${height},CODECS="${codecs}"\n${codecs}-${height}`;
  const playlist = parse(
    '#EXT-X-STREAM-INF:BANDWIDTH=1,CODECS="mp4a.40.2"\nsound',
    ...[1080, 360, 720].map((height) => variant(height, "avc1")),
    ...[1080, 2160].map((height) => variant(height, "hvc1")),
    variant(1080, "avc1,ac-4", 5000),
    variant(4320, "av01"),
  );
  const usable = (screen) =>
    withinScreen(ladderOf(playlist, screen, "It"), screen).map(({ uri }) => uri).join();
  assert.equal(usable({ width: 720, height: 576 }), "avc1-360,avc1-720");
  assert.equal(usable({ width: 1920, height: 1080 }), "avc1-360,avc1-720,avc1-1080");
  assert.equal(usable(null), "hvc1-1080,hvc1-2160");
  assert.throws(() => ladderOf(parse(variant(720, "av01.0")), null, "It"), /av01/);
});

test("eight languages are kept, the viewer's among them", () => {
  const playlist = parse(
    ..."aa ab af ak am an ar as av de-AT".split(" ").map((code) =>
      `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="__proto__",NAME="${code}",LANGUAGE="${code}",URI="${code}"`
    ),
    '#EXT-X-STREAM-INF:AUDIO="__proto__"\nvideo',
  );
  const kept = renditionsOf(playlist, playlist.variants[0], "audio", ["ger"]);
  assert.equal(kept.map(({ language }) => language).join(" "), "aa ab af ak am an ar de");
});
