// Damages a transport stream at one layer, and keeps the layers under it sound so that the damage is reached.
import { joinBytes, viewOf } from "../../pipeline/transport/bytes.ts";
import { PacketReader } from "../../pipeline/transport/packets/packet_reader.ts";
import { crc32 } from "../../pipeline/transport/tables/crc32.ts";
import { SectionReader } from "../../pipeline/transport/tables/section_reader.ts";
import { newTransportCounts } from "../../pipeline/transport/transport_counts.ts";
import { Multiplexer } from "../transport/multiplexer.ts";
import { mutateBytes, mutateList } from "./mutate.ts";
import { DESCRIPTORS } from "./seeds.ts";

const START_CODES = [
  0,
  1,
  2,
  6,
  9,
  0x26,
  0x2a,
  0x40,
  0x41,
  0x42,
  0x44,
  0x46,
  0x65,
  0x67,
  0x68,
  0xb3,
  0xb5,
  0xb7,
];
const MEDIA_TOKENS = [
  ...START_CODES.map((code) => [0, 0, 1, code]),
  ...[[0, 0, 3], [0xff, 0xfd], [0xff, 0xf1], [0x0b, 0x77], [0x56, 0xe0]],
];
const MAX_PES_PACKETS = 12;

/** The distinct sections of a stream, and the beginnings of its PES packets. */
export function takeApart(bytes) {
  const [sections, readers, open, pes] = [new Map(), new Map(), new Map(), []];
  const counts = newTransportCounts();
  const keep = (pid) => (section) =>
    sections.set(`${pid} ${section[0]} ${section[0] === 2 && section[4]}`, { pid, section: section.slice() });
  const reader = new PacketReader(counts, {
    onPacket(packet) {
      const { pid, unitStart, payloadStart, end } = packet;
      const payload = packet.bytes.slice(payloadStart, end);
      if (unitStart && payload[0] === 0 && payload[1] === 0 && payload[2] === 1) {
        pes.push({ pid, parts: open.set(pid, []).get(pid) });
      }
      if (!open.has(pid)) {
        if (!readers.has(pid)) readers.set(pid, new SectionReader(counts, keep(pid)));
        readers.get(pid).push(packet);
      } else if (open.get(pid).length < MAX_PES_PACKETS) open.get(pid).push(payload);
    },
  });
  reader.push(bytes);
  reader.end();
  return {
    bytes,
    sections: [...sections.values()].slice(0, 24),
    pes: pes.map(({ pid, parts }) => ({ pid, bytes: joinBytes(parts) })),
  };
}

function withRightCrc(bytes) {
  const section = joinBytes([bytes.subarray(0, 4092), new Uint8Array(Math.max(4, 12 - bytes.length))]);
  viewOf(section).setUint16(1, 0xb000 | section.length - 3);
  viewOf(section).setUint32(section.length - 4, crc32(section.subarray(0, -4)));
  return section;
}

function mutateUnit(random, { pid, section, bytes }) {
  if (random.oneIn(12)) return { pid: random.pick([0, 0x10, 0x11, 0x100, 0x101, 0x1fff]), section, bytes };
  if (!section) return { pid, bytes: mutateBytes(random, bytes, MEDIA_TOKENS) };
  const keptBytes = random.oneIn(4) ? 0 : 8;
  const rest = mutateBytes(random, section.subarray(keptBytes, -4), DESCRIPTORS);
  return { pid, section: withRightCrc(joinBytes([section.subarray(0, keptBytes), rest])) };
}

function multiplex(random, units) {
  const multiplexer = new Multiplexer();
  for (const { pid, section, bytes } of units) {
    if (section) multiplexer.sections(pid, section);
    else {
      const firstBytes = random.oneIn(8) ? random.size(184) : 184;
      multiplexer.unit(pid, bytes, { firstBytes, scrambled: random.oneIn(200) });
    }
  }
  // Enough packets to lock on to.
  for (let count = 0; count < 6; count++) multiplexer.packet(0x1fff, []);
  return joinBytes(multiplexer.packets);
}

function otherUnit(random, seeds) {
  const { sections, pes } = random.pick(seeds);
  return random.pick(random.oneIn(2) ? sections : pes) ?? { pid: 0x100, bytes: random.bytes(9) };
}

/** Each makes one input from streams that have been taken apart. */
export const DAMAGE = {
  packets(random, seeds) {
    const { bytes } = random.pick(seeds);
    const start = random.oneIn(2) ? 0 : 188 * random.below(bytes.length / 188);
    const packets = Array.from(
      { length: 8 + random.below(60) },
      (_, index) => bytes.subarray(start + 188 * index, start + 188 * (index + 1)),
    );
    const resized = (packet) => joinBytes([mutateBytes(random, packet), packet]).subarray(0, 188);
    const change = (packet) => random.oneIn(4) ? mutateBytes(random, packet, [[0x47]]) : resized(packet);
    return joinBytes(mutateList(random, packets, change, () => random.bytes(random.size(400))));
  },
  tables(random, seeds) {
    const { sections, pes } = random.pick(seeds);
    const mutated = () =>
      mutateList(random, sections, (unit) => mutateUnit(random, unit), () => otherUnit(random, seeds));
    const later = random.oneIn(2) ? [...mutated(), ...random.span(pes, 3)] : [];
    return multiplex(random, [...mutated(), ...pes.slice(0, 3), ...later]);
  },
  media(random, seeds) {
    const { sections, pes } = random.pick(seeds);
    const chosen = random.oneIn(3) ? random.span(pes, 16) : pes.slice(0, 4 + random.below(12));
    const units = mutateList(
      random,
      chosen,
      (unit) => mutateUnit(random, unit),
      () => otherUnit(random, seeds),
    );
    return multiplex(random, [...random.oneIn(6) ? [] : sections, ...units]);
  },
};
