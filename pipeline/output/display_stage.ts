// The display thread: shows each picture at the vblank that it belongs to.
import { Frame, FrameView } from "../../ffi/ffmpeg/frame.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import { FramePacer, vblankAfterUs } from "../playback/frame_pacer.ts";
import type { SharedStateFor } from "../threads/shared_state.ts";
import { type OutputSettings, type Reporter, withOutputChanges } from "../threads/messages.ts";
import { AGAIN, type Stage, UNTIL_NOTIFIED } from "../threads/stage.ts";
import { ORIENTATIONS, turnedBy } from "../types/orientation.ts";
import { Presenter } from "./presenter.ts";
import { screenshotOf } from "./screenshot.ts";

/** Vblanks are predicted, and a commit this near to one could land on either side of it. */
const VBLANK_MARGIN_US = 1000;
/** A change of the overlay goes with the next picture, unless that is further off than this. */
const MAX_RIDE_WAIT_MS = 60;

export class DisplayStage implements Stage {
  readonly #pacer = new FramePacer();
  readonly #queuedFrames = new Map<number, FrameView>();
  /** Kept for screenshots. */
  readonly #shown = new Frame();
  readonly #next = new Frame();
  /** NaN when there is no next picture. */
  #nextUs = NaN;
  #nextDurationUs = NaN;
  /** The picture's own orientation and the screen's rotation, together. */
  #nextOrientation = ORIENTATIONS[0];
  #shownOrientation = ORIENTATIONS[0];
  #nextIsPrepared = false;
  #picturesPerSecond = NaN;
  #presenter: Presenter | null = null;
  /** The overlay or the screen has changed since the last commit. */
  #outOfDate = false;
  /** The generation in which opening a screen for the overlay alone failed. */
  #screenlessGeneration = -1;
  #flipPending = false;
  #pendingVblankUs = NaN;
  #generation = -1;
  #failedGeneration = -1;
  #clockEpoch = -1;
  /** The first picture after a clear is shown at once, and stays until playback starts. */
  #awaitingFirst = true;
  #standingUs = NaN;
  /** When the picture on the screen is due to be replaced, during normal play. */
  #expiresAtUs = NaN;
  #screenshotsTaken = 0;
  #modeChanges = 0;

  constructor(
    private readonly shared: SharedStateFor<"display">,
    private outputs: OutputSettings,
    private readonly report: Reporter,
  ) {}

  step(): number {
    this.#catchUpWithMainThread();
    if (this.#failedGeneration === this.#generation) return UNTIL_NOTIFIED;
    try {
      if (!this.#flipPending) this.#catchUpWithScreen();
      const sleepMs = this.#advance();
      if (this.#outOfDate && sleepMs > MAX_RIDE_WAIT_MS) return this.#showAgain();
      return Math.min(sleepMs, this.#presenter?.untilCatchUpMs ?? UNTIL_NOTIFIED);
    } catch (error) {
      // Only this source fails: the display may be back for the next.
      this.#closeScreen();
      this.#failedGeneration = this.#generation;
      const { code, message } = toYagiError(error);
      this.report({ type: "failure", code, message, generation: this.#generation });
      return UNTIL_NOTIFIED;
    }
  }

  #catchUpWithScreen(): void {
    const { overlayWanted, outputsWanted, modeChanges } = this.shared.main;
    if (this.#modeChanges !== modeChanges) {
      this.#modeChanges = modeChanges;
      this.outputs = withOutputChanges(this.outputs, this.shared.outputChanges.read());
      this.#presenter?.screen.changeMode(this.outputs);
    }
    if (
      !this.#presenter && overlayWanted && outputsWanted && this.#screenlessGeneration !== this.#generation
    ) {
      try {
        this.#openScreen();
        this.#outOfDate = true;
      } catch {
        // Radio plays without a display. The error is reported when the first picture needs one.
        this.#screenlessGeneration = this.#generation;
      }
    }
    const needed = this.#presenter?.catchUp() ?? "nothing";
    this.#outOfDate ||= needed !== "nothing";
    if (needed === "prepare") this.#nextIsPrepared = false;
  }

  /** In a pause, or with radio, no picture comes to carry a change to the screen. */
  #showAgain(): number {
    this.#presenter!.prepare(this.#shown, this.#picturesPerSecond, this.#shownOrientation);
    this.#nextIsPrepared = false;
    this.#commit(NaN);
    return this.#awaitFlip();
  }

  #advance(): number {
    const { display, clock } = this.shared;
    // Playback starts on a vblank, so readiness is not reported until a vblank time is known.
    if (this.#flipPending && Number.isNaN(display.vblankUs)) return this.#awaitFlip();
    if (Number.isNaN(this.#nextUs)) this.#takeNext();
    const hasNext = !Number.isNaN(this.#nextUs);
    if (hasNext && this.shared.state === "trickSpeed" && clock.speed !== 0) this.#startClockIfUnset();
    const running = clock.speed !== 0 && clock.isSet;

    if (hasNext && this.#awaitingFirst && !this.#flipPending) return this.#showFirst();
    if (hasNext && running && this.#dropIfOvertaken()) return AGAIN;
    if (hasNext && this.shared.state === "buffering" && this.#dropIfBeforeStart()) return AGAIN;
    if (hasNext) this.#prepareNext();
    if (this.#flipPending) return this.#awaitFlip();
    return hasNext && running ? this.#showIfDue() : UNTIL_NOTIFIED;
  }

  /** Slow motion skips buffering, which normally sets the clock, so start it at the next picture. */
  #startClockIfUnset(): void {
    const { clock, events } = this.shared;
    if (clock.isSet) return;
    clock.set(this.#nextUs, monotonicUs(), clock.speed);
    events.audio.notify();
  }

  #catchUpWithMainThread(): void {
    const { main, display } = this.shared;
    while (this.#screenshotsTaken < main.screenshotsWanted) {
      this.#screenshotsTaken++;
      this.report({ type: "screenshot", png: screenshotOf(this.#shown, this.#shownOrientation) });
    }
    if (this.#generation !== main.generation) {
      this.#generation = main.generation;
      this.#forgetNext();
      // The next source's frames may suit the plane.
      display.primeRefused = display.packedPrimeRefused = 0;
      this.#presenter?.forgetActiveFormat();
      this.#awaitingFirst = true;
      this.#standingUs = NaN;
    }
    if (this.#clockEpoch !== main.clockEpoch) {
      this.#clockEpoch = main.clockEpoch;
      this.#expiresAtUs = NaN;
      this.#pacer.reset();
      if (this.shared.clock.speed !== 0) this.#standingUs = NaN;
    }
    if (!main.outputsWanted) this.#closeScreen();
    this.#publishLevels();
  }

  #publishLevels(): void {
    const { display } = this.shared;
    const oldestUs = Number.isNaN(this.#standingUs) ? this.#nextUs : this.#standingUs;
    const nextEndUs = this.#nextUs + this.#nextDurationUs;
    if (Object.is(oldestUs, display.videoOldestUs) && Object.is(nextEndUs, display.nextPictureEndUs)) return;
    display.videoOldestUs = oldestUs;
    display.nextPictureEndUs = nextEndUs;
    this.shared.reportProgress();
  }

  #takeNext(): void {
    const { pictures } = this.shared;
    while (Number.isNaN(this.#nextUs) && pictures.hasItem() && pictures.headGeneration <= this.#generation) {
      const address = pictures.headFrameAddress;
      if (!this.#queuedFrames.has(address)) this.#queuedFrames.set(address, new FrameView(address));
      this.#next.takeFrom(this.#queuedFrames.get(address)!);
      if (pictures.headGeneration === this.#generation) {
        this.#nextUs = pictures.headTimeUs;
        this.#nextDurationUs = pictures.headDurationUs;
        this.#nextOrientation = turnedBy(
          ORIENTATIONS[pictures.headOrientationIndex],
          this.outputs.rotate ?? 0,
        );
        this.#publishLevels();
      } else this.#next.clear();
      pictures.pop();
      this.shared.reportProgress();
    }
  }

  #forgetNext(): void {
    this.#next.clear();
    this.#nextUs = NaN;
    this.#nextIsPrepared = false;
  }

  #dropIfBeforeStart(): boolean {
    const before = this.#nextUs + this.#nextDurationUs <= this.shared.audio.audioOldestUs;
    if (before) this.#forgetNext();
    return before;
  }

  /** A picture is dropped only for a later one that is due at the same vblank. */
  #dropIfOvertaken(): boolean {
    const { pictures, display } = this.shared;
    if (pictures.length === 0) return false;
    const vblankUs = this.#comingVblankUs(monotonicUs());
    if (!(this.#earlyByUs(pictures.headTimeUs, vblankUs) <= 0)) return false;
    display.droppedPictures++;
    this.#forgetNext();
    return true;
  }

  /** The first vblank that a commit can still make. */
  #comingVblankUs(nowUs: number): number {
    const { vblankUs, refreshPeriodUs } = this.shared.display;
    const comingUs = vblankAfterUs(nowUs, vblankUs, refreshPeriodUs);
    return this.#flipPending ? Math.max(comingUs, this.#pendingVblankUs + refreshPeriodUs) : comingUs;
  }

  /** In system time. */
  #earlyByUs(pictureUs: number, vblankUs: number): number {
    const { clock, display } = this.shared;
    return this.#pacer.earlyByUs(
      pictureUs / clock.speed,
      clock.timeAtUs(vblankUs) / clock.speed,
      display.refreshPeriodUs,
    );
  }

  #showIfDue(): number {
    const { clock, display } = this.shared;
    const periodUs = display.refreshPeriodUs;
    const nowUs = monotonicUs();
    const vblankUs = this.#comingVblankUs(nowUs);
    const earlyUs = this.#earlyByUs(this.#nextUs, vblankUs);
    if (earlyUs > 0) {
      // Until just after the last vblank that is too early for it.
      return (vblankUs + Math.floor(earlyUs / periodUs) * periodUs + VBLANK_MARGIN_US - nowUs) / 1000;
    }
    this.#pacer.shown(this.#nextUs / clock.speed, clock.timeAtUs(vblankUs) / clock.speed, periodUs);
    display.repeatedVblanks += Math.max(0, Math.floor((vblankUs - this.#expiresAtUs) / periodUs + 0.1)) || 0;
    this.#expiresAtUs = clock.speed === 1 ? vblankUs + this.#nextDurationUs : NaN;
    return this.#commitNext(vblankUs);
  }

  #showFirst(): number {
    const { clock } = this.shared;
    this.#awaitingFirst = false;
    if (clock.speed === 0) this.#standingUs = this.#nextUs;
    this.#prepareNext();
    return this.#commitNext(NaN);
  }

  /** The display is opened for the first picture, so radio plays on a box that has none. */
  #prepareNext(): void {
    if (this.#nextIsPrepared) return;
    this.#picturesPerSecond = 1e6 / this.#nextDurationUs;
    this.#openScreen().prepare(this.#next, this.#picturesPerSecond, this.#nextOrientation);
    this.#nextIsPrepared = true;
  }

  #openScreen(): Presenter {
    this.#presenter ??= new Presenter(this.shared, this.outputs, this.report);
    this.shared.display.displayHeld = 1;
    return this.#presenter;
  }

  #commit(vblankUs: number): void {
    this.#presenter!.screen.commit();
    this.#flipPending = true;
    this.#outOfDate = false;
    this.#pendingVblankUs = vblankUs;
  }

  #commitNext(vblankUs: number): number {
    this.#commit(vblankUs);
    this.#shown.takeFrom(this.#next);
    this.#shownOrientation = this.#nextOrientation;
    this.shared.display.shownUs = this.#nextUs;
    this.#forgetNext();
    this.shared.display.shownPictures++;
    return AGAIN;
  }

  #awaitFlip(): number {
    const { display } = this.shared;
    this.#flipPending = false;
    display.vblankUs = this.#presenter!.screen.awaitFlipUs();
    display.refreshPeriodUs = this.#presenter!.screen.refreshPeriodUs;
    if (Number.isNaN(display.firstPictureUs) && display.shownPictures) {
      display.firstPictureUs = display.vblankUs;
    }
    return AGAIN;
  }

  #closeScreen(): void {
    if (!this.#presenter) return;
    this.#presenter[Symbol.dispose]();
    this.#presenter = null;
    this.#flipPending = this.#nextIsPrepared = this.#outOfDate = false;
    Object.assign(this.shared.display, { vblankUs: NaN, refreshPeriodUs: NaN, displayHeld: 0 });
    this.shared.events.main.notify();
  }

  [Symbol.dispose](): void {
    this.#closeScreen();
    this.#shown[Symbol.dispose]();
    this.#next[Symbol.dispose]();
  }
}
