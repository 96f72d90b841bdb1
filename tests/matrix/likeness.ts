// How alike two pictures or sounds are. Releases and processors round MPEG-2 and sound differently.

/** A prime, so that the samples fall on every place within a block and on both fields. */
const SAMPLE_STEP = 17;
const WINDOW_SAMPLES = 2048;

/** A grid of a plane's values, on the scale of eight bits. */
export function samplesOf(plane, pitch, { width, height, format }) {
  const isDeep = format.includes("10");
  const samples = [];
  for (let y = 0; y < height; y += SAMPLE_STEP) {
    for (let x = 0; x < width; x += SAMPLE_STEP) {
      const at = y * pitch + (isDeep ? 2 * x : x);
      samples.push(isDeep ? (plane[at] + 256 * plane[at + 1]) / 4 : plane[at]);
    }
  }
  return samples;
}

export function psnrDb(actual, expected) {
  const squares = expected.reduce((sum, value, index) => sum + (value - actual[index]) ** 2, 0);
  return 10 * Math.log10(255 ** 2 * expected.length / squares);
}

/** 16-bit stereo, less the silence with which Yagi keeps a card running. On arm64 FFmpeg rounds silence down to -1. */
export function withoutSilence(bytes) {
  const isSound = (pair) => Math.abs(pair << 16 >> 16) > 1 || Math.abs(pair >> 16) > 1;
  return new Int16Array(new Int32Array(bytes.buffer, 0, bytes.length >> 2).filter(isSound).buffer);
}

function snrDbAtBestPlace(window, expected) {
  const energy = window.reduce((sum, value) => sum + value ** 2, 0);
  let least = energy;
  for (let start = 0; start + window.length <= expected.length; start += 2) {
    let squares = 0;
    for (let at = 0; at < window.length && squares < least; at++) {
      squares += (window[at] - expected[start + at]) ** 2;
    }
    least = Math.min(least, squares);
  }
  return 10 * Math.log10(energy / least);
}

/** The median, over windows spread through `actual`, of how well each is found in `expected`. */
export function soundSnrDb(actual, expected) {
  const ratios = [0.1, 0.3, 0.5, 0.7, 0.9].map((share) => {
    const start = 2 * Math.floor(share * (actual.length - WINDOW_SAMPLES) / 2);
    return snrDbAtBestPlace(actual.subarray(start, start + WINDOW_SAMPLES), expected);
  });
  return ratios.sort((a, b) => a - b)[2];
}
