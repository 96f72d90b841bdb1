/** A seeded generator. Each input has its own, so that any one can be made again without those before it. */
export class Random {
  #state;

  constructor(seed, index) {
    this.#state = seed;
    this.#state = this.#next() ^ Math.imul(index, 0x85eb_ca6b);
    this.#state = this.#next();
  }

  /** A Weyl sequence through a multiply-and-shift hash. */
  #next() {
    let bits = this.#state = this.#state + 0x9e37_79b9 | 0;
    bits = Math.imul(bits ^ bits >>> 16, 0x21f0_aaad);
    bits = Math.imul(bits ^ bits >>> 15, 0x735a_2d97);
    return (bits ^ bits >>> 15) >>> 0;
  }

  below(count) {
    return Math.floor(this.#next() / 2 ** 32 * count);
  }

  /** From 1 to `most`, with each order of magnitude as likely as the next. */
  size(most) {
    return Math.floor((most + 1) ** (this.#next() / 2 ** 32));
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  bytes(count) {
    return new Uint8Array(count).map(() => this.#next());
  }

  /** Up to `most` items in a row, from anywhere in an array or a string. */
  span(items, most) {
    const start = this.below(items.length);
    return items.slice(start, start + this.size(most));
  }
}
