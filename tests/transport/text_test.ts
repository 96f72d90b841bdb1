import fc from "fast-check";
import { MultiplexProbe } from "../../pipeline/transport/multiplex_probe.ts";
import { CHARACTER_SETS, decodeDvbText, foldName } from "../../pipeline/transport/text.ts";
import { assert, test } from "../support/test.ts";
import { check } from "./collect.ts";
import { Multiplexer, section } from "./multiplexer.ts";

const CASES = [
  ["ISO 6937 accents", "cf43 c26165 c875 cb63 c220", "Čáeüç´"],
  ["ISO 6937 letters and signs", "e8 f9 fb a4 a3 d5", "Łøß€£♪"],
  ["ISO 8859-5", "01 bcd8e0", "Мир"],
  ["ISO 8859-7", "03 c5d1d4", "ΕΡΤ"],
  ["ISO 8859-9 with emphasis codes", "05 86 ddfe 87", "İş"],
  ["ISO 8859-11", "07 e4b7c2", "ไทย"],
  ["ISO 8859-15", "0b a4", "€"],
  ["ISO 8859-2 by its long selector", "100002 a3f364bc", "Łódź"],
  ["UCS-2", "11 e086 4e2d 0041 e08a 0042", "中A B"],
  ["KS X 1001", "12 e086 c7d1b1b9 41", "한국A"],
  ["GB 2312", "13 d6d0 e087 cec4", "中文"],
  ["Big5", "14 a4a4a4e5", "中文"],
  ["the Big5 subset as UCS-2", "14 516c 8996", "公視"],
  ["UTF-8", "15 c3a9 ee828a e282ac", "é €"],
  ["a line break and an escape sequence", "41 8a 42 1b 5b 9b 43", "A B[C"],
  ["a reserved table", "08 41", ""],
  ["compressed text", "1f 01 41", ""],
];

for (const [name, hex, text] of CASES) {
  test(`DVB text: ${name}`, () => {
    assert.equal(decodeDvbText(Buffer.from(hex.replaceAll(" ", ""), "hex")), text);
  });
}

test("no bytes make the text decoder throw or let a control code through", () => {
  check(
    fc.property(fc.nat(0x21), fc.uint8Array(), (selector, bytes) => {
      assert.doesNotMatch(decodeDvbText(Uint8Array.of(selector, ...bytes)), /\p{Cc}|undefined/u);
    }),
    1000,
  );
});

test("names compare without case, accents or extra spaces", () => {
  assert.equal(foldName(" ČT  Déčko Łódź Straße"), foldName("ct decko lodz STRASSE"));
  assert.notEqual(foldName("ČT 1"), foldName("ČT 2"));
});

const OVERRIDES = [
  ["no set named", "ddfe", "ISO-8859-9", "İş"],
  ["the wrong set named", "01 cce8f0", "windows-1251", "Мир"],
  ["the wrong set named by the long selector", "100001 86 edc9d2 87", "KOI8-R", "Мир"],
  ["Latin-1 called UTF-8", "15 54e96ce9", "ISO-8859-1", "Télé"],
  ["true UTF-8 stays", "15 c3a9", "ISO-8859-5", "é"],
  ["UTF-8 without its selector stays", "54c3a96cc3a9", "ISO-8859-5", "Télé"],
  ["UCS-2 stays", "11 4e2d", "ISO-8859-5", "中"],
  ["Chinese that could be UTF-8", "c2a5", "GB2312", "楼"],
  ["UTF-8 without its selector needs none", "54c3a96cc3a9", undefined, "Télé"],
];
for (const [name, hex, characterSet, text] of OVERRIDES) {
  test(`overriding the character set: ${name}`, () => {
    assert.equal(decodeDvbText(Uint8Array.fromHex(hex.replaceAll(" ", "")), characterSet), text);
  });
}

test("every character set that can be chosen decodes, and lets no control code through", () => {
  const everyByte = Uint8Array.from({ length: 257 }, (_, at) => at === 0 ? 0x41 : at - 1);
  for (const name of CHARACTER_SETS) assert.match(decodeDvbText(everyByte, name), /^A\P{Cc}+$/u, name);
});

test("the override reaches the names that a probe gives", () => {
  const probe = new MultiplexProbe({ characterSet: "windows-1251" });
  const sdt = section(0x42, 1, [0, 1, 0xff, 0, 1, 0xfc, 0x80, 8, 0x48, 6, 1, 0, 3, 0xcc, 0xe8, 0xf0]);
  probe.push(new Multiplexer().tables([[2, 0x100]]).sections(0x11, sdt).take());
  assert.equal(probe.end().services[0].name, "Мир");
});
