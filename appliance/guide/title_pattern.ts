import { foldName } from "../../pipeline/transport/text.ts";

/** What a title must contain, or with `isWhole` be, whatever its case and accents. */
export class TitlePattern {
  readonly #folded: string;
  /** Yagi 0.1 indexed titles with their punctuation as it came, so the index is asked for a part that has none. */
  readonly indexedPart: string;

  constructor(text: string, private readonly isWhole: boolean = false) {
    this.#folded = foldName(text);
    this.indexedPart = this.#folded.split(/['"-]/).map((each) => each.trim())
      .sort((a, b) => b.length - a.length)[0];
  }

  /** Whether the index has nothing but `indexedPart` for a title that matches. */
  get isIndexedWhole(): boolean {
    return this.isWhole && this.indexedPart === this.#folded;
  }

  matches(title: string): boolean {
    if (this.isWhole) return foldName(title) === this.#folded;
    return !this.#folded || foldName(title).includes(this.#folded);
  }
}
