// Sends each decoded frame the way that suits it, and finds another way when that one fails.
import type { VideoFilter } from "../../ffi/ffmpeg/avfilter.ts";
import { Frame, type FrameView } from "../../ffi/ffmpeg/frame.ts";
import { ThreadCountPolicy } from "../playback/thread_count_policy.ts";
import { FieldTimer } from "./field_timer.ts";
import {
  type Deinterlacer,
  deliveryFor,
  MAX_VAAPI_PAST_REFERENCES,
  type Route,
  routeFor,
  type SoftwareDeinterlacing,
} from "./frame_routes.ts";
import { FFMPEG_TOOLS, type FrameTools } from "./frame_tools.ts";
import { HELD_FRAMES } from "./hardware_routes.ts";
import { type PrimeRefused, SurfaceExporter } from "./surface_exporter.ts";

/** A hardware deinterlacer loses frames at each opening, so it stays open through this many progressive ones. */
const MIXED_SCAN_FRAMES = 25;

export interface RouterListener {
  primeRefused: PrimeRefused;
  notice(message: string): void;
  /** A hardware frame had to be dropped and later ones would be too: decode in software. */
  needsSoftware(reason: string): void;
}

/** Takes decoded frames and gives software or DRM PRIME pictures. Both have `pts` in microseconds. */
export class FrameRouter implements Disposable {
  readonly #waiting = new Frame();
  readonly #converted = new Frame();
  /** The last frame sent to a hardware deinterlacer, kept until it returns its first picture. */
  readonly #swallowed = new Frame();
  readonly #broken = new Set<Deinterlacer>();
  readonly #exporter: SurfaceExporter;
  #isWaiting = false;
  #waitingAtTrickSpeed = false;
  /** The first field of the waiting frame has been given, and the second has not. */
  #owesSecondField = false;
  #waitingDurationUs = NaN;
  #open: {
    name: Deinterlacer;
    filter: VideoFilter;
    timer: FieldTimer;
    threadCountPolicy: ThreadCountPolicy;
    draining: boolean;
    hasAnswered: boolean;
    /** Of the first frame. */
    startUs: number;
  } | null = null;
  #progressiveFrames = 0;
  #saidCopying = false;
  /** How long the picture that `pull` last gave should be shown. */
  pictureDurationUs = NaN;
  /** What made that picture, if it was deinterlaced. */
  deinterlacer: Deinterlacer | "bob" | null = null;
  softwareDeinterlacing: SoftwareDeinterlacing = "bwdif";

  constructor(private readonly listener: RouterListener, private readonly tools: FrameTools = FFMPEG_TOOLS) {
    this.#exporter = new SurfaceExporter(tools, (packed) => listener.primeRefused(packed));
  }

  /** Takes the picture out of `frame`. Call only after `pull` has returned false. */
  push(frame: FrameView, durationUs: number, trickSpeed: boolean): void {
    this.#progressiveFrames = frame.interlaced ? 0 : this.#progressiveFrames + 1;
    this.#isWaiting = true;
    this.#waitingAtTrickSpeed = trickSpeed;
    this.#waitingDurationUs = durationUs;
    this.#waiting.takeFrom(frame);
  }

  /** Whether the processor would deinterlace this frame at normal speed. */
  deinterlacesInSoftware(frame: FrameView): boolean {
    const kind = { memory: this.tools.memoryOf(frame), interlaced: frame.interlaced };
    const route = routeFor(kind, false, this.#broken);
    return route === "bwdif" || route === "download";
  }

  /** Makes `pull` give up the pictures that the filter holds back. False if there are none. */
  drain(): boolean {
    if (!this.#open) return false;
    this.#open.filter.drain();
    return this.#open.draining = true;
  }

  /** Fills `into`, which must be empty, or returns false if it needs another frame. */
  pull(into: FrameView): boolean {
    while (this.#pullRouted(into)) {
      if (this.#deliver(into)) return true;
    }
    return false;
  }

  #pullRouted(into: FrameView): boolean {
    const frame = this.#waiting;
    if (this.#owesSecondField) return this.#pullSecondField(into);
    while (!this.#pullFiltered(into)) {
      if (!this.#isWaiting) return false;
      const keepsFilter = this.#open !== null && this.#open.name !== "bwdif" &&
        this.#progressiveFrames < MIXED_SCAN_FRAMES;
      const kind = { memory: this.tools.memoryOf(frame), interlaced: frame.interlaced || keepsFilter };
      const route = routeFor(kind, this.#waitingAtTrickSpeed, this.#broken);
      if (route === "download") this.#isWaiting = !this.#dropIfDamaged(frame) && this.#download(frame);
      else if (this.#open && !this.#filterSuits(route)) this.drain();
      else if (route === "bwdif" && this.softwareDeinterlacing !== "bwdif") return this.#pullFirstField(into);
      else if (route !== "direct") this.#sendToFilter(route);
      else {
        this.#isWaiting = false;
        into.takeFrom(frame);
        this.pictureDurationUs = this.#waitingDurationUs;
        this.deinterlacer = null;
        break;
      }
    }
    return true;
  }

  #pullFirstField(into: FrameView): true {
    this.#isWaiting = false;
    this.#owesSecondField = this.softwareDeinterlacing === "bob";
    if (this.#owesSecondField) into.referTo(this.#waiting);
    else into.takeFrom(this.#waiting);
    into.shownField = into.firstField;
    this.pictureDurationUs = this.#waitingDurationUs / (this.#owesSecondField ? 2 : 1);
    this.deinterlacer = "bob";
    return true;
  }

  #pullSecondField(into: FrameView): true {
    this.#owesSecondField = false;
    into.takeFrom(this.#waiting);
    into.shownField = into.firstField === "top" ? "bottom" : "top";
    into.pts += this.pictureDurationUs;
    return true;
  }

  #filterSuits(route: Route): boolean {
    const { name, filter } = this.#open!;
    return route === name && filter.accepts(this.#waiting) &&
      (name !== "bwdif" || this.softwareDeinterlacing === "bwdif");
  }

  #sendToFilter(name: Deinterlacer): void {
    const isFirst = this.#open === null;
    try {
      const { filter, timer, hasAnswered } = this.#open ??= {
        name,
        filter: this.tools.openFilter(name, this.#waiting),
        timer: new FieldTimer(),
        threadCountPolicy: new ThreadCountPolicy(),
        draining: false,
        hasAnswered: false,
        startUs: this.#waiting.pts,
      };
      if (isFirst && name === "deinterlace_vaapi") this.#sendPastReferences(filter);
      if (name !== "bwdif" && timer.unanswered >= HELD_FRAMES) return this.#giveUpFilter(name);
      this.#isWaiting = false;
      timer.noteFrame(this.#waiting.pts, this.#waitingDurationUs);
      if (name !== "bwdif" && !hasAnswered) this.#swallowed.referTo(this.#waiting);
      filter.send(this.#waiting);
    } catch (error) {
      if (name === "bwdif") throw error;
      this.#giveUpFilter(name);
    }
  }

  /** Copies of the first frame stand in for those before it. Otherwise a still would be of a later frame. */
  #sendPastReferences(filter: VideoFilter): void {
    const copy = this.#converted;
    for (let earlyUs = MAX_VAAPI_PAST_REFERENCES; earlyUs > 0; earlyUs--) {
      copy.referTo(this.#waiting);
      copy.pts -= earlyUs;
      filter.send(copy);
    }
  }

  #pullFiltered(into: FrameView): boolean {
    if (!this.#open) return false;
    const { name, filter, timer, threadCountPolicy, draining, hasAnswered, startUs } = this.#open;
    const startMs = performance.now();
    let received = filter.receive(into);
    while (
      received === "frame" && name === "deinterlace_vaapi" && !hasAnswered &&
      into.pts * filter.tickUs < startUs
    ) {
      into.clear();
      received = filter.receive(into);
    }
    if (received === "frame") {
      into.pts = timer.time(into.pts * filter.tickUs);
      this.pictureDurationUs = timer.fieldUs;
      this.deinterlacer = name;
      threadCountPolicy.observe(1000 * (performance.now() - startMs), this.pictureDurationUs);
      filter.usesOneCore = threadCountPolicy.usesOneCore;
      if (!hasAnswered) this.#swallowed.clear();
      return this.#open.hasAnswered = true;
    }
    // Some deinterlacers never return a still picture, because they wait for its neighbours.
    const givesBack = draining && this.#swallowed.width > 0;
    if (givesBack) {
      into.takeFrom(this.#swallowed);
      this.pictureDurationUs = this.#waitingDurationUs;
    }
    if (received === "failed" && name !== "bwdif") this.#giveUpFilter(name);
    else if (received !== "needs-input" || draining) this.#closeFilter();
    return givesBack;
  }

  #giveUpFilter(name: Deinterlacer): void {
    this.#closeFilter();
    this.#broken.add(name);
    this.listener.notice(`Deinterlacing in software, as ${name} is missing or does not work`);
  }

  /** False if the picture is lost. */
  #deliver(picture: FrameView): boolean {
    const memory = this.tools.memoryOf(picture);
    const delivery = deliveryFor(memory, !this.listener.primeRefused(false));
    if (delivery !== "export") this.#exporter.releasePacker();
    if (delivery === "as-it-is") return true;
    if (this.#dropIfDamaged(picture)) return false;
    if (delivery === "export" && this.#exporter.export(this.#converted, picture)) {
      picture.takeFrom(this.#converted);
      return true;
    }
    if (!this.#download(picture)) return false;
    if (!this.#saidCopying) {
      this.listener.notice("Copying each picture, as the display cannot take the decoder's own");
    }
    return this.#saidCopying = true;
  }

  /** Bad reception is no reason to give the hardware up. */
  #dropIfDamaged(frame: FrameView): boolean {
    const isDamaged = this.tools.memoryOf(frame) === "vaapi" && !this.tools.waitForSurface(frame);
    if (isDamaged) frame.clear();
    return isDamaged;
  }

  #download(frame: FrameView): boolean {
    try {
      this.tools.download(this.#converted, frame);
      frame.takeFrom(this.#converted);
      return true;
    } catch (error) {
      this.#converted.clear();
      frame.clear();
      this.listener.needsSoftware((error as Error).message);
      return false;
    }
  }

  #closeFilter(): void {
    this.#open?.filter[Symbol.dispose]();
    this.#open = null;
    this.#swallowed.clear();
  }

  reset(): void {
    this.#closeFilter();
    this.#waiting.clear();
    this.#isWaiting = this.#owesSecondField = false;
    this.#exporter.reset();
  }

  [Symbol.dispose](): void {
    this.#closeFilter();
    this.#exporter[Symbol.dispose]();
    this.#waiting[Symbol.dispose]();
    this.#converted[Symbol.dispose]();
    this.#swallowed[Symbol.dispose]();
  }
}
