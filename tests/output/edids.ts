// EDIDs of made-up displays.
function block(parts) {
  const bytes = new Uint8Array(128);
  for (const [at, values] of Object.entries(parts)) bytes.set(values, Number(at));
  bytes[127] = -bytes.reduce((sum, byte) => sum + byte, 0);
  return [...bytes];
}

/** 1080p50 and 60, BT.2020, HDR10 and HLG. */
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

/** A detailed timing. Each axis is its active size, front porch, sync width and back porch. */
function timing(clockKhz, horizontal, vertical, flags = 0x1e) {
  const [[, hFront, hSync], [, vFront, vSync]] = [horizontal, vertical];
  const sizes = ([active, ...blanking]) => {
    const blank = blanking[0] + blanking[1] + blanking[2];
    return [active & 255, blank & 255, active >> 8 << 4 | blank >> 8];
  };
  const [widthMm, heightMm] = [800, 450];
  return [
    [clockKhz / 10 & 255, clockKhz / 10 >> 8, sizes(horizontal), sizes(vertical)],
    [hFront & 255, hSync & 255, vFront << 4 | vSync, hFront >> 8 << 6 | hSync >> 8 << 4],
    [widthMm & 255, heightMm & 255, widthMm >> 8 << 4 | heightMm >> 8, 0, 0, flags],
  ].flat(2);
}

/** `vics` are CTA-861's numbers for modes. `established` is the bit mask of old VESA modes, besides 640x480. */
function edid({ name, timings, vics, maxClockMhz, established = 0 }) {
  const descriptor = (tag, bytes) => [0, 0, 0, tag, 0, ...bytes, ...Array(13 - bytes.length).fill(0x20)];
  const dataBlock = (tag, bytes) => [tag << 5 | bytes.length, ...bytes];
  const dataBlocks = [
    dataBlock(2, vics),
    dataBlock(1, [0x09, 0x07, 0x07]), // Stereo PCM
    dataBlock(3, [0x03, 0x0c, 0, 0x10, 0, 0, Math.min(maxClockMhz, 300) / 5]), // HDMI, at address 1.0.0.0
    maxClockMhz > 340 ? dataBlock(3, [0xd8, 0x5d, 0xc4, 1, maxClockMhz / 5, 0x80, 0]) : [], // HDMI 2.0
    dataBlock(7, [0, 0x4a]), // The RGB range can be chosen
  ].flat();
  const unused = [0, 0, 0, 0x10, ...Array(14).fill(0)];
  const [first, second = unused] = timings;
  return Uint8Array.from([
    ...block({
      0: [0, 255, 255, 255, 255, 255, 255, 0, 0x64, 0x27, name.length, 0, 0, 0, 0, 0, 1, 30],
      18: [1, 3, 0x80, 80, 45, 120, 0x0e],
      25: [0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54], // sRGB
      35: [0x20, established],
      38: Array(16).fill(1),
      54: [...first, ...second],
      90: descriptor(0xfd, [23, 76, 15, 135, Math.ceil(maxClockMhz / 10), 0, 0x0a]),
      108: descriptor(0xfc, [...new TextEncoder().encode(`${name}\n`)]),
      126: [1],
    }),
    ...block({ 0: [2, 3, 4 + dataBlocks.length, 0xc0, ...dataBlocks] }),
  ]);
}

/** 480p, 576p, 720p and 1080i, at 60 and 50 Hz. */
const HD_READY_VICS = [3, 18, 4, 19, 5, 20];
/** 1080p at 60, 50, 24, 25 and 30 Hz. */
const FULL_HD_VICS = [16, 31, 32, 33, 34];
/** 2160p at 60, 50, 24, 25 and 30 Hz. */
const UHD_VICS = [97, 96, 93, 94, 95];

/** Prefers its panel's 1360x768, which it has at 60 Hz only. */
export const HD_READY_EDID = edid({
  name: "HD ready",
  timings: [timing(85_500, [1360, 64, 112, 256], [768, 3, 6, 18])],
  vics: HD_READY_VICS,
  maxClockMhz: 150,
});

/** Prefers 2160p60, and also has 2560x1440 at 59.95 Hz for computers. */
export const UHD_EDID = edid({
  name: "UHD",
  timings: [
    timing(594_000, [3840, 176, 88, 296], [2160, 8, 10, 72]),
    timing(241_500, [2560, 48, 32, 80], [1440, 3, 5, 33], 0x1a),
  ],
  vics: [...UHD_VICS, ...FULL_HD_VICS, ...HD_READY_VICS],
  maxClockMhz: 600,
});

/** 1080p60, with 50 Hz only in SD, and 1024x768 and 1280x1024 at 75 Hz. */
export const MONITOR_EDID = edid({
  name: "Monitor",
  timings: [timing(148_500, [1920, 88, 44, 148], [1080, 4, 5, 36])],
  vics: [16, 4, 3, 18],
  maxClockMhz: 170,
  established: 0x03,
});
