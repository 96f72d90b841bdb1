import fc from "fast-check";
import { MAX_BACKLOG_PACKETS, PacketBacklog } from "../../pipeline/transport/packets/packet_backlog.ts";
import { MAX_BYTES_BEFORE_SYNC, PacketReader } from "../../pipeline/transport/packets/packet_reader.ts";
import { newTransportCounts } from "../../pipeline/transport/transport_counts.ts";
import { assert, test } from "../support/test.ts";
import { check, chunkSizes, pushInChunks } from "./collect.ts";
import { concat, Multiplexer } from "./multiplexer.ts";

function read(bytes, sizes?) {
  const counts = newTransportCounts();
  const packets = [], losses = [];
  const reader = new PacketReader(counts, {
    onPacket(packet) {
      packets.push(packet.bytes.slice(packet.start, packet.end));
      losses.push(packet.lostPackets);
    },
  });
  pushInChunks(reader, bytes, sizes);
  reader.end();
  return { packets, losses, counts, packetBytes: reader.packetBytes };
}

function numbered(count, pid = 0x100, fill = (index) => index) {
  const multiplexer = new Multiplexer();
  for (let index = 0; index < count; index++) multiplexer.packet(pid, new Uint8Array(184).fill(fill(index)));
  return multiplexer.packets;
}

function framed(packets, size) {
  const extra = new Uint8Array(size - 188);
  return concat(...packets.flatMap((packet) => size === 192 ? [extra, packet] : [packet, extra]));
}

const packetSizes = fc.constantFrom(188, 192, 204);

test("packets of each size are found from any start, even with 0x47 in every PID and payload", () => {
  check(
    fc.property(
      packetSizes,
      fc.nat(187),
      fc.constantFrom(0x100, 0x147),
      chunkSizes,
      (size, cut, pid, sizes) => {
        const packets = numbered(20, pid, () => 0x47);
        const result = read(framed(packets, size).subarray(cut), sizes);
        assert.deepEqual(result.packets, packets.slice(cut > (size === 192 ? 4 : 0) ? 1 : 0));
        assert.equal(result.packetBytes, size);
        assert.equal(result.counts.syncLosses, 0);
      },
    ),
    200,
  );
});

test("no packet is lost after garbage, also when the packet size changes", () => {
  const garbage = fc.uint8Array({ maxLength: 3000, size: "max" }).filter((bytes) => bytes[0] !== 0x47);
  check(
    fc.property(packetSizes, packetSizes, garbage, chunkSizes, (before, after, junk, sizes) => {
      const packets = numbered(24);
      const bytes = concat(framed(packets.slice(0, 12), before), junk, framed(packets.slice(12), after));
      const result = read(bytes, sizes);
      assert.deepEqual(result.packets, packets);
      assert.deepEqual(result.counts, read(bytes).counts);
    }),
    200,
  );
});

test("the packet after one that is cut short is kept, and garbage is counted", () => {
  const packets = numbered(20);
  const cut = read(concat(...packets.slice(0, 9), packets[9].subarray(0, 50), ...packets.slice(10)));
  assert.deepEqual(cut.packets.slice(10), packets.slice(10));
  const { counts } = read(concat(...packets.slice(0, 9), new Uint8Array(333), ...packets.slice(9)));
  assert.deepEqual([counts.syncLosses, counts.skippedBytes], [1, 333]);
  assert.equal(read(framed(packets, 192)).counts.skippedBytes, 0);
});

test("duplicates and damaged packets are left out, and gaps are measured", () => {
  const packets = numbered(12);
  packets[5][1] |= 0x80;
  const { counts, losses } = read(concat(...[0, 1, 2, 2, 3, 4, 5, 6, 10, 11].map((index) => packets[index])));
  assert.deepEqual(losses, [0, 0, 0, 0, 0, 1, 3, 0]);
  assert.deepEqual([counts.duplicatePackets, counts.transportErrors, counts.continuityErrors], [1, 1, 2]);
});

test("a repeated counter with another payload is a gap, not a duplicate", () => {
  const packets = numbered(22);
  assert.deepEqual(read(concat(...packets.slice(0, 5), packets[20])).losses, [0, 0, 0, 0, 0, 15]);
});

test("a flagged discontinuity is a break but no error", () => {
  const [flagged] = new Multiplexer().packet(0x100, [1, 2, 3]).packets;
  flagged[5] = 0x80;
  const { counts, losses } = read(concat(...numbered(6), flagged));
  assert.equal(counts.continuityErrors, 0);
  assert.ok(losses[6] > 0);
});

test("input that is no transport stream is refused, and a long one before its end", () => {
  const refusal = { code: "not-transport-stream", message: /^[^\n]+$/ };
  const text = new TextEncoder().encode("Good evening. ".repeat(30));
  for (const bytes of [new Uint8Array(0), text, new Uint8Array(9000).fill(0x47)]) {
    assert.throws(() => read(bytes), refusal);
  }
  const counts = newTransportCounts();
  const reader = new PacketReader(counts, { onPacket() {} });
  assert.throws(() => reader.push(new Uint8Array(20 * MAX_BYTES_BEFORE_SYNC)), refusal);
  assert.ok(counts.skippedBytes < 2 * MAX_BYTES_BEFORE_SYNC);
  assert.equal(read(numbered(1)[0]).packets.length, 1);
});

test("a full backlog drops its oldest packets and counts them", () => {
  const counts = newTransportCounts();
  const backlog = new PacketBacklog(counts);
  const reader = new PacketReader(counts, { onPacket: (packet) => backlog.add(packet, 0) });
  const round = concat(...numbered(256));
  for (let added = 0; added < MAX_BACKLOG_PACKETS + 512; added += 256) reader.push(round);
  reader.push(round.subarray(0, 7 * 188));
  let expected = 519;
  backlog.forEach((packet, index) => {
    assert.ok(index === expected && packet.bytes[packet.end - 1] === expected++ % 256);
  });
  assert.deepEqual([counts.backlogDrops, expected], [519, MAX_BACKLOG_PACKETS + 519]);
});
