// HLS playlists, and what is decided from them.
import {
  alignedSegment,
  cursorAfter,
  liveStart,
  nextStep,
  transfer,
} from "../../pipeline/source/hls/cursor.ts";
import { parsePlaylist } from "../../pipeline/source/hls/playlist.ts";
import { ladderOf, renditionsOf, withinScreen } from "../../pipeline/source/hls/stream_choice.ts";
import { assert } from "../support/test.ts";
import { mutateText } from "./mutate.ts";

const SEEDS = [
  `#EXTM3U
#EXT-X-DEFINE:NAME="token",VALUE="abc"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Deutsch",LANGUAGE="de-DE",DEFAULT=YES,URI="de.m3u8?{$token}"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="English",LANGUAGE="en",FORCED=NO,URI="en.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=800000,RESOLUTION=640x360,CODECS="avc1.4d401e,mp4a.40.2",AUDIO="a",SUBTITLES="s"
low.m3u8
#EXT-X-STREAM-INF:AVERAGE-BANDWIDTH=5000000,RESOLUTION=1920x1080,FRAME-RATE=50.0,CODECS="av01.0,ec-3"
high.m3u8`,
  `#EXTM3U
#EXT-X-TARGETDURATION:4
#EXT-X-MEDIA-SEQUENCE:1700
#EXT-X-DISCONTINUITY-SEQUENCE:3
#EXT-X-KEY:METHOD=AES-128,URI="key",IV=0x000102030405060708090a0b0c0d0e0f
#EXT-X-MAP:URI="all.mp4",BYTERANGE="720@0"
#EXT-X-PROGRAM-DATE-TIME:2026-01-01T12:00:00.000Z
#EXTINF:4.0,
#EXT-X-BYTERANGE:1000@720
all.mp4
#EXT-X-DISCONTINUITY
#EXT-X-KEY:METHOD=NONE
#EXT-X-GAP
#EXTINF:3.96,title
b.m4s
#EXTINF:4,
c.m4s`,
  `#EXTM3U\n#EXT-X-PLAYLIST-TYPE:VOD\n#EXTINF:10,\n1.ts\n#EXTINF:2.5,\n2.ts\n#EXT-X-ENDLIST`,
];
const url = new URL("http://127.0.0.1/index.m3u8");
const parse = (text) => parsePlaylist({ text, url }, "The playlist");

function check(text, random) {
  const playlist = parse(text);
  if (playlist.kind === "multivariant") {
    const screen = random.pick([null, { width: 1280, height: 720 }]);
    const variant = random.pick(withinScreen(ladderOf(playlist, screen, "The playlist"), screen));
    assert.ok(Number.isFinite(variant.bitsPerSecond), "there is a variant, and it has a rate");
    assert.ok(renditionsOf(playlist, variant, "audio", ["de"]).length <= 8);
    return;
  }
  assert.ok(playlist.targetSeconds >= 0.5 && Number.isFinite(playlist.durationSeconds), "times are numbers");
  if (!playlist.segments.length) return;
  for (const { sequence, range: { offset = 0, length = 0 } = {} } of playlist.segments) {
    assert.ok(
      [sequence, offset, length].every((count) => Number.isInteger(count) && count >= 0),
      "counts are whole",
    );
  }
  const other = parse(random.pick(SEEDS.slice(1)));
  for (const [from, to] of [[playlist, other], [other, playlist]]) {
    assert.ok(to.segments.includes(alignedSegment(to, from, liveStart(from))));
    const step = nextStep(to, transfer(cursorAfter(random.pick(from.segments)), from, to), random.oneIn(2));
    assert.ok(typeof step === "string" || to.segments.includes(step.segment));
  }
}

export const HLS_TARGET = { share: 16, make: (random) => mutateText(random, SEEDS, 2 ** 20), check };
