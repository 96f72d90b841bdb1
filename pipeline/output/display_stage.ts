// The display thread: shows each picture at the vertical blank that it belongs to.
import { Frame, FrameView } from "../../ffi/ffmpeg/frame.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { explain } from "../explain.ts";
import { blankAfterUs, FramePacer } from "../playback/frame_pacer.ts";
import type { Board } from "../threads/board.ts";
import type { OutputSettings, Reporter } from "../threads/messages.ts";
import { AGAIN, type Stage, UNTIL_RUNG } from "../threads/stage.ts";
import { Presenter } from "./presenter.ts";
import { screenshotOf } from "./screenshot.ts";

/** Blanks are predicted, and a commit this near to one could land on either side of it. */
const BLANK_MARGIN_US = 1000;
/** A change of the overlay goes with the next picture, unless that is further off than this. */
const LONGEST_RIDE_WAIT_MS = 60;

export class DisplayStage implements Stage {
  readonly #pacer = new FramePacer();
  readonly #queuedFrames = new Map<number, FrameView>();
  /** Kept for screenshots. */
  readonly #shown = new Frame();
  readonly #next = new Frame();
  /** NaN when there is no next picture. */
  #nextUs = NaN;
  #nextDurationUs = NaN;
  #nextIsPrepared = false;
  #picturesPerSecond = NaN;
  #presenter: Presenter | null = null;
  /** The overlay or the screen has changed since the last commit. */
  #outOfDate = false;
  /** In this generation there was no screen to be had for the overlay alone. */
  #screenlessGeneration = -1;
  #flipPending = false;
  #pendingBlankUs = NaN;
  #generation = -1;
  #failedGeneration = -1;
  #clockEpoch = -1;
  /** The first picture after a clear is shown at once, and stands until playback starts. */
  #awaitingFirst = true;
  #standingUs = NaN;
  /** When the picture on the screen should give way, while playback runs on. */
  #expiresAtUs = NaN;
  #screenshotsTaken = 0;

  constructor(
    private readonly board: Board,
    private readonly outputs: OutputSettings,
    private readonly report: Reporter,
  ) {}

  step(): number {
    this.#catchUpWithMainThread();
    if (this.#failedGeneration === this.#generation) return UNTIL_RUNG;
    try {
      if (!this.#flipPending) this.#catchUpWithScreen();
      const sleepMs = this.#advance();
      if (this.#outOfDate && sleepMs > LONGEST_RIDE_WAIT_MS) return this.#showAgain();
      return Math.min(sleepMs, this.#presenter?.untilCatchUpMs ?? UNTIL_RUNG);
    } catch (error) {
      // Only this programme fails: the display may be back for the next.
      this.#closeScreen();
      this.#failedGeneration = this.#generation;
      const { code, message } = explain(error);
      this.report({ type: "failure", code, message, generation: this.#generation });
      return UNTIL_RUNG;
    }
  }

  #catchUpWithScreen(): void {
    const { overlayWanted, outputsWanted } = this.board.cells;
    if (
      !this.#presenter && overlayWanted && outputsWanted && this.#screenlessGeneration !== this.#generation
    ) {
      try {
        this.#openScreen();
        this.#outOfDate = true;
      } catch {
        // Radio plays without one, and the first picture brings the reason to light.
        this.#screenlessGeneration = this.#generation;
      }
    }
    const needed = this.#presenter?.catchUp() ?? "nothing";
    this.#outOfDate ||= needed !== "nothing";
    if (needed === "prepare") this.#nextIsPrepared = false;
  }

  /** In a pause, or with radio, no picture comes to carry a change to the screen. */
  #showAgain(): number {
    this.#presenter!.prepare(this.#shown, this.#picturesPerSecond);
    this.#nextIsPrepared = false;
    this.#commit(NaN);
    return this.#awaitFlip();
  }

  #advance(): number {
    const { cells, clock } = this.board;
    // Playback starts on a blank, so it is not made ready before one is known.
    if (this.#flipPending && Number.isNaN(cells.blankUs)) return this.#awaitFlip();
    if (Number.isNaN(this.#nextUs)) this.#takeNext();
    const hasNext = !Number.isNaN(this.#nextUs);
    if (hasNext && this.board.state === "trickSpeed" && clock.speed !== 0) this.#startClockIfUnset();
    const running = clock.speed !== 0 && !Number.isNaN(cells.clockOffsetUs);

    if (hasNext && this.#awaitingFirst && !this.#flipPending) return this.#showFirst();
    if (hasNext && running && this.#dropIfOvertaken()) return AGAIN;
    if (hasNext && this.board.state === "buffering" && this.#dropIfBeforeStart()) return AGAIN;
    if (hasNext) this.#prepareNext();
    if (this.#flipPending) return this.#awaitFlip();
    return hasNext && running ? this.#showIfDue() : UNTIL_RUNG;
  }

  /** Slow motion has no buffering to set the clock. */
  #startClockIfUnset(): void {
    const { clock, cells, bells } = this.board;
    if (!Number.isNaN(cells.clockOffsetUs)) return;
    clock.set(this.#nextUs, monotonicUs(), clock.speed);
    bells.audio.ring();
  }

  #catchUpWithMainThread(): void {
    const { cells } = this.board;
    while (this.#screenshotsTaken < cells.screenshotsWanted) {
      this.#screenshotsTaken++;
      this.report({ type: "screenshot", png: screenshotOf(this.#shown) });
    }
    if (this.#generation !== cells.generation) {
      this.#generation = cells.generation;
      this.#forgetNext();
      // The next programme's frames may suit the plane.
      cells.primeRefused = cells.packedPrimeRefused = 0;
      this.#presenter?.forgetActiveFormat();
      this.#awaitingFirst = true;
      this.#standingUs = NaN;
    }
    if (this.#clockEpoch !== cells.clockEpoch) {
      this.#clockEpoch = cells.clockEpoch;
      this.#expiresAtUs = NaN;
      this.#pacer.reset();
      if (cells.clockSpeed !== 0) this.#standingUs = NaN;
    }
    if (!cells.outputsWanted) this.#closeScreen();
    this.#publishLevels();
  }

  #publishLevels(): void {
    const { cells } = this.board;
    const oldestUs = Number.isNaN(this.#standingUs) ? this.#nextUs : this.#standingUs;
    const nextEndUs = this.#nextUs + this.#nextDurationUs;
    if (Object.is(oldestUs, cells.videoOldestUs) && Object.is(nextEndUs, cells.nextPictureEndUs)) return;
    cells.videoOldestUs = oldestUs;
    cells.nextPictureEndUs = nextEndUs;
    this.board.reportProgress();
  }

  #takeNext(): void {
    const { pictures } = this.board;
    while (Number.isNaN(this.#nextUs) && pictures.hasItem() && pictures.headGeneration <= this.#generation) {
      const address = pictures.headFrameAddress;
      if (!this.#queuedFrames.has(address)) this.#queuedFrames.set(address, new FrameView(address));
      this.#next.takeFrom(this.#queuedFrames.get(address)!);
      if (pictures.headGeneration === this.#generation) {
        this.#nextUs = pictures.headTimeUs;
        this.#nextDurationUs = pictures.headDurationUs;
        this.#publishLevels();
      } else this.#next.clear();
      pictures.pop();
      this.board.reportProgress();
    }
  }

  #forgetNext(): void {
    this.#next.clear();
    this.#nextUs = NaN;
    this.#nextIsPrepared = false;
  }

  #dropIfBeforeStart(): boolean {
    const before = this.#nextUs + this.#nextDurationUs <= this.board.cells.audioOldestUs;
    if (before) this.#forgetNext();
    return before;
  }

  /** A picture is dropped only for a later one that is due at the same blank. */
  #dropIfOvertaken(): boolean {
    const { pictures, cells } = this.board;
    if (pictures.length === 0) return false;
    const blankUs = this.#comingBlankUs(monotonicUs());
    if (!(this.#earlyByUs(pictures.headTimeUs, blankUs) <= 0)) return false;
    cells.droppedPictures++;
    this.#forgetNext();
    return true;
  }

  /** The first blank that a commit can still make. */
  #comingBlankUs(nowUs: number): number {
    const { blankUs, refreshPeriodUs } = this.board.cells;
    const comingUs = blankAfterUs(nowUs, blankUs, refreshPeriodUs);
    return this.#flipPending ? Math.max(comingUs, this.#pendingBlankUs + refreshPeriodUs) : comingUs;
  }

  /** In system time. */
  #earlyByUs(pictureUs: number, blankUs: number): number {
    const { clock, cells } = this.board;
    return this.#pacer.earlyByUs(
      pictureUs / clock.speed,
      clock.timeAtUs(blankUs) / clock.speed,
      cells.refreshPeriodUs,
    );
  }

  #showIfDue(): number {
    const { clock, cells } = this.board;
    const periodUs = cells.refreshPeriodUs;
    const nowUs = monotonicUs();
    const blankUs = this.#comingBlankUs(nowUs);
    const earlyUs = this.#earlyByUs(this.#nextUs, blankUs);
    if (earlyUs > 0) {
      // Until just after the last blank that is too early for it.
      return (blankUs + Math.floor(earlyUs / periodUs) * periodUs + BLANK_MARGIN_US - nowUs) / 1000;
    }
    this.#pacer.shown(this.#nextUs / clock.speed, clock.timeAtUs(blankUs) / clock.speed, periodUs);
    cells.repeatedBlanks += Math.max(0, Math.floor((blankUs - this.#expiresAtUs) / periodUs + 0.1)) || 0;
    this.#expiresAtUs = clock.speed === 1 ? blankUs + this.#nextDurationUs : NaN;
    return this.#commitNext(blankUs);
  }

  #showFirst(): number {
    const { clock } = this.board;
    this.#awaitingFirst = false;
    if (clock.speed === 0) this.#standingUs = this.#nextUs;
    this.#prepareNext();
    return this.#commitNext(NaN);
  }

  /** The display is opened for the first picture, so radio plays on a box that has none. */
  #prepareNext(): void {
    if (this.#nextIsPrepared) return;
    this.#picturesPerSecond = 1e6 / this.#nextDurationUs;
    this.#openScreen().prepare(this.#next, this.#picturesPerSecond);
    this.#nextIsPrepared = true;
  }

  #openScreen(): Presenter {
    this.#presenter ??= new Presenter(this.board, this.outputs, this.report);
    this.board.cells.displayHeld = 1;
    return this.#presenter;
  }

  #commit(blankUs: number): void {
    this.#presenter!.screen.commit();
    this.#flipPending = true;
    this.#outOfDate = false;
    this.#pendingBlankUs = blankUs;
  }

  #commitNext(blankUs: number): number {
    this.#commit(blankUs);
    this.#shown.takeFrom(this.#next);
    this.board.cells.shownUs = this.#nextUs;
    this.#forgetNext();
    this.board.cells.shownPictures++;
    return AGAIN;
  }

  #awaitFlip(): number {
    const { cells } = this.board;
    this.#flipPending = false;
    cells.blankUs = this.#presenter!.screen.awaitFlipUs();
    cells.refreshPeriodUs = this.#presenter!.screen.refreshPeriodUs;
    if (Number.isNaN(cells.firstPictureUs) && cells.shownPictures) cells.firstPictureUs = cells.blankUs;
    return AGAIN;
  }

  #closeScreen(): void {
    if (!this.#presenter) return;
    this.#presenter[Symbol.dispose]();
    this.#presenter = null;
    this.#flipPending = this.#nextIsPrepared = this.#outOfDate = false;
    Object.assign(this.board.cells, { blankUs: NaN, refreshPeriodUs: NaN, displayHeld: 0 });
    this.board.bells.main.ring();
  }

  [Symbol.dispose](): void {
    this.#closeScreen();
    this.#shown[Symbol.dispose]();
    this.#next[Symbol.dispose]();
  }
}
