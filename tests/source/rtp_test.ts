import fc from "fast-check";
import { Descriptor, write } from "../../ffi/libc.ts";
import { listenForDatagrams, sendDatagram } from "../../ffi/udp.ts";
import { readBatches } from "../../pipeline/network/datagram_batches.ts";
import { RtpPorts } from "../../pipeline/network/rtp_ports.ts";
import { ReorderBuffer } from "../../pipeline/transport/rtp/reorder_buffer.ts";
import { parseRtp } from "../../pipeline/transport/rtp/rtp_packet.ts";
import { assert, test } from "../support/test.ts";
import { rtpDatagram } from "./rtsp_server.ts";

const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index);

function reordering(limits) {
  const out = [];
  const buffer = new ReorderBuffer(
    ({ timestamp, afterLoss }) => out.push(afterLoss ? `!${timestamp}` : timestamp),
    limits,
  );
  const push = (sequence, atMs = 0, ssrc = 1, timestamp = sequence) =>
    buffer.push(parseRtp(rtpDatagram({ sequence, timestamp, ssrc })), atMs);
  return { out, buffer, push };
}

test("RTP that is late, doubled and lost comes out in order, with each loss marked", () => {
  const fate = fc.record({ delaysMs: fc.array(fc.nat(90), { maxLength: 2, size: "max" }) });
  const property = fc.property(
    fc.integer({ min: 65300, max: 65535 }),
    fc.array(fate, { maxLength: 400, size: "max" }),
    (first, fates) => {
      fates.unshift({ delaysMs: [0] });
      const arrivals = fates.flatMap(({ delaysMs }, index) =>
        delaysMs.map((ms) => ({ index, atMs: index + ms }))
      );
      const { out, buffer, push } = reordering();
      for (const { index, atMs } of arrivals.sort((a, b) => a.atMs - b.atMs)) {
        buffer.expire(atMs);
        push(first + index & 0xffff, atMs, 1, index);
      }
      buffer.expire(fates.length + 190);
      const sent = range(fates.length).filter((index) => fates[index].delaysMs.length);
      assert.deepEqual(out, sent.map((index) => index && !sent.includes(index - 1) ? `!${index}` : index));
      assert.equal(buffer.counts.lostPackets, sent.at(-1) + 1 - sent.length);
    },
  );
  fc.assert(property, { seed: 14, numRuns: 150 });
});

test("a missing RTP packet is waited for only so long, and by only so many", () => {
  const { out, buffer, push } = reordering({ maxDelayMs: 100, maxPackets: 3 });
  push(1);
  assert.deepEqual([out, buffer.deadlineMs], [[1], Infinity]);
  push(3, 10);
  buffer.expire(109);
  assert.deepEqual([out, buffer.deadlineMs], [[1], 110]);
  buffer.expire(110);
  for (const sequence of [2, 5, 6, 7, 8]) push(sequence, 120);
  assert.deepEqual(out, [1, "!3", "!5", 6, 7, 8]);
});

test("a sender that restarts is followed, and one stray packet is not", () => {
  const { out, push } = reordering();
  for (const [sequence, ssrc] of [[1, 1], [30000, 1], [2, 1], [9, 7], [3, 1], [501, 2], [500, 2], [502, 2]]) {
    push(sequence, 0, ssrc);
  }
  for (const sequence of [40000, 40001]) push(sequence, 0, 2);
  for (const index of range(12)) push(39900 + index, 10 * index, 2);
  assert.deepEqual(out, [1, 2, 3, "!500", 501, 502, "!40000", 40001, "!39900", ...range(11, 39901)]);
});

function sender(address) {
  const socket = listenForDatagrams({ address, port: 0, bufferBytes: 4096 });
  return Object.assign(socket, { send: (bytes, port) => sendDatagram(socket.fd, "127.0.0.1", port, bytes) });
}

for (const [where, bufferBytes] of [["a large buffer", undefined], ["a worker", 200_000]]) {
  test(`with ${where}, RTP ports take the server's packets only, and give up a loss when nothing follows`, async () => {
    const received = [], last = Promise.withResolvers(), report = Promise.withResolvers();
    await using ports = new RtpPorts("127.0.0.1", {
      onPackets(packets) {
        received.push(...packets.map(({ sequence }) => sequence));
        if (received.includes(5)) last.resolve();
      },
      onRtcp: report.resolve,
    }, { bufferBytes });
    using server = sender("127.0.0.1");
    using other = sender("127.0.0.2");
    other.send(rtpDatagram({ sequence: 0 }), ports.rtpPort);
    other.send(Uint8Array.of(1), ports.rtpPort + 1);
    for (const sequence of [1, 3, 2, 5]) server.send(rtpDatagram({ sequence }), ports.rtpPort);
    server.send(Uint8Array.of(2), ports.rtpPort + 1);
    await last.promise;
    assert.deepEqual([received, ports.lostPackets, ports.rtpPort % 2], [[1, 2, 3, 5], 1, 0]);
    assert.deepEqual([...await report.promise], [2]);
  });
}

test("a socket is emptied in one turn of the event loop, however long the other work of a turn takes", async () => {
  // A pipe stands in for it, since the kernel may not grant a socket room for several batches.
  const { reader, writer } = Descriptor.pipe(2 ** 20);
  using _reader = reader, _writer = writer;
  const sent = write(writer.fd, new Uint8Array(2 ** 20));
  let received = 0;
  const stop = new AbortController();
  const nextTurn = new Promise((resolve) => setTimeout(() => resolve(received)));
  const reading = readBatches(reader.fd, ({ bytes }) => received += bytes.length, stop.signal);
  assert.deepEqual([sent, await nextTurn], [2 ** 20, 2 ** 20]);
  stop.abort();
  await reading;
});
