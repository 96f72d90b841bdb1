import fc from "fast-check";
import { MultiplexProbe } from "../../pipeline/transport/multiplex_probe.ts";
import { PacketReader } from "../../pipeline/transport/packets/packet_reader.ts";
import { crc32 } from "../../pipeline/transport/tables/crc32.ts";
import { SectionReader } from "../../pipeline/transport/tables/section_reader.ts";
import { MAX_SERVICES } from "../../pipeline/transport/tables/service_tables.ts";
import { newTransportCounts } from "../../pipeline/transport/transport_counts.ts";
import { assert, test } from "../support/test.ts";
import { check, probe } from "./collect.ts";
import { concat, mp2Frame, Multiplexer, pat, pmt, sdt, section } from "./multiplexer.ts";

const pidsOf = (multiplexer) =>
  probe(multiplexer.take()).services.map(({ id, streams }) => [id, ...streams.map(({ pid }) => pid)]);

test("the CRC gives the catalogue's check value for CRC-32/MPEG-2", () => {
  assert.equal(crc32(new TextEncoder().encode("123456789")), 0x0376e6e7);
});

test("sections packed back to back come out whole, wherever the packets cut them", () => {
  const bodies = fc.array(fc.uint8Array({ maxLength: 500, size: "max" }), { minLength: 1, maxLength: 12 });
  check(fc.property(bodies, fc.integer({ min: 1, max: 183 }), (bodies, step) => {
    const sections = bodies.map((body, index) => section(0x4e, index, body));
    const starts = sections.map((_, index) => concat(...sections.slice(0, index)).length);
    const bytes = concat(...sections);
    const multiplexer = new Multiplexer();
    for (let at = 0; at < bytes.length; at += step) {
      const pointer = starts.filter((start) => start >= at && start < at + step).slice(0, 1).map((s) =>
        s - at
      );
      multiplexer.packet(0x12, concat(pointer, bytes.subarray(at, at + step)), { start: pointer.length > 0 });
    }
    const found = [];
    const counts = newTransportCounts();
    const reader = new SectionReader(counts, (bytes) => found.push(bytes.slice()));
    const packets = new PacketReader(counts, { onPacket: (packet) => reader.push(packet) });
    packets.push(multiplexer.take());
    packets.end();
    assert.deepEqual(found, sections);
  }));
});

test("a table counts only when all its sections are there, in whatever order", () => {
  const second = pat([[2, 0x21]], { number: 1, last: 1 });
  const first = pat([[0, 0x10], [1, 0x20]], { last: 1 });
  assert.deepEqual(pidsOf(new Multiplexer().sections(0, second).sections(0, second)), []);
  assert.deepEqual(pidsOf(new Multiplexer().sections(0, second).sections(0, first)), [[1], [2]]);
  const otherVersion = pat([[1, 0x20]], { last: 1, version: 1 });
  assert.deepEqual(pidsOf(new Multiplexer().sections(0, second).sections(0, otherVersion)), []);
});

test("services may share a PMT PID, and a PMT may come before the PAT", () => {
  const multiplexer = new Multiplexer().sections(0x20, pmt(1, [[2, 0x100]]), pmt(2, [[2, 0x200]]))
    .sections(0, pat([[2, 0x20], [1, 0x20]]));
  assert.deepEqual(pidsOf(multiplexer), [[2, 0x200], [1, 0x100]]);
});

test("a table changes with its content, but not before it is current or with a bad CRC", () => {
  const after = (next) => new Multiplexer().tables([[2, 0x100]]).sections(0x20, next);
  assert.deepEqual(pidsOf(after(pmt(1, [[2, 0x101]]))), [[1, 0x101]]);
  assert.deepEqual(pidsOf(after(pmt(1, [[2, 0x101]], { version: 1, current: 0 }))), [[1, 0x100]]);
  const damaged = pmt(1, [[2, 0x101]], { version: 1 });
  damaged[14] ^= 2;
  assert.deepEqual(pidsOf(after(damaged)), [[1, 0x100]]);
  assert.equal(probe(after(damaged).take()).errors.crcErrors, 1);
});

test("descriptors give the codec and language of private streams", () => {
  const multiplexer = new Multiplexer().tables([
    [6, 0x101, [0x0a, 4, ...Buffer.from("deu"), 0, 0x7a, 1, 0]],
    [6, 0x102, [0x56, 5, ...Buffer.from("FIN"), 9, 0]],
    [6, 0x103, [0x05, 4, ...Buffer.from("Opus")]],
    [6, 0x104, [0x6a, 200]],
  ]);
  assert.deepEqual(probe(multiplexer.take()).services[0].streams, [
    { pid: 0x101, kind: "audio", codec: "eac3", language: "deu" },
    { pid: 0x102, kind: "teletext", codec: "dvb_teletext", language: "fin" },
    { pid: 0x103, kind: "audio", codec: "opus", language: null },
    { pid: 0x104, kind: "data", codec: "unknown", language: null },
  ]);
});

test("the number of services is bounded", () => {
  const multiplexer = new Multiplexer();
  for (let id = 1; id <= MAX_SERVICES + 9; id++) multiplexer.sections(0x20, pmt(id, [[2, 0x100]]));
  const { services, errors } = probe(multiplexer.take());
  assert.deepEqual([services.length, errors.droppedSections], [MAX_SERVICES, 9]);
});

test("a probe is complete with its tables and content, or once a missing SDT is overdue", () => {
  const completeAfter = (seconds, withSdt) => {
    const multiplexer = new Multiplexer().tables([[3, 0x100]]);
    for (let repeat = 0; repeat < 8; repeat++) multiplexer.packet(0x1fff, [0]);
    if (withSdt) multiplexer.sections(0x11, sdt([[1, "One"]]));
    for (let pts = 0; pts < seconds * 90_000; pts += 2160) multiplexer.audio(0x100, mp2Frame(), { pts });
    const live = new MultiplexProbe();
    live.push(multiplexer.take());
    return live.complete;
  };
  const cases = [[0, true], [0.1, true], [2, false], [3, false]];
  assert.deepEqual(cases.map(([seconds, withSdt]) => completeAfter(seconds, withSdt)), [
    false,
    true,
    false,
    true,
  ]);
});
