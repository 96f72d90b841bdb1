// Subtitles in the shapes that ffmpeg cannot encode.
import {
  concat,
  MP2_TICKS,
  mp2Frame,
  MPEG2_SEQUENCE,
  mpeg2Picture,
  Multiplexer,
  pmt,
  uint16,
} from "../transport/multiplexer.ts";

export const SIDE_PID = 0x102;
export const ascii = (text) => [...text].map((character) => character.charCodeAt(0));

const bitsOf = (byte) => Array.from({ length: 8 }, (_, bit) => byte >> bit & 1);
const odd = (byte) => bitsOf(byte).reduce((a, b) => a ^ b) ? byte : byte | 0x80;
const reversed = (byte) => parseInt(bitsOf(byte).join(""), 2);

/** EN 300 706 section 8.2. */
function hamming(nibble) {
  const [a, b, c, d] = bitsOf(nibble);
  const bits = [1 ^ a ^ c ^ d, a, 1 ^ a ^ b ^ d, b, 1 ^ a ^ b ^ c, c, 0, d];
  bits[6] = bits.reduce((x, y) => x ^ y, 1);
  return parseInt(bits.reverse().join(""), 2);
}

export function unit(page, row, nibbles, text) {
  const coded = [page >> 8 & 7 | (row & 1) << 3, row >> 1, ...nibbles].map(hamming);
  return [
    3,
    44,
    0xe7,
    0xe4,
    ...[...coded, ...ascii(text.padEnd(40 - nibbles.length)).map(odd)].map(reversed),
  ];
}

/** It erases the page, and flags it as subtitles. `alphabet` is C12 to C14, with C12 as the lowest bit. */
export const header = (page, alphabet = 0) =>
  unit(page, 0, [page & 15, page >> 4 & 15, 0, 8, 0, 8, 1, alphabet << 1], "");
export const row = (page, number, text) => unit(page, number, [], `\x0b\x0b${text}\x0a\x0a`);
export const teletext = (...units) => concat([0x10], ...units);
export const teletextDescriptor = (...pages) => [
  ...[0x56, 5 * pages.length],
  ...pages.flatMap(([language, type, page]) => [...ascii(language), type << 3 | page >> 8 & 7, page & 0xff]),
];

/** Sound from `startTicks`, with each `[seconds, payload, pts]` on `SIDE_PID` at its place in the stream. */
export function withSound(
  descriptor,
  packets,
  { seconds = 4, startTicks = 900_000, mux = new Multiplexer(), declaredAtSeconds = 0, moreStreams = [] } =
    {},
) {
  const streams = [[0x03, 0x101], [0x06, SIDE_PID, descriptor], ...moreStreams];
  const lateTicks = Math.ceil(declaredAtSeconds * 90_000 / MP2_TICKS) * MP2_TICKS;
  mux.tables(lateTicks ? streams.slice(0, 1) : streams);
  const waiting = [...packets];
  const stamp = (ticks) => Math.round(startTicks + ticks) % 2 ** 33;
  for (let ticks = 0; ticks < seconds * 90_000; ticks += MP2_TICKS) {
    if (lateTicks && ticks === lateTicks) mux.sections(0x20, pmt(1, streams, { version: 1 }));
    while (waiting[0]?.[0] * 90_000 <= ticks) {
      const [at, payload, pts = stamp(at * 90_000)] = waiting.shift();
      mux.pes(SIDE_PID, 0xbd, payload, { pts });
    }
    mux.audio(0x101, mp2Frame(), { pts: stamp(ticks) });
  }
  return mux.take();
}

/** A/53's user data for one pair of bytes in each field. */
export function captionData(first = [0, 0], second = [0, 0]) {
  return [...ascii("GA94"), 3, 0x42, 0xff, 0xfc, ...first.map(odd), 0xfd, ...second.map(odd), 0xff];
}

/** Control codes are arrays, and text is strings. */
export const pairs = (...parts) =>
  parts.flatMap((part) =>
    Array.isArray(part) ? [part] : part.match(/..?/g).map((two) => ascii(two.padEnd(2, "\0")))
  );

/** MPEG-2 at 25 pictures a second with a pair a field in each, sent out of order as B pictures are. */
export function captioned(firstField, secondField = []) {
  const mux = new Multiplexer().tables([[0x02, 0x100]]);
  for (let sent = 0; sent < 61; sent++) {
    const shown = sent === 0 ? 0 : sent % 3 === 1 ? sent + 2 : sent - 1;
    const picture = mpeg2Picture(shown, 1);
    const data = [0, 0, 1, 0xb2, ...captionData(firstField[shown], secondField[shown])];
    const bytes = concat(MPEG2_SEQUENCE, picture.subarray(0, 17), data, picture.subarray(17));
    mux.video(0x100, bytes, { pts: 90_000 + shown * 3600 });
  }
  return mux.take();
}

export const dvbDescriptor = (...tracks) => [
  ...[0x59, 8 * tracks.length],
  ...tracks.flatMap(([language, type, ...pages]) => [...ascii(language), type, ...pages.flatMap(uint16)]),
];
export const segment = (type, pageId, body) =>
  concat([0x0f, type], uint16(pageId), uint16(body.length), body);
export const dvbPayload = (...segments) => concat([0x20, 0], ...segments, [0xff]);

/** Four pixels by two in the default colours, for two seconds. */
export function displaySet(pageId, { x = 0, version = 0 } = {}) {
  const line = [0x11, 0x12, 0x34, 0x00, 0xf0];
  return {
    page: segment(0x10, pageId, [2, version << 4 | 0x08, 0, 0, ...uint16(x), 0, 0]),
    region: segment(0x11, pageId, [0, version << 4, 0, 4, 0, 2, 0x48, 0, 0, 0, 0, 1, 0, 0, 0, 0]),
    object: segment(0x13, pageId, [0, 1, version << 4, 0, 5, 0, 5, ...line, ...line]),
  };
}
