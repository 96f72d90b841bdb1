import fc from "fast-check";
import { decodeAtscStrings, decodeAtscText } from "../../pipeline/transport/atsc_text.ts";
import { MultiplexProbe } from "../../pipeline/transport/multiplex_probe.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { check } from "./collect.ts";
import { concat, Multiplexer, section, uint16 } from "./multiplexer.ts";

const ascii = (text) => new TextEncoder().encode(text);
const segment = (compression, mode, hex) =>
  concat([compression, mode, hex.length / 2], Uint8Array.fromHex(hex));
const english = (...segments) => concat([1], ascii("eng"), [segments.length], ...segments);

// libucsi, of dvb-apps, decodes the Huffman cases to the same words.
const CASES = [
  ["Latin-1", [segment(0, 0, "4e69f16f")], "Niño"],
  ["a Unicode page, then another segment", [segment(0, 4, "1c3840"), segment(0, 0, "21")], "Мир!"],
  ["UTF-16", [segment(0, 0x3f, "d55cad6d")], "한국"],
  ["the title coding", [segment(1, 0, "4328dc84d4")], "The next"],
  ["the title coding, with the mode 0xFF", [segment(1, 0xff, "390b5be1f19597b0")], "NBC Nightly News"],
  [
    "the description coding, with escapes",
    [segment(2, 0, "5e57299e2122a61f2bebbbbebdd762feb19e813d47953d4788ba")],
    "A quiz of 20 questions, live from Zzyzx.",
  ],
  ["an escape sequence", [segment(0, 0, "1b5b324a0a41")], "[2J A"],
  ["an unknown coding", [segment(7, 0, "41"), segment(0, 0, "42")], "B"],
];
for (const [name, segments, text] of CASES) {
  test(`ATSC text: ${name}`, () => assert.equal(decodeAtscText(english(...segments)), text));
}

test("ATSC text comes in the language asked for, or else the first", () => {
  const bytes = concat([2], ascii("eng"), [1], segment(0, 0, "41"), ascii("spa"), [1], segment(0, 0, "42"));
  assert.deepEqual(["spa", "fra"].map((language) => decodeAtscText(bytes, language)), ["B", "A"]);
});

test("no bytes make ATSC text throw or let a control code through", () => {
  check(fc.property(fc.nat(2), fc.uint8Array({ maxLength: 60, size: "max" }), (compression, bytes) => {
    for (const input of [bytes, english(segment(compression, 0, bytes.toHex()))]) {
      for (const { language, text } of decodeAtscStrings(input)) {
        assert.doesNotMatch(language + text, /\p{Cc}/u);
      }
    }
  }));
});

function namesIn(bytes) {
  const probe = new MultiplexProbe();
  probe.push(bytes);
  return probe.end().services.map(({ name }) => name);
}

test("a VCT names only its own multiplex's services, by the extended name if it must", () => {
  const entry = (name, streamId, descriptors) =>
    concat(
      [...name.padEnd(7, "\0")].flatMap((letter) => uint16(letter.charCodeAt(0))),
      [
        0xf0,
        0x08,
        0x01,
        4,
        0,
        0,
        0,
        0,
        ...uint16(streamId),
        0,
        1,
        0x0d,
        0xc2,
        0,
        1,
        0xfc,
        descriptors.length,
      ],
      descriptors,
    );
  const extended = english(segment(1, 0, "390b5be1f19597b0"));
  const body = concat([0, 2], entry("", 1, [0xa0, extended.length, ...extended]), entry("Other", 2, []), [
    0xfc,
    0,
  ]);
  const bytes = new Multiplexer().tables([[2, 0x100]]).sections(0x1ffb, section(0xc9, 1, body)).take();
  assert.deepEqual(namesIn(bytes), ["NBC Nightly News"]);
});

sampleTest("a real VCT names its services", () => {
  assert.deepEqual(namesIn(Deno.readFileSync(`${SAMPLES}/ts/us-atsc-wnet-psip.ts`)), [
    "WNET-HD",
    "KIDS",
    "V-Me",
  ]);
});
