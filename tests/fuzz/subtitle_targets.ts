// What is done with subtitles before and after FFmpeg's decoders.
import { cueOfAss } from "../../pipeline/decode/subtitles/ass_text.ts";
import { ChannelFilter } from "../../pipeline/decode/subtitles/caption_channels.ts";
import { CaptionFinder } from "../../pipeline/decode/subtitles/caption_data.ts";
import { DvbPageFilter, segmentsOf } from "../../pipeline/decode/subtitles/dvb_segments.ts";
import { TeletextPageFilter } from "../../pipeline/decode/subtitles/teletext_page.ts";
import { captionData, displaySet, dvbPayload, header, row, teletext } from "../subtitles/made_streams.ts";
import { formatPage } from "../../pipeline/decode/teletext/format_page.ts";
import { pageRows } from "../../pipeline/decode/teletext/page_text.ts";
import { Carousel } from "../../pipeline/transport/teletext/carousel.ts";
import { CODES, isViewerPage } from "../../pipeline/transport/teletext/teletext_packets.ts";
import { linesOf, UNITS } from "../teletext/made_service.ts";
import { assert } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";
import { mutateBytes } from "./mutate.ts";
import { REFUSED } from "./refusal.ts";

const CAPTIONS = captionData([0x14, 0x20], [0x41, 0x42]);
const PICTURES = [[0xb2], [6, 4, 17, 0xb5, 0, 0x31], [39 << 1, 1, 4, 17, 0xb5, 0, 0x31]].map((start) =>
  concat([0, 0, 1], start, CAPTIONS, [0x80, 0, 0, 1, 1, 0x88])
);
const ASS = String.raw`0,0,Default,,0,0,0,,{\an7}{\pos(38,182)}{\c&H00FFFF&}a\h{\i1}é\N\{b\}`;

function target(seeds, check) {
  return { share: 3, make: (random) => mutateBytes(random, random.pick(seeds), seeds), check };
}

export const SUBTITLE_TARGETS = {
  "dvb-subtitles": target(
    [dvbPayload(...[1, 2, 3].flatMap((id) => Object.values(displaySet(id))))],
    (bytes, random) => {
      const unit = new DvbPageFilter({ number: 1, ancillaryNumber: 2 }, random.oneIn(2)).take(bytes, 0);
      if (!unit) return REFUSED;
      const wholeBytes = segmentsOf(unit.bytes).reduce((sum, { bytes }) => sum + bytes.length, 0);
      assert.equal(wholeBytes + 1, unit.bytes.length, "a unit is whole segments");
    },
  ),
  teletext: target(
    [teletext(header(0x888), row(0x888, 20, "a"), row(0x888, 29, ""), header(0x100))],
    (bytes) => {
      const filter = new TeletextPageFilter(0x088);
      const unit = filter.take(bytes, 0) && filter.take(bytes, 0);
      if (!unit) return REFUSED;
      assert.ok(
        (unit.bytes.length + 45) % 184 === 0 && unit.bytes.length < 64 * 46,
        "libavcodec can take a page",
      );
    },
  ),
  "teletext-pages": target([linesOf(UNITS)], (bytes, random) => {
    const carousel = new Carousel();
    const lines = bytes.slice();
    // Chance seldom makes a valid Hamming code, so addresses and control bits would hardly ever change.
    for (let count = random.below(8); count > 0; count--) {
      lines[random.below(Math.ceil(lines.length / 42) + 1) * 42 + random.below(10)] = random.pick(CODES);
    }
    for (let at = 0; at + 42 <= lines.length; at += 42) carousel.push(lines, at);
    const all = carousel.numbers.flatMap((number) => carousel.subpagesOf(number));
    assert.equal(carousel.sizeBytes, all.reduce((sum, page) => sum + page.lines.length, 0));
    const shown = all.filter(({ number }) => isViewerPage(number));
    const page = shown.length
      ? formatPage(random.pick(shown), carousel, random.pick(["de", "ru", "ar"]))
      : null;
    if (!page) return REFUSED;
    assert.ok(
      /^(\P{Cc}{40}\n){25}$/u.test(`${pageRows(page).join("\n")}\n`),
      "a page is 25 rows of 40 characters",
    );
  }),
  captions: target(PICTURES, (bytes, random) => {
    const finder = new CaptionFinder();
    const found = ["mpeg2video", "h264", "hevc"].map((codec) => finder.tripletsOf({ codec, bytes })).find(
      Boolean,
    );
    if (!found) return REFUSED;
    assert.ok(
      found.length % 3 === 0 && new ChannelFilter(random.below(4)).take(found).length <= found.length,
    );
  }),
  "ass-text": target([new TextEncoder().encode(ASS)], (bytes) => {
    const { lines } = cueOfAss(new TextDecoder().decode(bytes));
    if (!lines) return REFUSED;
    for (const { text, colour } of lines.flat()) assert.ok(/^\P{Cc}+$/u.test(text) && colour >>> 24 === 0xff);
  }),
};
