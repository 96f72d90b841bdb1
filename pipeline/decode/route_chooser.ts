// Opens the best route that has not failed, and tells the user when that is software after all.
import { HARDWARE_CODECS } from "../transport/coded_frame.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import type { DecoderCalls } from "../threads/decoder_calls.ts";
import type { Reporter } from "../threads/messages.ts";
import type { Hardware } from "./hardware.ts";
import { HardwareDecoder } from "./hardware_decoder.ts";
import {
  type HardwareRoute,
  mayCopeWith,
  mustReopenToFlush,
  type Offer,
  type Shape,
} from "./hardware_routes.ts";
import { FallbackPolicy, type Trouble } from "./fallback_policy.ts";

export function shapeName({ width, height, pixelFormat }: Shape): string {
  return `${width}x${height} ${pixelFormat}`;
}

function keyOf(offer: Offer, shape: Shape): string {
  return `${offer.route} ${offer.decoder} ${shapeName(shape)}`;
}

export class RouteChooser {
  readonly #fallbackPolicy = new FallbackPolicy();
  readonly #explainedCodecs = new Set<string>();
  /** Why routes have been given up since a decoder last worked. */
  readonly #reasons = new Set<string>();
  #announcedRoute = "";

  constructor(
    private readonly hardware: Hardware,
    private readonly calls: DecoderCalls,
    private readonly report: Reporter,
    private readonly hungRoutes: readonly HardwareRoute[],
  ) {}

  /** True if the box's devices have changed, so that a route may be worth trying now. */
  rescan(): boolean {
    if (!this.hardware.rescan?.()) return false;
    this.#fallbackPolicy.forgetOpenFailures();
    return true;
  }

  hasOffers(codec: string): boolean {
    return this.hardware.offers(codec).length > 0;
  }

  /**
   * Trick play flushes after each picture. Where that means a new decoder, every picture on its way to the
   * screen would keep a whole pool alive, so software is used.
   */
  best(codec: string, shape: Shape, trickPlay: boolean): Offer | undefined {
    return this.hardware.offers(codec).find((offer) => this.#allows(offer, shape, trickPlay));
  }

  #allows(offer: Offer, shape: Shape, trickPlay: boolean): boolean {
    return !this.hungRoutes.includes(offer.route) &&
      this.#fallbackPolicy.allows(keyOf(offer, shape), monotonicUs()) &&
      !(trickPlay && mustReopenToFlush(offer));
  }

  /** Null when only software is left. */
  open(codec: string, shape: Shape, trickPlay: boolean): HardwareDecoder | null {
    for (const offer of this.hardware.offers(codec)) {
      if (!this.#allows(offer, shape, trickPlay)) continue;
      if (!mayCopeWith(offer, shape)) {
        this.#note(offer, shape, "refused", false, `It does not take ${shapeName(shape)}`);
        continue;
      }
      try {
        return new HardwareDecoder(this.hardware, this.calls, offer, shape);
      } catch (error) {
        this.#note(offer, shape, "unopened", false, (error as Error).message);
      }
    }
    return null;
  }

  /** Changing decoders loses pictures, so software is replaced only by a route that is known to open. */
  canOpen(codec: string, shape: Shape, trickPlay: boolean): boolean {
    using decoder = this.open(codec, shape, trickPlay);
    return decoder !== null;
  }

  /** `shape` is what the stream has now, which may not be what the decoder was opened for. */
  noteTrouble(decoder: HardwareDecoder, shape: Shape, trouble: Trouble, reason: string): void {
    this.noteClosing(decoder);
    this.#note(decoder.offer, shape, trouble, decoder.watch.hasWorked, reason);
  }

  noteClosing({ offer, shape, watch }: HardwareDecoder): void {
    if (watch.hasWorked) this.#fallbackPolicy.noteWorked(keyOf(offer, shape));
  }

  #note(offer: Offer, shape: Shape, trouble: Trouble, hadWorked: boolean, reason: string): void {
    this.#fallbackPolicy.noteTrouble(keyOf(offer, shape), trouble, hadWorked, monotonicUs());
    this.#reasons.add(`${offer.route}: ${reason[0].toLowerCase()}${reason.slice(1)}`);
  }

  /** `offer` is undefined for software. */
  announce(codec: string, offer: Offer | undefined): void {
    const route = offer?.route ?? "software";
    if (route !== this.#announcedRoute) this.report({ type: "decoder", route });
    this.#announcedRoute = route;
    const hung = this.hardware.offers(codec).filter(({ route }) => this.hungRoutes.includes(route));
    const reasons = [...hung.map(({ route }) => `${route}: it hung`), ...this.#reasons];
    this.#reasons.clear();
    const { hwdec } = this.hardware;
    const isNamed = hwdec !== "auto" && hwdec !== "off";
    if (isNamed && !this.hasOffers(codec)) {
      const isTried = HARDWARE_CODECS.some((each) => each === codec);
      reasons.push(`${isTried ? "this FFmpeg" : "Yagi"} has no ${hwdec} for it`);
    }
    if (offer || reasons.length === 0 || this.#explainedCodecs.has(codec)) return;
    this.#explainedCodecs.add(codec);
    this.report({
      type: isNamed ? "warning" : "notice",
      message: `Decoding ${codec} in software (${
        reasons.join("; ")
      }): "yagi doctor" shows the routes, and "--hwdec off" tries none`,
    });
  }
}
