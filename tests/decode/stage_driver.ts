// Drives a video stage by hand, with real coded pictures, and stands in for hardware that misbehaves.
import { Decoder } from "../../ffi/ffmpeg/avcodec.ts";
import { Frame, FrameView } from "../../ffi/ffmpeg/frame.ts";
import { release } from "../../ffi/ffmpeg/release.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import { VideoStage } from "../../pipeline/decode/video_stage.ts";
import { STATES } from "../../pipeline/playback/state_machine.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { makeClip } from "../support/clips.ts";
import { ffmpeg, ffprobe, scratchFolder } from "../support/programs.ts";

/** As ffmpeg's own demultiplexer cuts them, timed from `fromUs`. */
export async function packetsOf(path, fromUs = 0) {
  const { packets, streams } = await ffprobe(
    path,
    "-select_streams v:0 -show_entries packet=size,pts,flags:stream=codec_name",
  );
  const { bytes } = await ffmpeg(`-i ${path} -map 0:v:0 -c copy -f rawvideo -`);
  let end = 0;
  return packets.map(({ size, pts, flags }) => ({
    codec: streams[0].codec_name,
    timeUs: fromUs + (pts - packets[0].pts) * 100 / 9,
    keyframe: flags.includes("K"),
    bytes: bytes.subarray(end, end += Number(size)),
  }));
}

export async function clipPackets(video, { frames = 30, size = "96x64", fromUs = 0 } = {}) {
  using folder = scratchFolder();
  return await packetsOf(
    await makeClip(`${folder.path}/a.ts`, { video, audio: null, size, seconds: frames / 25 }),
    fromUs,
  );
}

export function openStage(hwdec, hardware, nowUs) {
  const shared = SharedState.create();
  const reports = [];
  const stage = new VideoStage(shared, { hwdec }, (report) => reports.push(report), hardware, nowUs);
  const run = (pictures) => {
    for (let sleepMs = 0; sleepMs === 0 || shared.videoPackets.length > 0;) {
      sleepMs = stage.step();
      if (!shared.pictures.hasItem()) continue;
      const frame = new FrameView(shared.pictures.headFrameAddress);
      const { width, height, pixelAspect, colourMatrix } = frame;
      pictures.push({ timeUs: shared.pictures.headTimeUs, width, height, pixelAspect, colourMatrix });
      frame.clear();
      shared.pictures.pop();
    }
  };
  return {
    shared,
    step: () => stage.step(),
    routes: () => reports.flatMap(({ route }) => route ?? []),
    messages: () =>
      reports.filter(({ message }) => message).map(({ type, message }) => `${type}: ${message}`),
    setState: (state) => shared.main.stateIndex = STATES.indexOf(state),
    /** Ends the stream after the packets, and gives the pictures. */
    play(packets) {
      const pictures = [];
      for (const packet of [...packets, { ...packets[0], bytes: new Uint8Array(0) }]) {
        shared.videoPackets.tryPush({ ...packet, generation: shared.main.generation }, packet.bytes);
        run(pictures);
      }
      return pictures;
    },
    [Symbol.dispose]: () => stage[Symbol.dispose](),
  };
}

/** Like stock V4L2: a frame keeps only its picture and its timestamp, and one without gets 0. */
function stripProperties(frame) {
  const { AVFrame, INTERLACED_OFFSET } = release().avutil;
  frame.pts = frame.pts > 0 ? frame.pts : 0;
  for (const offset of [INTERLACED_OFFSET, AVFrame.sample_aspect_ratio, AVFrame.colorspace]) {
    frame.struct.setI32(offset, 0);
  }
}

/**
 * Software decoders in the place of each route's. A route's `isMute(decoder)` loses a frame and `isFull(decoder)`
 * turns a packet away. The vaapi one takes only yuv420p.
 */
export function fakeHardware(faultsByRoute, hwdec = "auto") {
  const opened = [];
  const offers = new Map();
  class Faulty extends Decoder {
    packets = 0;
    offered = 0;
    flushes = 0;
    closed = false;
    get framesPerSecond() {
      return this.isWrapper ? NaN : super.framesPerSecond;
    }
    offer(...args) {
      this.offered++;
      return this.isFull?.(this) ? "full" : (this.packets++, super.offer(...args));
    }
    receive(into) {
      let received;
      while ((received = super.receive(into)) === "frame" && this.isMute?.(this)) into.clear();
      if (received === "frame" && this.isWrapper) stripProperties(into);
      return received;
    }
    reset() {
      this.flushes++;
      super.reset();
    }
    [Symbol.dispose]() {
      this.closed = true;
      super[Symbol.dispose]();
    }
  }
  const offer = (route, decoder) =>
    route === "vaapi"
      ? { route, decoder, pixelFormat: "yuv420p", device: {} }
      : { route, decoder, pixelFormat: null, device: null };
  return {
    hwdec,
    opened,
    offers: (codec) =>
      offers.get(codec) ??
        offers.set(codec, Object.keys(faultsByRoute).map((route) => offer(route, codec))).get(codec),
    open({ route, decoder, device }, { width, height }) {
      const facts = {
        index: opened.length,
        isWrapper: !device,
        size: `${width}x${height}`,
        ...faultsByRoute[route],
      };
      opened.push(Object.assign(new Faulty(decoder, { threads: "1", flags2: "+showall" }), facts));
      return opened.at(-1);
    },
    [Symbol.dispose]() {},
  };
}

export function decodeAll(packets) {
  using decoder = new Decoder(packets[0].codec, { threads: "1", flags2: "+showall" });
  const frames = [];
  for (const packet of [...packets, null]) {
    if (packet) decoder.send(addressOfBytes(packet.bytes), packet.bytes.length, packet.timeUs);
    else decoder.drain();
    let frame;
    while (decoder.receive(frame = new Frame()) === "frame") frames.push(frame);
    frame[Symbol.dispose]();
  }
  return frames;
}
