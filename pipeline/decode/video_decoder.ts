// One decoder as the video stage sees it, whichever route lies behind it at the moment.
import type { Decoder, Sent } from "../../ffi/ffmpeg/avcodec.ts";
import type { Received } from "../../ffi/ffmpeg/avutil.ts";
import type { FrameView } from "../../ffi/ffmpeg/frame.ts";
import { releaseFreedMemory } from "../../ffi/heap.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { addressOfBytes } from "../../ffi/memory.ts";
import type { SharedStateFor } from "../threads/shared_state.ts";
import type { Reporter } from "../threads/messages.ts";
import type { QueuedPacket } from "../threads/packet_ring.ts";
import type { Hardware } from "./hardware.ts";
import type { HardwareDecoder } from "./hardware_decoder.ts";
import { type HardwareRoute, mustReopenToFlush, type Shape } from "./hardware_routes.ts";
import { isUndamaged, PictureProbe, readShape, sequenceHeaderOf } from "./picture_probe.ts";
import { RouteChooser, shapeName } from "./route_chooser.ts";
import type { Trouble } from "./fallback_policy.ts";
import { decoderThreadsFor, openSoftwareDecoder } from "./software_decoder.ts";
import type { DecoderSetup } from "../types/decoder_setup.ts";

/** While the sequence header stays the same, how often a wrapper's facts are renewed. */
const WRAPPER_LOOK_PACKETS = 10;
/** How often the software fallback checks whether hardware can be used again. */
const SOFTWARE_LOOK_PACKETS = 750;
/** Failures in a row after which a hardware decoder's drain is taken as over. */
const MAX_DRAIN_FAILURES = 20;

/** What a box that is too slow leaves out. */
interface Skips {
  unreferenced: boolean;
  loopFilter: boolean;
}
const NO_SKIPS: Skips = { unreferenced: false, loopFilter: false };

interface CodedPicture {
  codec: string;
  bytes: Uint8Array;
  timeUs: number;
}

export class VideoDecoder implements Disposable {
  readonly #chooser: RouteChooser;
  /** Kept open only while a wrapper decoder is in use. */
  readonly #probe = new PictureProbe();
  readonly #ringAddress: number;
  /** At most one of the two is open. */
  #software: Decoder | null = null;
  #hardware: HardwareDecoder | null = null;
  /** Undefined if the software decoder was opened without knowing the size, and so has all. */
  #softwareThreads: number | undefined;
  #codec = "";
  #setup: DecoderSetup | undefined;
  #header = "";
  #phase: "empty" | "decoding" | "draining" = "empty";
  #startedTrickPlay = false;
  #packetsSinceLook = 0;
  #drainFailures = 0;
  #skips = NO_SKIPS;
  /** A copy of the last keyframe sent to the hardware. After a stall it shows whether the stream was damaged. */
  #kept: CodedPicture | null = null;
  /** Nothing has followed it, so it may be a still, which no later picture will replace. */
  #keptIsLast = false;
  #damagedPacketsAtStart = 0;

  constructor(
    private readonly shared: SharedStateFor<"video">,
    hardware: Hardware,
    report: Reporter,
    hungRoutes: readonly HardwareRoute[] = [],
  ) {
    this.#chooser = new RouteChooser(hardware, shared.decoderCalls, report, hungRoutes);
    this.#ringAddress = addressOfBytes(shared.videoPackets.bytes);
  }

  get framesPerSecond(): number {
    return (this.#software ?? this.#hardware)?.framesPerSecond ?? NaN;
  }

  get codec(): string {
    return this.#codec;
  }

  get isSoftware(): boolean {
    return this.#software !== null;
  }

  /** The hardware has enough to work on. */
  get isBusy(): boolean {
    return this.#hardware?.backlog.mustWait(monotonicUs()) ?? false;
  }

  /** Hardware that works in the background is running short of packets. */
  get wantsPacket(): boolean {
    return this.#hardware?.offer.device === null && this.#hardware.backlog.isLow;
  }

  /** A frame may come without another packet. */
  get expectsFrame(): boolean {
    return this.#hardware?.backlog.expectsFrame(monotonicUs()) ?? false;
  }

  /** Only software skips, and only until it is reset. */
  skip({ unreferenced, loopFilter }: Skips): void {
    if (!this.#software) return;
    if (unreferenced !== this.#skips.unreferenced) this.#software.skipUnreferenced(unreferenced);
    if (loopFilter !== this.#skips.loopFilter) this.#software.skipLoopFilter(loopFilter);
    this.#skips = { unreferenced, loopFilter };
  }

  #bytesOf({ offset, sizeBytes }: QueuedPacket): Uint8Array {
    return this.shared.videoPackets.bytes.subarray(offset, offset + sizeBytes);
  }

  /** Whether the packet needs another decoder, so that this one must be drained and reset first. */
  mustRestartAt(packet: QueuedPacket): boolean {
    const hardware = this.#hardware;
    if (packet.codec !== this.#codec || packet.setup !== this.#setup) return true;
    if (!(hardware ?? this.#software)) return true;
    if (!packet.keyframe || hardware?.offer.device || hardware?.watch.isFull) return false;
    if (!hardware && this.#needsMoreThreads(packet)) return true;
    if (!hardware && this.#chooser.rescan()) this.#packetsSinceLook = Infinity;
    if (!this.#chooser.hasOffers(packet.codec)) return false;
    const bytes = this.#bytesOf(packet);
    const isDue = this.#packetsSinceLook >= (hardware ? WRAPPER_LOOK_PACKETS : SOFTWARE_LOOK_PACKETS);
    if (!this.#noteHeader(bytes) && !isDue) return false;
    this.#packetsSinceLook = 0;
    const facts = this.#probe.read(packet.codec, bytes);
    if (!hardware) this.#probe[Symbol.dispose]();
    if (!facts) return false;
    if (hardware && shapeName(facts) === shapeName(hardware.shape)) {
      hardware.describe(facts, packet.timeUs);
      return false;
    }
    facts[Symbol.dispose]();
    // At a change of size, stock V4L2 waits for all its frames to come back, and one is on the screen.
    if (hardware) return true;
    const trickPlay = this.#startedTrickPlay && this.shared.state === "trickSpeed";
    return this.#chooser.canOpen(packet.codec, facts, trickPlay);
  }

  /** The size has grown, so no picture refers to those before the restart. */
  #needsMoreThreads(packet: QueuedPacket): boolean {
    return this.#softwareThreads === 1 && (decoderThreadsFor(packet.codec, this.#bytesOf(packet)) ?? 1) > 1;
  }

  /** Whether the sequence header differs from the last one. */
  #noteHeader(bytes: Uint8Array): boolean {
    const before = this.#header;
    this.#header = sequenceHeaderOf(this.#codec, bytes);
    return this.#header !== before;
  }

  /** "skipped" while it waits for a keyframe. */
  send(packet: QueuedPacket): Sent | "skipped" {
    const { codec, keyframe } = packet;
    // The video stage drops the pictures from before the packet that a decoder started with.
    const timeUs = packet.hidden ? packet.timeUs - 1 : packet.timeUs;
    if (this.#phase === "empty") {
      if (packet.setup !== this.#setup) this.#closeSoftware();
      this.#setup = packet.setup;
      this.#chooser.rescan();
      if (keyframe || !this.#chooser.hasOffers(codec)) {
        return this.#start({ codec, timeUs, bytes: this.#bytesOf(packet) });
      }
      if (this.#software?.name !== codec) return "skipped";
      this.#phase = "decoding";
    }
    this.#packetsSinceLook++;
    if (this.#software) {
      return this.#software.offer(
        this.#ringAddress + packet.offset,
        packet.sizeBytes,
        timeUs,
        keyframe && this.#setup !== undefined,
      );
    }
    return this.#sendToHardware({ codec, timeUs, bytes: this.#bytesOf(packet) }, keyframe);
  }

  #start(picture: CodedPicture): Sent {
    const { codec, bytes, timeUs } = picture;
    this.#phase = "decoding";
    this.#packetsSinceLook = 0;
    const wasTrickPlay = this.#startedTrickPlay;
    this.#startedTrickPlay = this.shared.state === "trickSpeed";
    this.#damagedPacketsAtStart = this.shared.ingest.damagedPackets;
    if (codec !== this.#codec) this[Symbol.dispose]();
    this.#codec = codec;
    if (this.#chooser.hasOffers(codec)) {
      const windsOn = !this.#noteHeader(bytes) && wasTrickPlay && this.#startedTrickPlay;
      if (!windsOn || !(this.#hardware ?? this.#software)) this.#chooseHardware(picture);
      if (this.#hardware?.offer.device !== null) this.#probe[Symbol.dispose]();
    } else this.#closeHardware();
    if (this.#hardware) {
      this.#closeSoftware();
      const sent = this.#sendToHardware(picture, true);
      if (this.#hardware) this.#chooser.announce(codec, this.#hardware.offer);
      return sent;
    }
    const threads = decoderThreadsFor(codec, bytes);
    if (threads !== undefined && threads !== this.#softwareThreads) this.#closeSoftware();
    if (!this.#software) {
      this.#software = openSoftwareDecoder(codec, this.#setup, threads);
      this.#softwareThreads = threads;
    }
    this.#chooser.announce(codec, undefined);
    return this.#software.offer(addressOfBytes(bytes), bytes.length, timeUs, this.#setup !== undefined);
  }

  #chooseHardware({ codec, bytes, timeUs }: CodedPicture): void {
    const facts = this.#probe.read(codec, bytes);
    if (!facts) {
      this.#packetsSinceLook = Infinity;
      return this.#closeHardware();
    }
    const open = this.#hardware;
    const best = this.#chooser.best(codec, facts, this.#startedTrickPlay);
    if (open && (open.offer !== best || shapeName(open.shape) !== shapeName(facts))) this.#closeHardware();
    this.#hardware ??= this.#chooser.open(codec, facts, this.#startedTrickPlay);
    if (this.#hardware?.offer.device === null) this.#hardware.describe(facts, timeUs);
    else facts[Symbol.dispose]();
  }

  #sendToHardware(picture: CodedPicture, keyframe: boolean): Sent {
    const hardware = this.#hardware!;
    if (keyframe) this.#kept = { ...picture, bytes: picture.bytes.slice() };
    const sent = hardware.send(picture.bytes, picture.timeUs, monotonicUs());
    this.#keptIsLast = keyframe && sent !== "full";
    if (hardware.wasRefused) {
      const shape = keyframe ? readShape(picture.codec, picture.bytes) : null;
      // A stream changes its profile only at a keyframe with undamaged headers.
      if (!shape) this.#abandon("damaged", "The signal is damaged");
      else {
        this.#abandon("refused", `It does not take ${shapeName(shape)}`, shape);
        return this.#start(picture);
      }
    } else if (hardware.watch.isStalled) this.#abandonStalled();
    return sent;
  }

  receive(into: FrameView): Received {
    const received = this.#receive(into);
    if (received === "frame" && this.#setup?.pixelAspect) into.pixelAspect = this.#setup.pixelAspect;
    return received;
  }

  #receive(into: FrameView): Received {
    if (this.#software) return this.#software.receive(into);
    const received = this.#hardware?.receive(into) ?? "needs-input";
    if (this.#phase !== "draining" || received === "frame") return received;
    if (received === "failed" && ++this.#drainFailures < MAX_DRAIN_FAILURES) return received;
    const watch = this.#hardware?.watch;
    if (watch && (watch.isStalled || !watch.gaveFrame)) this.#abandonStalled();
    if (this.#hardware || !this.#keptIsLast) return "finished";
    this.#keptIsLast = false;
    this.#start(this.#kept!);
    this.drain();
    return this.receive(into);
  }

  drain(): void {
    (this.#software ?? this.#hardware)?.drain();
    this.#phase = "draining";
    this.#drainFailures = 0;
  }

  reset(): void {
    this.skip(NO_SKIPS);
    if (this.#hardware && mustReopenToFlush(this.#hardware.offer)) this.#closeHardware();
    if (this.#phase !== "empty") (this.#software ?? this.#hardware)?.reset();
    this.#phase = "empty";
    this.#keptIsLast = false;
  }

  /** For a hardware frame that cannot be brought to the screen. */
  giveUpHardware(reason: string): void {
    if (this.#hardware) this.#abandon("unusable", reason);
  }

  #abandonStalled(): void {
    const { codec, bytes } = this.#kept!;
    if (this.shared.ingest.damagedPackets === this.#damagedPacketsAtStart && isUndamaged(codec, bytes)) {
      this.#abandon("stalled", "It gives no pictures");
    } else this.#abandon("damaged", "It gives no pictures from this damaged signal");
  }

  #abandon(trouble: Trouble, reason: string, shape: Shape = this.#hardware!.shape): void {
    this.#chooser.noteTrouble(this.#hardware!, shape, trouble, reason);
    this.#hardware![Symbol.dispose]();
    this.#hardware = null;
    if (trouble === "damaged") this.#keptIsLast = false;
  }

  #closeHardware(): void {
    if (!this.#hardware) return;
    this.#chooser.noteClosing(this.#hardware);
    this.#hardware[Symbol.dispose]();
    this.#hardware = null;
  }

  #closeSoftware(): void {
    if (!this.#software) return;
    this.#software[Symbol.dispose]();
    this.#software = null;
    this.#skips = NO_SKIPS;
    // The next item of a list follows without a gap, and has no time to fault the pages in again.
    if (!this.#setup) releaseFreedMemory();
  }

  [Symbol.dispose](): void {
    this.#closeSoftware();
    this.#closeHardware();
    this.#probe[Symbol.dispose]();
  }
}
