// Runs on the main thread, and gets the video stage out of a hardware decoder that does not answer.
import { stopStreaming, videoDescriptors } from "../../ffi/v4l2.ts";
import type { HardwareRoute } from "../types/player_options.ts";
import { type SharedState, STAGES } from "./shared_state.ts";

/** Ticks are counted, not time, so that a box that was suspended does not find its decoder hung. */
export const WATCHDOG_TICK_MS = 500;
const INTERRUPT_TICKS = 2000 / WATCHDOG_TICK_MS;
/** Long enough to load a driver from a memory card, and short of the kiosk supervisor's timeout. */
const ABANDON_TICKS = 8000 / WATCHDOG_TICK_MS;
/** A route that gives this many frames after a hang works again. */
const RECOVERY_FRAMES = 100;

export interface WatchdogListener {
  /** The routes that have hung and not worked since. */
  onHungRoutes(routes: HardwareRoute[]): void;
  /** The video thread will never leave its step. Another must take its place, and not use the route. */
  onAbandoned(route: HardwareRoute): void;
}

/** Counts for how many ticks a value has stayed the same. */
class Standstill {
  #value: number | null = null;
  #ticks = 0;

  observe(value: number | null): number {
    this.#ticks = value !== null && value === this.#value ? this.#ticks + 1 : 0;
    this.#value = value;
    return this.#ticks;
  }
}

export class DecoderWatchdog {
  readonly #step = new Standstill();
  readonly #call = new Standstill();
  /** How many frames each has given since it hung. */
  readonly #framesByHungRoute = new Map<HardwareRoute, number>();
  #decodedFrames = 0;

  constructor(private readonly shared: SharedState, private readonly listener: WatchdogListener) {}

  tick(): void {
    const { decoderCalls, steps, video } = this.shared;
    const { current: call, route } = decoderCalls;
    const step = steps[STAGES.indexOf("video")];
    const stepTicks = this.#step.observe(route && step & 1 ? step : null);
    const callTicks = this.#call.observe(call);
    const newFrames = video.decodedFrames - this.#decodedFrames;
    this.#decodedFrames += newFrames;
    if (!route) return;

    // The whole step, as waiting for a surface or a deinterlacer can hang too. Only a new process mends those.
    if (stepTicks === INTERRUPT_TICKS) this.#noteHang(route);
    else this.#noteFrames(route, newFrames);
    if (callTicks === INTERRUPT_TICKS && route === "v4l2m2m" && !decoderCalls.isOpening) this.#interrupt();
    if (callTicks === ABANDON_TICKS && decoderCalls.abandon(call!)) {
      decoderCalls.route = null;
      this.listener.onAbandoned(route);
    }
  }

  #noteHang(route: HardwareRoute): void {
    this.#framesByHungRoute.set(route, 0);
    this.listener.onHungRoutes([...this.#framesByHungRoute.keys()]);
  }

  #noteFrames(route: HardwareRoute, newFrames: number): void {
    const frames = this.#framesByHungRoute.get(route);
    if (frames === undefined) return;
    this.#framesByHungRoute.set(route, frames + newFrames);
    if (frames + newFrames < RECOVERY_FRAMES) return;
    this.#framesByHungRoute.delete(route);
    this.listener.onHungRoutes([...this.#framesByHungRoute.keys()]);
  }

  /** libavcodec polls a V4L2 decoder with no timeout, and polls again after a signal. */
  #interrupt(): void {
    const { decoderCalls } = this.shared;
    const { descriptor } = decoderCalls;
    decoderCalls.markInterrupted();
    // A failure means that the call has returned, and the decoder is closed.
    for (const fd of descriptor === null ? videoDescriptors() : [descriptor]) {
      stopStreaming(fd).catch(() => {});
    }
  }
}
