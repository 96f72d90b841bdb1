// What turns segments, cues and radio into a transport stream.
import { TextCueDecoder } from "../../pipeline/decode/subtitles/text_decoder.ts";
import { SegmentRemuxer } from "../../pipeline/source/hls/segment_remuxer.ts";
import { IcyFilter } from "../../pipeline/source/network/icy_metadata.ts";
import { RadioMuxer } from "../../pipeline/source/radio/radio_muxer.ts";
import { joinBytes } from "../../pipeline/transport/bytes.ts";
import { PacketReader } from "../../pipeline/transport/packets/packet_reader.ts";
import { encodeTextCue } from "../../pipeline/transport/subtitles/text_cue.ts";
import { plainTextOf } from "../../pipeline/transport/subtitles/text_markup.ts";
import { webVttCues } from "../../pipeline/transport/subtitles/webvtt.ts";
import { mp4WebVttCues } from "../../pipeline/transport/subtitles/webvtt_mp4.ts";
import { newTransportCounts } from "../../pipeline/transport/transport_counts.ts";
import { WVTT_INIT, WVTT_SEGMENT } from "../hls/wvtt.ts";
import { assert } from "../support/test.ts";
import { mutateBytes } from "./mutate.ts";
import { refusal, REFUSED } from "./refusal.ts";

const bytesOf = (text) => Uint8Array.from(text, (each) => each.charCodeAt(0));
const VTT = bytesOf(
  "WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:126000,LOCAL:00:00.000\n\n1\n00:00.100 --> 00:00:02.000 a:b\n<i>a</i>&#x41;\n\n",
);
const MARKUP = [
  "1,0,S,,0,0,0,,{\\p1}m 0{\\p0}a\\Nb",
  "<font a>b</font>{\\an8}",
  "\0\x02ab",
  "<rt>a</rt>&amp;",
].map(bytesOf);
const ADTS = "\xff\xf1\x4c\x80\x02\x1f\xfc123456789";
const PACKED = bytesOf(
  `ID3\x04\0\0\0\0\0\x3fPRIV\0\0\0\x35\0\0com.apple.streaming.transportStreamTimestamp\0\0\0\0\0\0\x02\0\0${
    ADTS.repeat(20)
  }`,
);
const BOXES = bytesOf("\0\0\0\x08styp\0\0\0\x01free\0\0\0\0\0\0\0\x10\0\0\0\x08moof\0\0\0\0mdat");
const STATION = bytesOf(`${ADTS.repeat(2)}\x01StreamTitle='\xe9';${ADTS.repeat(2)}\0`.repeat(4));
const RENDITIONS = [{ kind: "main" }, { kind: "audio", language: "de" }, { kind: "subtitles" }];

function checkOutput(parts) {
  const bytes = joinBytes(parts);
  if (bytes.length === 0) return REFUSED;
  const counts = newTransportCounts();
  const reader = new PacketReader(counts, { onPacket() {} });
  reader.push(bytes);
  reader.end();
  assert.deepEqual([counts.packets * 188, counts.continuityErrors, counts.transportErrors], [
    bytes.length,
    0,
    0,
  ]);
}

const target = (seeds, check) => ({
  share: 2,
  make: (random) => mutateBytes(random, random.pick(seeds), seeds),
  check,
});

export function remuxTargets(scratch) {
  const segments = [
    PACKED,
    BOXES,
    ...[0, 1, 3, 6].map((number) => Deno.readFileSync(`${scratch}/clip${number}.ts`)),
  ];
  return {
    "hls-segments": target(segments, async (bytes, random) => {
      const parts = [];
      const remuxer = new SegmentRemuxer((packets) => void parts.push(packets), RENDITIONS);
      let discontinuity = 0;
      for (const segment of [random.pick(segments), bytes, VTT, bytes, random.pick(segments)]) {
        const index = segment === VTT ? 2 : random.below(2);
        const info = {
          discontinuity: discontinuity += random.below(2),
          durationSeconds: 0.5,
          variant: random.below(2),
        };
        if (random.oneIn(8)) remuxer.skip(index, info);
        else await remuxer.write(index, info, segment).catch(refusal);
      }
      await remuxer.finish();
      return checkOutput(parts);
    }),
    "text-cues": target([VTT, ...MARKUP], (bytes, random) => {
      const text = plainTextOf(random.pick(["subrip", "webvtt", "ass", "mov_text"]), bytes);
      const cues = [{ text, durationTicks: 0 }, ...webVttCues(new TextDecoder().decode(bytes))];
      const decoder = new TextCueDecoder();
      for (const unit of [bytes, ...cues.map(encodeTextCue)]) {
        for (const span of decoder.decode(unit, 0)?.cue.lines.flat() ?? []) {
          assert.match(span.text, /^\P{Cc}+$/u);
        }
      }
    }),
    "webvtt-mp4": target([Uint8Array.from([...WVTT_INIT, ...WVTT_SEGMENT])], (bytes) => {
      for (const { text, ptsTicks, durationTicks } of mp4WebVttCues(bytes, bytes)) {
        assert.ok(text && Number.isFinite(ptsTicks) && durationTicks > 0);
      }
    }),
    radio: target([STATION, PACKED], (bytes, random) => {
      const muxer = new RadioMuxer("A station");
      const parts = [];
      for (const intervalBytes of [2 * ADTS.length, 1 + random.below(500)]) {
        const filter = new IcyFilter(intervalBytes);
        for (const piece of filter.piecesOf(bytes)) parts.push(muxer.push(piece, filter.title));
        parts.push(muxer.endConnection());
      }
      return checkOutput(parts);
    }),
  };
}
