import { foldName } from "../../pipeline/transport/text.ts";

/** Folding gives a word's last sigma its final form, and what is typed may end in the middle of a word. */
const withOneSigma = (folded: string): string => folded.replaceAll("ς", "σ");

/** What a title must contain, or with `isWhole` be, whatever its case and accents. */
export class TitlePattern {
  readonly #folded: string;
  /** Yagi 0.1 indexed titles with their punctuation as it came, so the index is asked for a part that has none. */
  readonly indexedPart: string;

  constructor(text: string, private readonly isWhole: boolean = false) {
    this.#folded = foldName(text);
    this.indexedPart = this.#folded.split(isWhole ? /['"-]/ : /['"σς-]/).map((each) => each.trim())
      .sort((a, b) => b.length - a.length)[0];
  }

  /** Whether the index has nothing but `indexedPart` for a title that matches. */
  get isIndexedWhole(): boolean {
    return this.isWhole && this.indexedPart === this.#folded;
  }

  matches(title: string): boolean {
    if (this.isWhole) return foldName(title) === this.#folded;
    return !this.#folded || withOneSigma(foldName(title)).includes(withOneSigma(this.#folded));
  }
}
