// An EDID with a serial number in every place that has room for one.
const ascii = (text) => [...new TextEncoder().encode(text)];
const display = (tag, text) => [0, 0, 0, tag, 0, ...ascii(`${text}\n`.padEnd(13))];
const data = (tag, ...payload) => [tag << 5 | payload.length, ...payload];
const TIMING_1080P50 = [2, 58, 128, 208, 114, 56, 45, 64, 16, 44, 69, 128, 160, 90, 0, 0, 0, 30];

function block(bytes) {
  const whole = Uint8Array.from({ length: 128 }, (_, index) => bytes[index] ?? 0);
  whole[127] = -whole.reduce((sum, byte) => sum + byte);
  return [...whole];
}

/** Each planted serial has "ZQ" in it, which is "5a 51" in a dump. */
export function privateEdid() {
  const blocks = [
    ...data(2, 0x9f, 16, 19),
    ...data(1, 0x09, 7, 7, 0x15, 7, 80),
    ...data(3, 0x03, 0x0c, 0, 0x20, 0, 0, 60),
    // Microsoft's block, with its container id.
    ...data(3, 0x5c, 0x12, 0xca, 3, 0, ...ascii("ZQcontainer-id-1")),
    ...data(7, 6, 0x0d, 1),
    ...data(7, 0x22, ...ascii("ZQ-ext")),
  ];
  return Uint8Array.from([
    ...block([
      ...[
        0,
        255,
        255,
        255,
        255,
        255,
        255,
        0,
        0x64,
        0x27,
        0x34,
        0x12,
        ...ascii("ZQ77"),
        9,
        30,
        1,
        3,
        0x80,
        121,
        68,
        120,
        10,
      ],
      ...Array(13).fill(0),
      ...Array(16).fill(1),
      ...TIMING_1080P50,
      ...display(0xfc, "Lounge TV"),
      ...display(0xff, "ZQ123456"),
      ...display(0xfe, "ZQ-text"),
      2,
    ]),
    ...block([2, 3, 4 + blocks.length, 0x40, ...blocks, ...TIMING_1080P50, ...display(0xff, "ZQ654321")]),
    // DisplayID, with its product identification.
    ...block([0x70, 0x12, 15, 0, 0, 0, 0, 12, ...ascii("YAG12ZQ88"), 9, 20, 0]),
  ]);
}
