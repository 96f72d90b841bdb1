// Descriptors: ISO/IEC 13818-1, 2.6.
import { uint16At } from "../bytes.ts";

/** descriptor_tag and descriptor_length */
const HEADER_BYTES = 2;
const LOOP_LENGTH_BYTES = 2;

export interface Descriptor {
  tag: number;
  body: Uint8Array;
}

/** A descriptor loop, and the offset of what follows it. */
export interface DescriptorLoop {
  descriptors: Descriptor[];
  end: number;
}

/** Reads the loop whose length stands at `offset`. A descriptor that overruns it is damaged, and left out. */
export function readDescriptorLoop(
  bytes: Uint8Array,
  offset: number,
  lengthMask: number = 0x0fff,
): DescriptorLoop {
  const end: number = Math.min(
    bytes.length,
    offset + LOOP_LENGTH_BYTES + (uint16At(bytes, offset) & lengthMask),
  );
  const descriptors: Descriptor[] = [];
  for (let at: number = offset + LOOP_LENGTH_BYTES; at + HEADER_BYTES <= end;) {
    const descriptorLength: number = bytes[at + 1];
    const next: number = at + HEADER_BYTES + descriptorLength;
    if (next > end) break;
    descriptors.push({ tag: bytes[at], body: bytes.subarray(at + HEADER_BYTES, next) });
    at = next;
  }
  return { descriptors, end };
}

/** The body of the first descriptor with this tag. */
export function findDescriptor(descriptors: readonly Descriptor[], tag: number): Uint8Array | undefined {
  return descriptors.find((descriptor) => descriptor.tag === tag)?.body;
}
