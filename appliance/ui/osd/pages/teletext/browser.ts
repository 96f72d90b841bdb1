// Which teletext page is wanted, and which is shown.
import {
  type Cell,
  formatPage,
  type TeletextPage,
} from "../../../../../pipeline/decode/teletext/format_page.ts";
import type { TeletextCache } from "../../../../../pipeline/decode/teletext/teletext_cache.ts";
import type { Carousel, Subpage } from "../../../../../pipeline/transport/teletext/carousel.ts";
import { isViewerPage } from "../../../../../pipeline/transport/teletext/teletext_packets.ts";

/** The neighbour of `from` among the sorted `numbers`, going round at the ends. */
function neighbour(numbers: number[], from: number, step: number): number | undefined {
  return step > 0
    ? numbers.find((number) => number > from) ?? numbers[0]
    : numbers.findLast((number) => number < from) ?? numbers.at(-1);
}

export class TeletextBrowser {
  #carousel: Carousel | null;
  #transmission: Subpage | undefined;
  /** Null until the viewer has chosen one. */
  #chosenNumber: number | null = null;
  /** Null while the subpages rotate as they are sent. */
  heldSubpage: number | null = null;
  /** The last page stays until the one that is wanted has come. */
  page: TeletextPage | null = null;
  reveals = false;

  constructor(private readonly cache: TeletextCache) {
    this.#carousel = cache.carousel;
    this.update();
  }

  get number(): number {
    return this.#chosenNumber ?? this.cache.initialPage;
  }

  get isWaiting(): boolean {
    return this.page?.number !== this.number;
  }

  /** Those that have come, in order. Empty for a page that has none. */
  get subpages(): number[] {
    const all = this.#carousel?.subpagesOf(this.number) ?? [];
    return all.map(({ subpage }) => subpage).filter(Boolean).sort((a, b) => a - b);
  }

  /** The header that was sent last, of whichever page. */
  latestHeader(): Cell[] | undefined {
    const carousel = this.#carousel;
    return carousel?.header ? formatPage(carousel.header, carousel, this.cache.language)?.rows[0] : undefined;
  }

  /** Call when the cache has changed. */
  update(): void {
    const { carousel, language } = this.cache;
    if (this.#carousel && carousel !== this.#carousel) {
      this.#chosenNumber = this.heldSubpage = this.page = null;
      this.reveals = false;
    }
    this.#carousel = carousel;
    const subpages = carousel?.subpagesOf(this.number) ?? [];
    const transmission = subpages.find(({ subpage }) => subpage === this.heldSubpage) ?? subpages.at(-1);
    if (!transmission || transmission === this.#transmission) return;
    this.#transmission = transmission;
    this.page = formatPage(transmission, carousel!, language) ?? this.page;
  }

  goTo(number: number): void {
    [this.#chosenNumber, this.heldSubpage, this.reveals] = [number, null, false];
    this.update();
  }

  /** To the next page that has come. */
  stepPage(step: number): void {
    const number = neighbour(this.#carousel?.numbers.filter(isViewerPage) ?? [], this.number, step);
    if (number !== undefined) this.goTo(number);
  }

  /** It holds the subpage that it comes to. */
  stepSubpage(step: number): void {
    this.heldSubpage = neighbour(this.subpages, this.page?.subpage ?? 0, step) ?? null;
    this.update();
  }

  toggleHold(): void {
    this.heldSubpage = this.heldSubpage === null && !this.isWaiting ? this.page!.subpage || null : null;
    this.update();
  }
}
