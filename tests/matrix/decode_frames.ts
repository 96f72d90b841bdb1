// decode_frames.ts FILE: runs inside a system, and writes frames.json and decoded.pcm.
// With no clock, a slow processor skips no frame.
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { pixelFormatName } from "../../ffi/ffmpeg/avutil.ts";
import { release } from "../../ffi/ffmpeg/release.ts";
import { addressOfBytes, Struct } from "../../ffi/memory.ts";
import { AudioDecoder } from "../../pipeline/decode/audio_decoder.ts";
import { openSoftwareDecoder } from "../../pipeline/decode/software_decoder.ts";
import { demux } from "../transport/collect.ts";
import { samplesOf } from "./likeness.ts";

function describe(frame) {
  const { width, height, interlaced, pixelAspect, pts } = frame;
  const { data, linesize } = release().avutil.AVFrame;
  const format = pixelFormatName(frame.format);
  const pitch = frame.struct.i32(linesize);
  const luma = new Uint8Array(Struct.at(frame.struct.pointerAt(data), pitch * height).view.buffer);
  const facts = { width, height, format, interlaced, pixelAspect };
  return { pts, facts, luma: samplesOf(luma, pitch, facts) };
}

const { video, audio } = demux(Deno.readFileSync(Deno.args[0]));
const frames = [];
if (video.length > 0) {
  using decoder = openSoftwareDecoder(video[0].codec);
  using frame = new Frame();
  for (const coded of [...video, null]) {
    if (coded) decoder.send(addressOfBytes(coded.bytes), coded.bytes.length, coded.ptsTicks);
    else decoder.drain();
    while (decoder.receive(frame) === "frame") frames.push(describe(frame));
  }
}
Deno.writeTextFileSync("frames.json", JSON.stringify({ ffmpeg: release().name, frames }));

using sound = new AudioDecoder({ rateHz: 48_000, channels: 2, sampleBytes: 2 });
const parts = [];
for (const { codec, bytes } of audio) {
  sound.send(codec, addressOfBytes(bytes), bytes.length);
  for (let samples; (samples = sound.receive());) parts.push(samples.slice());
}
Deno.writeFileSync("decoded.pcm", await new Blob(parts).bytes());
