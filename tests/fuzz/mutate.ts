// Damage of three kinds: to bytes, to the order of things, and to the words of a text.
import { joinBytes } from "../../pipeline/transport/bytes.ts";

const EDGE_BYTES = [0, 1, 2, 3, 0x0f, 0x10, 0x1f, 0x47, 0x7f, 0x80, 0xb7, 0xb8, 0xf0, 0xfe, 0xff];
const EDGE_WORDS = [
  ..."0 -0 -1 1 255 256 8191 8192 65535 65536 2147483648 4294967295 9007199254740993".split(" "),
  ..."1e308 1e-308 1e999 0.0000001 0x 0xffffffffff nan inf NaN Infinity null true 1979-05-27".split(" "),
  ..."__proto__ constructor toString valueOf length $& $` % %zz".split(" "),
  ..."\"'\\[]{}=:;,.|#@&?/-+ \t\r\n\0\x1b\x85\xa0\u2028\u202e\ufeff\u0301İß٣😀",
  "\ud800",
  "9".repeat(400),
  "",
];

function repeated(bytes, count) {
  return joinBytes(new Array(count).fill(bytes));
}

/** `tokens` are byte strings that mean something to the parser. */
export function mutateBytes(random, original, tokens = [[0]]) {
  let bytes = Uint8Array.from(original);
  for (let left = random.size(8); left > 0; left--) {
    // Headers are at the front.
    const at = random.oneIn(2) ? random.below(bytes.length) : random.size(bytes.length) - 1;
    const replace = (count, part) =>
      bytes = joinBytes([bytes.subarray(0, at), Uint8Array.from(part), bytes.subarray(at + count)]);
    random.pick([
      () => bytes[at] ^= 1 << random.below(8),
      () => bytes[at] = random.below(256),
      () => bytes[at] = random.pick(EDGE_BYTES),
      () => bytes[at] += random.below(9) - 4,
      () => bytes.fill(random.pick([0, 0xff]), at, at + random.size(64)),
      () => replace(random.size(400), []),
      () => replace(random.below(8), random.bytes(random.size(32))),
      () => replace(random.below(8), random.pick(tokens)),
      () => replace(0, repeated(random.span(bytes, 200), random.size(40))),
      () => random.oneIn(3) && replace(Infinity, []),
    ])();
  }
  return bytes;
}

/** Drops, repeats, moves or changes items. `other` gives an item from elsewhere. */
export function mutateList(random, original, change, other) {
  const items = [...original];
  for (let left = random.size(6); left > 0; left--) {
    const at = random.below(items.length);
    if (items.length && !random.oneIn(3)) items[at] = change(items[at]);
    else {
      random.pick([
        () => items.splice(at, random.size(4)),
        () => items.splice(at, 0, ...random.span(items, 8)),
        () => items.splice(random.below(items.length), 0, ...items.splice(at, 1)),
        () => items.splice(at, 0, other()),
      ])();
    }
  }
  return items;
}

const wordsOf = (text) => text.match(/[\p{L}\d_]+|./gsu) ?? [];

/** A text made from `seeds`. Now and then a part is repeated up to `maxCharacters`, to show up slow parsing. */
export function mutateText(random, seeds, maxCharacters) {
  const otherWord = () =>
    random.oneIn(2)
      ? random.pick(EDGE_WORDS)
      : random.pick(wordsOf(random.span(random.pick(seeds), 400))) ?? "";
  const otherLine = () => random.pick(random.pick(seeds).split("\n"));
  const changeLine = (line) => mutateList(random, wordsOf(line), otherWord, otherWord).join("");
  const text = mutateList(random, random.pick(seeds).split("\n"), changeLine, otherLine).join("\n");
  if (!random.oneIn(40)) return text;
  const words = wordsOf(text);
  const at = random.below(words.length);
  const part = random.oneIn(3) ? otherWord() : words.slice(at, at + random.size(30)).join("");
  const length = random.oneIn(20) ? maxCharacters : random.size(maxCharacters);
  return words.toSpliced(at, 0, part.repeat(Math.max(0, length - text.length) / (part.length || 1))).join("");
}

/** The text as a file: mostly UTF-8, and sometimes in another encoding or damaged. */
export function encodeSomehow(random, text) {
  const bytes = Buffer.from(text, random.oneIn(10) ? random.pick(["utf16le", "latin1"]) : "utf8");
  return random.oneIn(10) ? mutateBytes(random, bytes, [[0xff, 0xfe], [0xef, 0xbb, 0xbf]]) : bytes;
}
