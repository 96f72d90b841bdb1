// A made-up television's EDID: 1080p50 and 60, BT.2020, HDR10 and HLG.
function block(parts) {
  const bytes = new Uint8Array(128);
  for (const [at, values] of Object.entries(parts)) bytes.set(values, Number(at));
  bytes[127] = -bytes.reduce((sum, byte) => sum + byte, 0);
  return [...bytes];
}

export const TELEVISION_EDID = Uint8Array.from([
  ...block({
    0: [0, 255, 255, 255, 255, 255, 255, 0, 0x64, 0x27],
    18: [1, 3, 0x80, 160, 90, 120, 0x0a],
    38: Array(16).fill(1),
    54: [
      0x02,
      0x3a,
      0x80,
      0xd0,
      0x72,
      0x38,
      0x2d,
      0x40,
      0x10,
      0x2c,
      0x45,
      0x80,
      0x40,
      0x84,
      0x63,
      0,
      0,
      0x1e,
    ],
    126: [1],
  }),
  ...block({
    0: [2, 3, 21, 0, 0x42, 31, 16, 0x65, 0x03, 0x0c, 0, 0x10, 0, 0xe3, 5, 0xc0, 0, 0xe3, 6, 0x0d, 1],
  }),
]);
