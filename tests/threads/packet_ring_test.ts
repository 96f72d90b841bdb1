import { Buffer } from "node:buffer";
import fc from "fast-check";
import { WakeEvent } from "../../pipeline/threads/wake_event.ts";
import { emptyPacket, PacketRing } from "../../pipeline/threads/packet_ring.ts";
import { assert, test } from "../support/test.ts";

function ringOf(packets, sizeBytes) {
  const counts = new Int32Array(new SharedArrayBuffer(8));
  const [writerEvent, readerEvent] = [new WakeEvent(counts, 0), new WakeEvent(counts, 1)];
  const memory = PacketRing.allocate(packets, sizeBytes);
  const [writer, reader] = [0, 1].map(() => new PacketRing(memory, writerEvent, readerEvent));
  return { writer, reader, writerEvent, readerEvent };
}

test("packets come out whole and in order, whatever their sizes and however reads and writes alternate", () => {
  const operations = fc.array(fc.option(fc.nat(40), { freq: 3 }), { minLength: 200, maxLength: 400 });
  fc.assert(
    fc.property(operations, (sizes) => {
      const { writer, reader } = ringOf(6, 100);
      const queued = [];
      sizes.forEach((size, number) => {
        if (size === null) {
          const packet = reader.peek(0);
          const got = packet &&
            [packet.timeUs, [...reader.bytes.subarray(packet.offset, packet.offset + packet.sizeBytes)]];
          assert.deepEqual(got, queued.shift() ?? null);
          if (packet) reader.pop();
        } else {
          const payload = new Uint8Array(size).fill(number);
          if (writer.tryPush({ ...emptyPacket(), timeUs: number }, payload)) {
            queued.push([number, [...payload]]);
          } else assert.ok(queued.length > 0, "an empty ring takes any packet");
          assert.ok(queued.length <= 6);
        }
      });
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a side is notified only if it found the ring empty or full", () => {
  const { writer, reader, writerEvent, readerEvent } = ringOf(2, 100);
  const push = () => writer.tryPush(emptyPacket(), new Uint8Array(1));
  assert.equal(reader.peek(0), null);
  assert.deepEqual([push(), push(), push(), readerEvent.count], [true, true, false, 1]);
  reader.pop();
  reader.pop();
  assert.equal(writerEvent.count, 1);
});

test("packets from before a clear are dropped", () => {
  const { writer, reader } = ringOf(4, 100);
  for (const generation of [1, 1, 2]) {
    writer.tryPush({ ...emptyPacket(), generation, timeUs: generation }, new Uint8Array(1));
  }
  assert.deepEqual([reader.peek(0), reader.length], [null, 3], "newer ones wait");
  assert.deepEqual([reader.peek(2).timeUs, reader.length], [2, 1]);
});

test("the writer of a full ring sleeps until several packets have left", () => {
  const { writer, reader, writerEvent } = ringOf(192, 1000);
  while (writer.tryPush(emptyPacket(), new Uint8Array(1)));
  while (writerEvent.count === 0) reader.pop();
  assert.equal(reader.length, 184);
});

test("a ring gives back the memory that has been read, and none that has not", () => {
  const operations = fc.array(fc.option(fc.nat(1_500_000), { freq: 2 }), { minLength: 60, maxLength: 80 });
  fc.assert(
    fc.property(operations, (sizes) => {
      const { writer, reader } = ringOf(8, 2 ** 23);
      const queued = [];
      sizes.forEach((size, number) => {
        const packet = size === null && reader.peek(0);
        if (packet) {
          const bytes = reader.bytes.slice(packet.offset, packet.offset + packet.sizeBytes);
          assert.equal(Buffer.compare(bytes, queued.shift()), 0);
          reader.pop();
        }
        const payload = new Uint8Array(size ?? 0).fill(number + 1);
        if (size !== null && writer.tryPush(emptyPacket(), payload)) queued.push(payload);
      });
    }),
    { seed: 1, numRuns: 20 },
  );

  // Memory that has been given back reads as zeroes.
  const { writer, reader } = ringOf(192, 2 ** 23);
  for (let number = 0; number < 450; number++) {
    writer.tryPush(emptyPacket(), new Uint8Array(50_000).fill(1));
    if (reader.length > 10) reader.pop();
  }
  const keptBytes = (from, to) => reader.bytes.subarray(from, to).reduce((sum, byte) => sum + byte, 0);
  assert.equal(keptBytes(0, 3 * 2 ** 20), 3 * 2 ** 20, "where a channel change begins");
  const restBytes = keptBytes(3 * 2 ** 20);
  assert.ok(restBytes > 450_000 && restBytes < 1_500_000, `${restBytes} bytes`);
});
