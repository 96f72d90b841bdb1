// Reading and writing C memory. Both supported architectures are 64-bit and little-endian.

const TWO_TO_32 = 2 ** 32;

/** A view of a C struct or array. It owns nothing and must not outlive the memory. */
export class Struct {
  readonly view: DataView<ArrayBuffer>;

  constructor(readonly pointer: Deno.PointerObject, buffer: ArrayBuffer) {
    this.view = new DataView(buffer);
  }

  /** Memory that C owns. */
  static at(pointer: Deno.PointerValue, sizeBytes: number): Struct {
    if (!pointer) throw new Error("A C library returned no memory");
    return new Struct(pointer, Deno.UnsafePointerView.getArrayBuffer(pointer, sizeBytes));
  }

  /** Zeroed memory that lives as long as the result is referred to. */
  static zeroed(sizeBytes: number): Struct {
    const buffer = new ArrayBuffer(sizeBytes);
    return new Struct(Deno.UnsafePointer.of(buffer)!, buffer);
  }

  u16(offset: number): number {
    return this.view.getUint16(offset, true);
  }

  i32(offset: number): number {
    return this.view.getInt32(offset, true);
  }

  u32(offset: number): number {
    return this.view.getUint32(offset, true);
  }

  /** Exact up to 2⁵³, without the garbage of a bigint. */
  i64(offset: number): number {
    return this.i32(offset + 4) * TWO_TO_32 + this.u32(offset);
  }

  u64(offset: number): bigint {
    return this.view.getBigUint64(offset, true);
  }

  pointerAt(offset: number): Deno.PointerValue {
    return Deno.UnsafePointer.create(this.u64(offset));
  }

  /** The address of a member. */
  addressOf(offset: number): Deno.PointerValue {
    return Deno.UnsafePointer.offset(this.pointer, offset);
  }

  /** A `char[]` member. */
  text(offset: number): string {
    return Deno.UnsafePointerView.getCString(this.pointer, offset);
  }

  /** Reads each item of the array that one member points to and another counts. */
  array<T>(at: number, countAt: number, itemBytes: number, read: (items: Struct, offset: number) => T): T[] {
    const length = this.i32(countAt);
    if (length <= 0) return [];
    const items = Struct.at(this.pointerAt(at), length * itemBytes);
    return Array.from({ length }, (_, index) => read(items, index * itemBytes));
  }

  u32Array(at: number, countAt: number): number[] {
    return this.array(at, countAt, 4, (items, offset) => items.u32(offset));
  }

  copyBytes(offset: number, sizeBytes: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.view.buffer.slice(offset, offset + sizeBytes));
  }

  setI16(offset: number, value: number): void {
    this.view.setInt16(offset, value, true);
  }

  setI32(offset: number, value: number): void {
    this.view.setInt32(offset, value, true);
  }

  setI64(offset: number, value: number): void {
    const high = Math.floor(value / TWO_TO_32);
    this.view.setUint32(offset, value - high * TWO_TO_32, true);
    this.view.setInt32(offset + 4, high, true);
  }
}

/** Where a pointer points, as a number that can be kept in shared memory. */
export function addressOf(pointer: Deno.PointerValue): number {
  return Number(Deno.UnsafePointer.value(pointer));
}

export function pointerTo(address: number): Deno.PointerValue {
  return Deno.UnsafePointer.create(BigInt(address));
}

/** Where `bytes` lie. The address holds for as long as the caller keeps them. */
export function addressOfBytes(bytes: Uint8Array): number {
  return addressOf(Deno.UnsafePointer.of(bytes as Uint8Array<ArrayBuffer>));
}

/** For the `T **` argument of functions that free a `T`. */
export function referenceTo(pointer: Deno.PointerValue): BigUint64Array<ArrayBuffer> {
  return BigUint64Array.of(Deno.UnsafePointer.value(pointer));
}

export function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

export function readCString(pointer: Deno.PointerValue): string {
  return pointer ? Deno.UnsafePointerView.getCString(pointer) : "";
}
