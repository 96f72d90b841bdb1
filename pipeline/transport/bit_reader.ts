/** Reads a header's fields, most significant bit first. Past the end it gives zeros and sets `overrun`. */
export class BitReader {
  overrun: boolean = false;
  #offset: number;
  #byte: number = 0;
  #bitsLeft: number = 0;
  #zeroRun: number = 0;

  /** With `escaped`, the emulation prevention bytes of H.264 and HEVC are passed over. */
  constructor(
    private readonly bytes: Uint8Array,
    start: number,
    private readonly end: number,
    private readonly escaped: boolean = false,
  ) {
    this.#offset = start;
  }

  flag(): boolean {
    if (this.#bitsLeft === 0) this.#loadByte();
    return (this.#byte >> --this.#bitsLeft & 1) === 1;
  }

  bits(count: number): number {
    let value: number = 0;
    for (let bit: number = 0; bit < count; bit++) value = value * 2 + (this.flag() ? 1 : 0);
    return value;
  }

  /** ue(v) */
  unsignedGolomb(): number {
    let zeros: number = 0;
    while (!this.flag()) {
      if (++zeros > 32) {
        this.overrun = true;
        return 0;
      }
    }
    return 2 ** zeros - 1 + this.bits(zeros);
  }

  /** se(v) */
  signedGolomb(): number {
    const code: number = this.unsignedGolomb();
    return code % 2 === 1 ? (code + 1) / 2 : -code / 2;
  }

  #loadByte(): void {
    if (this.escaped && this.#zeroRun >= 2 && this.bytes[this.#offset] === 3) {
      this.#offset++;
      this.#zeroRun = 0;
    }
    if (this.#offset >= this.end) this.overrun = true;
    this.#byte = this.#offset < this.end ? this.bytes[this.#offset++] : 0;
    this.#zeroRun = this.#byte === 0 ? this.#zeroRun + 1 : 0;
    this.#bitsLeft = 8;
  }
}
