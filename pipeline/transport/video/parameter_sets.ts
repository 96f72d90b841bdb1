import { joinBytes } from "../bytes.ts";

/** Larger ones stay in their own frame but are not remembered. Real ones have under 1000 bytes. */
export const MAX_PARAMETER_SET_BYTES = 4096;
/** All of them may be put into every frame, so beyond this the oldest of a kind are forgotten. */
export const MAX_KIND_BYTES = 16 * 1024;
const START_CODE: Uint8Array = Uint8Array.of(0, 0, 0, 1);

/** The latest parameter sets of a stream, for entry points that come without them. */
export class ParameterSets {
  /** By kind, in the order that a decoder needs them, then by id. Each codec bounds its ids. */
  readonly #units: Map<number, Uint8Array>[];
  /** A bit for each kind that has come since the last frame began. */
  #freshKinds: number = 0;

  constructor(private readonly kindCount: number) {
    this.#units = Array.from({ length: kindCount }, () => new Map());
  }

  /** Whether there is one of every kind. */
  get complete(): boolean {
    return this.#units.every((byId) => byId.size > 0);
  }

  /** `unit` is without its start code, and is copied. */
  keep(kind: number, id: number, unit: Uint8Array): void {
    this.#freshKinds |= 1 << kind;
    if (unit.length > MAX_PARAMETER_SET_BYTES) return;
    const byId: Map<number, Uint8Array> = this.#units[kind].set(id, unit.slice());
    let heldBytes: number = 0;
    for (const { length } of byId.values()) heldBytes += length;
    for (const [oldId, { length }] of byId) {
      if (heldBytes <= MAX_KIND_BYTES) return;
      if (oldId !== id && byId.delete(oldId)) heldBytes -= length;
    }
  }

  /** Forgets those of one kind. */
  clear(kind: number): void {
    this.#units[kind].clear();
  }

  /** Whether every kind has come since the last call, and so is in the frame that begins now. */
  takeFresh(): boolean {
    const allFresh: boolean = this.#freshKinds === (1 << this.kindCount) - 1;
    this.#freshKinds = 0;
    return allFresh;
  }

  /** All of them, with start codes. */
  toBytes(): Uint8Array {
    return joinBytes(this.#units.flatMap((byId) => [...byId.values()]).flatMap((unit) => [START_CODE, unit]));
  }
}
