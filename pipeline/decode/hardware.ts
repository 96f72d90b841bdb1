// The hardware routes of this box and this FFmpeg.
import { Decoder, hardwareConfigs } from "../../ffi/ffmpeg/avcodec.ts";
import { HardwareDevice } from "../../ffi/ffmpeg/hardware.ts";
import { monotonicUs } from "../../ffi/libc.ts";
import { HARDWARE_CODECS } from "../transport/coded_frame.ts";
import { type DeviceNodes, findDeviceNodes, fingerprintOf } from "./device_nodes.ts";
import { type Hwdec, type Offer, offerFor, optionsFor, routesToTry, type Shape } from "./hardware_routes.ts";
import { BROADCAST_OPTIONS } from "./software_decoder.ts";

const MIN_RESCAN_INTERVAL_US = 1_000_000;

export interface Hardware extends Disposable {
  readonly hwdec: Hwdec;
  /** Best first. */
  offers(codec: string): Offer[];
  /** Looks for devices again, as drivers load in parallel with services. True if anything has changed. */
  rescan?(): boolean;
  /** @throws if the device or the decoder cannot be opened. */
  open(offer: Offer, shape: Shape): Decoder;
}

export class InstalledHardware implements Hardware {
  #nodes: DeviceNodes;
  #fingerprint: string;
  #scannedUs = -Infinity;
  readonly #offersByCodec = new Map<string, Offer[]>();
  /** Kept open, as loading a driver is slow. */
  readonly #devicesByType = new Map<string, HardwareDevice>();

  /** `fixedNodes` stand in for the box's own. */
  constructor(readonly hwdec: Hwdec, private readonly fixedNodes?: DeviceNodes) {
    this.#nodes = fixedNodes ?? findDeviceNodes();
    this.#fingerprint = fingerprintOf(this.#nodes);
  }

  rescan(): boolean {
    const nowUs = monotonicUs();
    if (this.hwdec === "off" || nowUs - this.#scannedUs < MIN_RESCAN_INTERVAL_US) return false;
    this.#scannedUs = nowUs;
    this.#nodes = this.fixedNodes ?? findDeviceNodes();
    const before = this.#fingerprint;
    this.#fingerprint = fingerprintOf(this.#nodes);
    if (this.#fingerprint === before) return false;
    this.#offersByCodec.clear();
    return true;
  }

  offers(codec: string): Offer[] {
    if (!HARDWARE_CODECS.some((each) => each === codec)) return [];
    if (!this.#offersByCodec.has(codec)) {
      const offers = routesToTry(this.hwdec, this.#nodes).flatMap((route) =>
        offerFor(route, codec, this.#nodes, hardwareConfigs) ?? []
      );
      this.#offersByCodec.set(codec, offers);
    }
    return this.#offersByCodec.get(codec)!;
  }

  open(offer: Offer, shape: Shape): Decoder {
    const { options, privateOptions } = optionsFor(offer, shape);
    const device = offer.device ? this.#device(offer.device.type, offer.device.paths) : undefined;
    return new Decoder(offer.decoder, { ...BROADCAST_OPTIONS, ...options }, { device, privateOptions });
  }

  #device(type: string, [path, ...others]: (string | null)[]): HardwareDevice {
    try {
      if (!this.#devicesByType.has(type)) this.#devicesByType.set(type, new HardwareDevice(type, path));
      return this.#devicesByType.get(type)!;
    } catch (error) {
      if (others.length === 0) throw error;
      return this.#device(type, others);
    }
  }

  [Symbol.dispose](): void {
    for (const device of this.#devicesByType.values()) device[Symbol.dispose]();
    this.#devicesByType.clear();
  }
}
