import { uint16At } from "../bytes.ts";

export interface Descriptor {
  tag: number;
  body: Uint8Array;
}

/** A descriptor loop, and the offset of what follows it. */
export interface DescriptorLoop {
  descriptors: Descriptor[];
  end: number;
}

/** Reads the loop whose length stands at `offset`. A descriptor that overruns it is left out. */
export function readDescriptorLoop(
  bytes: Uint8Array,
  offset: number,
  lengthMask: number = 0x0fff,
): DescriptorLoop {
  const end: number = Math.min(bytes.length, offset + 2 + (uint16At(bytes, offset) & lengthMask));
  const descriptors: Descriptor[] = [];
  for (let at: number = offset + 2; at + 2 <= end && at + 2 + bytes[at + 1] <= end; at += 2 + bytes[at + 1]) {
    descriptors.push({ tag: bytes[at], body: bytes.subarray(at + 2, at + 2 + bytes[at + 1]) });
  }
  return { descriptors, end };
}

/** The body of the first descriptor with this tag. */
export function findDescriptor(descriptors: readonly Descriptor[], tag: number): Uint8Array | undefined {
  return descriptors.find((descriptor) => descriptor.tag === tag)?.body;
}
