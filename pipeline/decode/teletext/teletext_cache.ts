// The main thread's side: the pages of the service that is playing. It does not load libzvbi.
import { monotonicUs } from "../../../ffi/libc.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import { Carousel } from "../../transport/teletext/carousel.ts";
import { isViewerPage, LINE_BYTES } from "../../transport/teletext/teletext_packets.ts";
import type { TeletextReport } from "../../types/teletext_report.ts";

/** Of lines that have been read ahead of the picture. Past it, the oldest are taken early. */
const MAX_WAITING_BYTES = 2 ** 20;
const USUAL_INITIAL_PAGE = 0x100;
/** How often a watcher's lines are checked against the clock. */
const REVIEW_MS = 80;

export class TeletextCache {
  readonly #waiting: TeletextReport[] = [];
  readonly #watchers = new Set<() => void>();
  #waitingBytes = 0;
  #pid = NaN;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** Null until teletext has come. Each service gets a new one. */
  carousel: Carousel | null = null;
  language: string | null = null;
  initialPage: number = USUAL_INITIAL_PAGE;

  constructor(private readonly shared: SharedStateFor<"main">) {}

  /** Calls `watcher` when lines have come or the pages have been dropped. Meanwhile lines come without delay. */
  watch(watcher: () => void): Disposable {
    this.#watchers.add(watcher);
    this.shared.main.teletextWanted = 1;
    this.review();
    return {
      [Symbol.dispose]: (): void => {
        this.#watchers.delete(watcher);
        this.shared.main.teletextWanted = Number(this.#watchers.size > 0);
        this.review();
      },
    };
  }

  /** A report from before `sourceGeneration` is of a source that has been closed. */
  receive(report: TeletextReport, sourceGeneration: number): void {
    if (report.generation < sourceGeneration) return;
    this.#waiting.push(report);
    this.#waitingBytes += report.lines.length;
    this.review();
  }

  /** Call when the source has been closed. */
  close(): void {
    this.#waiting.length = this.#waitingBytes = 0;
    clearTimeout(this.#timer);
    this.dropPages();
  }

  /** Call when another item of a playlist is on the screen. */
  dropPages(): void {
    [this.carousel, this.language, this.initialPage, this.#pid] = [null, null, USUAL_INITIAL_PAGE, NaN];
    for (const watcher of this.#watchers) watcher();
  }

  /** Takes the lines that are due, so that a recording's subtitle pages keep time with its picture. */
  review(): void {
    clearTimeout(this.#timer);
    const clockUs = this.shared.clock.timeAtUs(monotonicUs());
    const count = this.#waiting.length;
    while (this.#waiting.length) {
      const { timeUs, generation } = this.#waiting[0];
      // What was read before a seek is on a timeline that has gone, but its pages are still good.
      const isEarly = generation === this.shared.main.generation && !(timeUs <= clockUs);
      if (isEarly && this.#waitingBytes <= MAX_WAITING_BYTES) break;
      this.#take(this.#waiting.shift()!);
    }
    if (!this.#watchers.size) return;
    if (this.#waiting.length) this.#timer = setTimeout(() => this.review(), REVIEW_MS);
    if (this.#waiting.length < count) { for (const watcher of this.#watchers) watcher(); }
  }

  #take({ pid, language, initialPage = NaN, lines }: TeletextReport): void {
    this.#waitingBytes -= lines.length;
    const carousel = this.carousel = pid === this.#pid ? this.carousel! : new Carousel();
    [this.#pid, this.language] = [pid, language];
    this.initialPage = isViewerPage(initialPage) ? initialPage : USUAL_INITIAL_PAGE;
    for (let at = 0; at < lines.length; at += LINE_BYTES) carousel.push(lines, at);
    carousel.storeBoxedPages();
  }
}
