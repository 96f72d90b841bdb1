// What a logo's server can send.
import { readImageHeader } from "../../appliance/channels/logos/image_header.ts";
import { assert } from "../support/test.ts";
import { mutateBytes } from "./mutate.ts";
import { REFUSED } from "./refusal.ts";

const HEADERS = [
  "\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\xdc\0\0\0\x84\x08\x06",
  "\xff\xd8\xff\xe0\0\x04ab\xff\xff\xc0\0\x11\x08\0\x84\0\xdc\x03",
  "GIF89a\xdc\0\x84\0\0",
  ...["VP8 ", "VP8L", "VP8X"].map((chunk) => `RIFF\0\0\0\0WEBP${chunk}${"\x01".repeat(16)}`),
].map((text) => Buffer.from(text, "latin1"));

export const LOGO_TARGET = {
  share: 1,
  make: (random) => mutateBytes(random, random.pick(HEADERS), [[0], [0xff, 0xc0], [0xff, 0xff]]),
  check(bytes) {
    const header = readImageHeader(bytes);
    if (!header) return REFUSED;
    assert.match(header.type, /^image\/(png|jpeg|gif|webp)$/);
    assert.ok(header.width >= 1 && header.height >= 1);
  },
};
