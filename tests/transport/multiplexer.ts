// Builds transport streams piece by piece, for the shapes that ffmpeg does not make.
import { crc32 } from "../../pipeline/transport/tables/crc32.ts";

export function concat(...parts) {
  return new Uint8Array(Buffer.concat(parts.map((part) => Uint8Array.from(part))));
}

export const uint16 = (value) => [value >> 8 & 0xff, value & 0xff];

/** Bytes from a string of 0s and 1s, padded with zeros. Spaces are for the reader. */
export function fromBits(text) {
  return text.replaceAll(" ", "").match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, "0"), 2));
}

export function section(tableId, extension, body, { version = 0, current = 1, number = 0, last = 0 } = {}) {
  const head = [tableId, ...uint16(0xb000 | body.length + 9), ...uint16(extension)];
  const bytes = concat(head, [0xc0 | version << 1 | current, number, last], body);
  const crc = crc32(bytes);
  return concat(bytes, uint16(crc >>> 16), uint16(crc));
}

/** `services` are pairs of id and PMT PID. */
export function pat(services, options?) {
  return section(0x00, 1, services.flatMap(([id, pid]) => [...uint16(id), ...uint16(0xe000 | pid)]), options);
}

/** `streams` are stream type, PID and, if any, descriptor bytes. */
export function pmt(id, streams, options?) {
  const entries = streams.flatMap(([type, pid, descriptors = []]) => [
    ...[type, ...uint16(0xe000 | pid), ...uint16(0xf000 | descriptors.length), ...descriptors],
  ]);
  return section(0x02, id, [0xff, 0xff, 0xf0, 0, ...entries], options);
}

/** `services` are pairs of id and name. */
export function sdt(services, options?) {
  const entries = services.flatMap(([id, name]) => {
    const text = [0x15, ...new TextEncoder().encode(name)];
    const descriptor = [0x48, 3 + text.length, 1, 0, text.length, ...text];
    return [...uint16(id), 0xfc, ...uint16(0x8000 | descriptor.length), ...descriptor];
  });
  return section(0x42, 1, [0, 1, 0xff, ...entries], options);
}

function timestamp(ticks) {
  const low = ticks % 2 ** 30;
  return [0x21 | Math.floor(ticks / 2 ** 30) << 1, ...uint16(low >> 15 << 1 | 1), ...uint16(low << 1 | 1)];
}

export class Multiplexer {
  packets = [];
  #counters = new Map();

  /** One packet, padded with an adaptation field. */
  packet(pid, payload, { start = false, scrambled = false } = {}) {
    const counter = this.#counters.get(pid) ?? 0;
    this.#counters.set(pid, counter + 1 & 15);
    const padding = 184 - payload.length;
    const bytes = new Uint8Array(188).fill(0xff);
    const flags = (scrambled ? 0x80 : 0) | (padding > 0 ? 0x30 : 0x10) | counter;
    bytes.set([0x47, ...uint16((start ? 0x4000 : 0) | pid), flags, padding - 1, 0]);
    bytes.set(payload, 4 + padding);
    this.packets.push(bytes);
    return this;
  }

  unit(pid, bytes, { firstBytes = 184, scrambled = false } = {}) {
    for (let at = 0; at < bytes.length;) {
      const start = at === 0;
      this.packet(pid, bytes.subarray(at, at += start ? firstBytes : 184), { start, scrambled });
    }
    return this;
  }

  sections(pid, ...sections) {
    return this.unit(pid, concat([0], ...sections));
  }

  /** A PAT and PMT for service 1. */
  tables(streams) {
    return this.sections(0, pat([[1, 0x20]])).sections(0x20, pmt(1, streams));
  }

  pes(pid, streamId, payload, { pts = NaN, bounded = true, ...options } = {}) {
    const fields = Number.isNaN(pts) ? [0x80, 0, 0] : [0x80, 0x80, 5, ...timestamp(pts)];
    const length = uint16(bounded ? fields.length + payload.length : 0);
    return this.unit(pid, concat([0, 0, 1, streamId], length, fields, payload), options);
  }

  video(pid, payload, options?) {
    return this.pes(pid, 0xe0, payload, options);
  }

  audio(pid, payload, options?) {
    return this.pes(pid, 0xc0, payload, options);
  }

  /** The packets since the last call. */
  take() {
    return concat(...this.packets.splice(0));
  }
}

export const MP2_TICKS = 2160;

/** Layer II at 48 kHz and 64 kbit/s. */
export function mp2Frame(fill = 1) {
  const frame = new Uint8Array(192).fill(fill);
  frame.set([0xff, 0xfd, 0x44, 0xc0]);
  return frame;
}

export const MPEG2_SEQUENCE = concat(
  [0, 0, 1, 0xb3, 0x14, 0x00, 0xf0, 0x23, 0xff, 0xff, 0xe0, 0x18],
  [0, 0, 1, 0xb5, 0x14, 0x8a, 0x00, 0x01, 0x00, 0x01],
);

/** `type` is 1 for I and 2 for P; `structure` is 1 for a top field, 2 for a bottom field, 3 for a frame. */
export function mpeg2Picture(number, type, structure = 3, sliceBytes = 150) {
  const slice = (row) => concat([0, 0, 1, row], new Uint8Array(sliceBytes).fill(0x80 | number));
  return concat(
    [0, 0, 1, 0, ...uint16(number << 6 | type << 3 | 7), 0xff, 0xf8],
    [0, 0, 1, 0xb5, 0x8f, 0xff, 0xf0 | structure, 0x41, 0x80],
    ...[1, 2, 3].map(slice),
  );
}
