/** A view of the same memory, for reading several bytes at once. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Copies a packet's worth of bytes. `set(subarray())` would allocate a view for each packet. */
export function copyBytes(from: DataView, start: number, end: number, to: DataView, toStart: number): void {
  let source: number = start;
  let target: number = toStart;
  for (; source + 16 <= end; source += 16, target += 16) {
    to.setInt32(target, from.getInt32(source, true), true);
    to.setInt32(target + 4, from.getInt32(source + 4, true), true);
    to.setInt32(target + 8, from.getInt32(source + 8, true), true);
    to.setInt32(target + 12, from.getInt32(source + 12, true), true);
  }
  for (; source + 4 <= end; source += 4, target += 4) to.setInt32(target, from.getInt32(source, true), true);
  for (; source < end; source++, target++) to.setUint8(target, from.getUint8(source));
}

/** The parts, one after another, in new memory. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined: Uint8Array = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset: number = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** The big-endian 16-bit number at `offset`. */
export function uint16At(bytes: Uint8Array, offset: number): number {
  return bytes[offset] << 8 | bytes[offset + 1];
}

export function uint32At(bytes: Uint8Array, offset: number): number {
  return uint16At(bytes, offset) * 0x1_0000 + uint16At(bytes, offset + 2);
}

/** As many whole characters as fit in `maxBytes`. */
export function utf8Within(text: string, maxBytes: number): Uint8Array {
  const bytes: Uint8Array = new Uint8Array(maxBytes);
  return bytes.subarray(0, new TextEncoder().encodeInto(text, bytes).written);
}
