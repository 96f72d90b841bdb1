import { AudioDecoder } from "../../pipeline/decode/audio_decoder.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import { PcmSupply } from "../../pipeline/output/sound/pcm_supply.ts";
import { SimulatedSoundCard } from "../../pipeline/output/sound/sound_card.ts";
import { SoundFeed } from "../../pipeline/output/sound/sound_feed.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { makeClip } from "../support/clips.ts";
import { ffmpeg, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

function decodeAc3(bytes, frameBytes, format) {
  using decoder = new AudioDecoder(format);
  const parts = [];
  for (let at = 0; at < bytes.length; at += frameBytes) {
    assert.ok(decoder.send("ac3", addressOfBytes(bytes) + at, frameBytes));
    for (let samples; (samples = decoder.receive());) parts.push(...samples);
  }
  return Uint8Array.from(parts);
}

for (
  const [format, options] of [
    [{ rateHz: 48000, channels: 2, sampleBytes: 2 }, "-ar 48000 -ac 2 -f s16le"],
    [{ rateHz: 44100, channels: 1, sampleBytes: 4 }, "-ar 44100 -ac 1 -f s32le"],
  ]
) {
  test(`5.1 is resampled and mixed down as by ffmpeg ${options}`, async () => {
    using folder = scratchFolder();
    const tones = [200, 300, 500, 60, 700, 1100].map((hz) => `0.3*sin(2*PI*${hz}*t)`).join("|");
    await ffmpeg(`-f lavfi -i aevalsrc=${tones}:s=48000:c=5.1:d=0.5 -b:a 384k`, `${folder.path}/a.ac3`);
    const Samples = format.sampleBytes === 2 ? Int16Array : Int32Array;
    // Newer releases mix by the levels that the stream suggests, unless those are taken away.
    const theirs = new Samples(
      (await ffmpeg(`-i ${folder.path}/a.ac3 -af asidedata=mode=delete ${options} -`)).bytes.slice().buffer,
    );
    const ours = new Samples(decodeAc3(await Deno.readFile(`${folder.path}/a.ac3`), 1536, format).buffer);
    assert.ok(ours.length > 0.99 * theirs.length);
    assert.ok(
      ours.every((sample, index) => Math.abs(sample - theirs[index]) < 2 ** (8 * format.sampleBytes - 12)),
    );
  });
}

test("without its sound card a programme plays on, with one warning", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.m2t`, { seconds: 2.4 });
  const { code, stdout, stderr } = await yagi([
    clip,
    "--display",
    "none",
    "--audio-device",
    "absent",
    "--json",
  ]);
  assert.equal(code, 0);
  assert.equal(stderr.match(/Cannot open the sound device "absent"/g).length, 1);
  assert.equal(JSON.parse(stdout).video.decoded, 60);
});

test("a card that stalls without an error is given up", () => {
  const shared = SharedState.create();
  let nowUs = 0;
  let cardUs = 0;
  shared.clock.set(0, 0, 1);
  const card = new SimulatedSoundCard(() => cardUs);
  using feed = new SoundFeed(card, new PcmSupply(shared, card.format), shared, () => nowUs);
  const feedFor = (seconds, cardSpeed) => {
    for (let step = 0; step < seconds * 20; step++, nowUs += 50_000, cardUs += 50_000 * cardSpeed) {
      feed.feed();
    }
  };
  feedFor(2, 1);
  assert.throws(() => feedFor(1, 0), /timed out/);
});
