// Passthrough and 5.1 on the kernel's loopback card.
import { inBox } from "../support/box.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { burstsIn, encodeTones, framesOf, tonesIn } from "../support/sound.ts";
import { assert, test } from "../support/test.ts";

/** What the card is given for three seconds of a 5.1 programme. */
async function capture(folder, codec, settings) {
  const coded = await encodeTones(`-f ${codec}`, { seconds: 3 });
  await Deno.writeFile(`${folder}/coded`, coded);
  await ffmpeg(`-f ${codec} -i ${folder}/coded -c copy -f mpegts ${folder}/clip.m2t`);
  await Deno.writeTextFile(
    `${folder}/yagi.toml`,
    `${settings}\naudio_device = "tee:'hw:Loopback,0',sent,raw"\n`,
  );
  const { code, stderr } = await inBox(folder, "yagi clip.m2t");
  assert.equal(code, 0, stderr);
  return { coded, sent: await Deno.readFile(`${folder}/sent`) };
}

for (const codec of ["ac3", "eac3"]) {
  test(`ffmpeg decodes ${codec} that was passed through to the same sound`, async () => {
    using folder = scratchFolder();
    const { coded, sent } = await capture(folder.path, codec, `passthrough = ["${codec}"]`);
    const decode = async (format, parts) => {
      await Deno.writeFile(`${folder.path}/in`, await new Blob(parts).bytes());
      return (await ffmpeg(`-f ${format} -i ${folder.path}/in -f s16le -`)).bytes;
    };
    const payloads = burstsIn(sent).map(({ payload }) => payload);
    const frames = framesOf(coded).map(({ bytes }) => bytes);
    console.log(`${payloads.length} of ${frames.length} frames`);
    // The clock does not wait for a card that is slow to open.
    assert.ok(payloads.length > 0.8 * frames.length);
    // Older ffmpeg cannot read E-AC-3 bursts.
    const heard = codec === "ac3" ? await decode("spdif", [sent]) : await decode(codec, payloads);
    const original = await decode(codec, frames.slice(-payloads.length));
    assert.ok(heard.length === original.length && heard.every((byte, index) => byte === original[index]));
  });
}

test("5.1 reaches the card in ALSA's order", async () => {
  using folder = scratchFolder();
  const { sent } = await capture(folder.path, "ac3", "audio_channels = 6");
  assert.equal(tonesIn(sent, 6, 1.5), "200 300 700 1100 500 60");
});
