// A subtitle rendition in MP4, by ISO/IEC 14496-30. ffmpeg writes none.
import { Buffer } from "node:buffer";

const words = (...values) =>
  Buffer.from(values.map((value) => value.toString(16).padStart(8, "0")).join(""), "hex");
function box(type, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([words(8 + body.length), Buffer.from(type), body]);
}
const cue = (text) => box("vttc", box("sttg", "line:90%"), box("payl", text));

const description = box("stsd", words(0, 1), box("wvtt", words(0, 1), box("vttC", "WEBVTT")));
const media = box("mdia", box("mdhd", words(0, 0, 0, 1000, 0, 0)), box("minf", box("stbl", description)));
export const WVTT_INIT = new Uint8Array(
  box("moov", box("trak", media), box("mvex", box("trex", words(0, 1, 1, 0, 0, 0)))),
);

const header = (flags, ...fields) => box("tfhd", words(flags, 1, ...fields));
const fragment = (boxes, samples) => [box("moof", box("traf", ...boxes)), box("mdat", ...samples)];
const [empty, hello] = [box("vtte"), cue("<i>Hello</i>")];
const both = Buffer.concat([cue("Two"), cue("at once")]);
/** The first fragment states each sample's duration and size, and the second has defaults and a time of 64 bits. */
export const WVTT_SEGMENT = new Uint8Array(Buffer.concat([
  ...fragment(
    [
      header(0x20000),
      box("tfdt", words(0, 0)),
      box("trun", words(0x301, 2, 0, 500, empty.length, 1000, hello.length)),
    ],
    [empty, hello],
  ),
  ...fragment([
    header(0x2001a, 1, 250, both.length),
    box("tfdt", words(1 << 24, 0, 1500)),
    box("trun", words(1, 1, 0)),
  ], [both]),
]));
