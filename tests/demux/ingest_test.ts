// Ingest with a container that is not a transport stream, and the transport stream behind the same interface.
import { Descriptor } from "../../ffi/libc.ts";
import { DEMUXERS } from "../../pipeline/demux/demuxers.ts";
import { runIngest } from "../../pipeline/player/ingest/ingest.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { StoredSource } from "../../pipeline/storage/stored_source.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { assert, test } from "../support/test.ts";
import { concat, MP2_TICKS, mp2Frame, Multiplexer } from "../transport/multiplexer.ts";

// The toy container: a signature, then one record of 32 bytes for each of 50 frames, filled with its number.
const RECORD_BYTES = 32;
const FRAMES = 50;
const FRAME_TICKS = 3600;
const KEYFRAME_EVERY = 10;
const EXTRADATA = Uint8Array.of(0, 0, 1, 0x67, 0xee);
// One id is the PAT's PID, and the others do not fit in 13 bits.
const VIDEO = { id: 0, kind: "video", codec: "h264", language: null, extradata: EXTRADATA };
const ENGLISH = { id: 70_000, kind: "audio", codec: "aac", language: "eng" };
const GERMAN = { id: 2 ** 32 + 1, kind: "audio", codec: "ac3", language: "deu" };
const TOY_BYTES = concat(
  new TextEncoder().encode("TOY!".padEnd(RECORD_BYTES)),
  ...Array.from({ length: FRAMES }, (_, number) => new Uint8Array(RECORD_BYTES).fill(number)),
);

class ToyDemuxer {
  tracks = [VIDEO, ENGLISH, GERMAN];
  duration = FRAMES / 25;
  damagedPackets = 0;
  disposed = false;
  #audio = ENGLISH;
  #announced = null;

  constructor({ source, head, sink }) {
    Object.assign(this, { source, sink, held: head });
  }

  readPacket() {
    while (this.held.length < RECORD_BYTES) {
      const bytes = this.source.read();
      if (typeof bytes === "string") return bytes;
      if (bytes.length === 0) return "starved";
      this.held = concat(this.held, bytes);
    }
    const [number] = this.held;
    this.held = this.held.subarray(RECORD_BYTES);
    if (number >= FRAMES) return "read";
    if (this.#announced !== this.#audio) {
      this.sink.onProgram({ id: 1, name: "Toy", scrambled: false, tracks: this.tracks }, VIDEO, this.#audio);
      this.#announced = this.#audio;
    }
    const ticks = number * FRAME_TICKS;
    const frame = { bytes: Uint8Array.of(number), ptsTicks: ticks, dtsTicks: ticks, afterLoss: false };
    const keyframe = number % KEYFRAME_EVERY === 0;
    this.sink.onVideoFrame({ ...frame, codec: VIDEO.codec, durationTicks: 0, keyframe });
    this.sink.onAudioFrame({
      ...frame,
      codec: this.#audio.codec,
      durationTicks: FRAME_TICKS,
      keyframe: true,
    });
    return "read";
  }

  flush() {}

  seek(seconds, direction) {
    const group = Math.floor(seconds * 25 / KEYFRAME_EVERY + 1e-6) + (direction === "forward" ? 1 : 0);
    const number = Math.max(0, group) * KEYFRAME_EVERY;
    if (number >= FRAMES) return null;
    this.#moveTo((1 + number) * RECORD_BYTES);
    return number / 25;
  }

  seekToStart() {
    this.#moveTo(0);
  }

  selectAudio(id) {
    this.#audio = this.tracks.find((track) => track.id === id);
  }

  #moveTo(position) {
    this.source.seek(position);
    this.held = new Uint8Array(0);
  }

  [Symbol.dispose]() {
    this.disposed = true;
  }
}

function fileOf(bytes) {
  const path = Deno.makeTempFileSync();
  Deno.writeFileSync(path, bytes);
  return { path, [Symbol.dispose]: () => Deno.removeSync(path) };
}

function drain(ring) {
  const packets = [];
  for (let packet; (packet = ring.peek(1)); ring.pop()) {
    const { codec, offset, sizeBytes } = packet;
    if (sizeBytes > 0) packets.push({ codec, bytes: [...ring.bytes.subarray(offset, offset + sizeBytes)] });
  }
  return packets;
}

const asStream = (path) => ({
  type: "stream",
  streamHandle: { fd: Descriptor.open(path, "read").fd, name: path, live: true },
  keepPreRoll: false,
});
const asSeekable = (seconds, direction = 0) => (path) => ({
  type: "seekable",
  path,
  target: { seconds, exact: false, keyframeDirection: direction },
});

/** Runs ingest to the end of `bytes`, with the toy container added to the table. */
async function ingest(bytes, commandFor, audioTrackId?) {
  using file = fileOf(bytes);
  const shared = SharedState.create();
  shared.main.generation = 1;
  // Ingest would wait for the decoder before it read on.
  shared.video.decodedFrames = 1;
  if (audioTrackId !== undefined) shared.main.chosenAudioPid = audioTrackId;
  const reports = [], toys = [];
  const toy = {
    probe: (head) => new TextDecoder().decode(head).startsWith("TOY!"),
    open: (input) => toys[toys.push(new ToyDemuxer(input)) - 1],
  };
  const commands = ReadableStream.from([{ ...commandFor(file.path), selection: {}, generation: 1 }]);
  await runIngest(commands, shared, -1, (report) => reports.push(report), [toy, ...DEMUXERS]);
  assert.deepEqual(reports.filter(({ type }) => type === "failure"), []);
  assert(toys.every(({ disposed }) => disposed));
  assert.equal(shared.steps[0] % 2, 0, "ingest has left its step");
  const announced = reports.findLast(({ type }) => type === "service");
  return { shared, announced, video: drain(shared.videoPackets), audio: drain(shared.audioPackets) };
}

const numbersOf = (packets) => packets.map(({ bytes }) => bytes.at(-1));
const from = (first) => Array.from({ length: FRAMES - first }, (_, index) => first + index);

for (const [name, commandFor] of [["a stream", asStream], ["a seekable source", asSeekable(0)]]) {
  test(`another container plays from ${name}, with its extradata before each keyframe`, async () => {
    const { shared, announced, video, audio } = await ingest(TOY_BYTES, commandFor);
    assert.deepEqual(announced.service.streams.map(({ pid }) => pid), [VIDEO.id, ENGLISH.id, GERMAN.id]);
    assert.equal(announced.audioPid, ENGLISH.id);
    assert.deepEqual(
      video.map(({ bytes }) => bytes),
      from(0).map((number) => number % KEYFRAME_EVERY === 0 ? [...EXTRADATA, number] : [number]),
    );
    assert.deepEqual(numbersOf(audio), from(0));
    assert.equal(shared.ingest.sourceEnded, 1);
  });

  test(`a transport stream from ${name} passes the other container by`, async () => {
    const { announced, audio } = await ingest(radio(), commandFor);
    assert.equal(announced.audioPid, 0x101);
    assert.deepEqual(numbersOf(audio), from(0).map((number) => number + 1));
  });
}

test("a sound track is chosen by an id that is no PID", async () => {
  const { announced, audio } = await ingest(TOY_BYTES, asStream, GERMAN.id);
  assert.equal(announced.audioPid, GERMAN.id);
  assert.deepEqual([...new Set(audio.map(({ codec }) => codec))], ["ac3"]);
});

test("seeking and trick play go by the container's own index", async () => {
  assert.deepEqual(numbersOf((await ingest(TOY_BYTES, asSeekable(1))).video), from(20));
  assert.deepEqual(numbersOf((await ingest(TOY_BYTES, asSeekable(0, 1))).video), [0, 20, 40]);
  assert.deepEqual(numbersOf((await ingest(TOY_BYTES, asSeekable(1.7, -1))).video), [40, 30, 20, 10, 0]);
});

function radio() {
  const multiplexer = new Multiplexer().tables([[3, 0x101]]);
  for (const number of from(0)) multiplexer.audio(0x101, mp2Frame(number + 1), { pts: number * MP2_TICKS });
  return multiplexer.take();
}

test("the transport stream's demuxer gives its tracks and its duration", () => {
  using file = fileOf(radio());
  using stored = openSeekable(file.path);
  const sink = { onProgram() {}, onVideoFrame() {}, onAudioFrame() {} };
  const input = { source: new StoredSource(stored), head: new Uint8Array(0), selection: {}, sink };
  using demuxer = DEMUXERS.at(-1).open(input);
  while (demuxer.readPacket() === "read");
  assert.deepEqual(demuxer.tracks, [{ id: 0x101, kind: "audio", codec: "mp2", language: null }]);
  assert(Math.abs(demuxer.duration - FRAMES * MP2_TICKS / 90_000) < 0.05, `${demuxer.duration} s`);
});
