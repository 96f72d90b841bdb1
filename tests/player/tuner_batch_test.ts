import { Descriptor, write } from "../../ffi/libc.ts";
import { STATES } from "../../pipeline/playback/state_machine.ts";
import { tunerBatchMs } from "../../pipeline/player/ingest/tuner_batch.ts";
import { DescriptorSource } from "../../pipeline/source/descriptor_source.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { READ_BYTES } from "../../pipeline/types/subscription.ts";
import { assert, test } from "../support/test.ts";

function batchMs({ state = "play", speed = 1, ...ingest } = {}) {
  const shared = SharedState.create();
  shared.main.stateIndex = STATES.indexOf(state);
  shared.clock.set(0, 0, speed);
  const playing = { ingestGeneration: 0, hasVideo: 1, hasAudio: 1, videoEndUs: 1e6, audioEndUs: 1e6 };
  Object.assign(shared.ingest, playing, ingest);
  return tunerBatchMs(shared, 0);
}

test("a tuner's bytes are left to collect only while every track has time to spare", () => {
  assert.equal(batchMs(), 30);
  assert.equal(batchMs({ hasVideo: 0, videoEndUs: NaN }), 30, "radio");
  for (
    const urgent of [
      { audioEndUs: 270_000 },
      { videoEndUs: 270_000 },
      { videoEndUs: NaN },
      { state: "buffering" },
      { speed: 0 },
      { ingestGeneration: -1 },
    ]
  ) assert.equal(batchMs(urgent), 0, Deno.inspect(urgent));
});

/** For each of three reads, whether it waited for a batch first. The second finds much to read. */
function waitsOf(handle) {
  const { reader, writer } = Descriptor.pipe(2 ** 20);
  using _writer = writer;
  let waits;
  using source = new DescriptorSource({ fd: reader.fd, name: "a pipe", ...handle }, null, -1, () => waits++);
  return [188, READ_BYTES / 2, 188].map((sizeBytes) => {
    waits = 0;
    write(writer.fd, new Uint8Array(sizeBytes));
    assert.equal(source.read().length, sizeBytes);
    return waits;
  });
}

test("only a tuner waits for a batch, and not while it has a backlog", () => {
  assert.deepEqual(waitsOf({ live: true }), [0, 1, 0]);
  assert.deepEqual(waitsOf({ live: false, endless: true }), [0, 0, 0]);
});
