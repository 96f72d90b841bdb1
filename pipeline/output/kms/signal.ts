// What goes down the cable: the mode, and what the television is told about the colours.
import { type AtomicRequest, PropertyBlob } from "../../../ffi/drm/atomic.ts";
import type { Connector, Mode } from "../../../ffi/drm/card.ts";
import { DumbBuffer } from "../../../ffi/drm/dumb_buffer.ts";
import { hdrMetadata } from "../../../ffi/drm/hdr_metadata.ts";
import type { FrameView } from "../../../ffi/ffmpeg/frame.ts";
import { lightLevelsOf } from "../../../ffi/ffmpeg/side_data.ts";
import { abilitiesIn } from "./edid.ts";
import type { Output } from "./find_output.ts";

export interface Colours {
  wide: boolean;
  hdr: { name: string; metadata: Uint8Array<ArrayBuffer> } | null;
}

export const PLAIN_COLOURS: Colours = { wide: false, hdr: null };
const HDR_BITS = 10n;

/** As much of the picture's as both the connector and the television take. */
export function coloursFor({ connector: { properties, edid } }: Output, picture: FrameView): Colours {
  const { transfer, colourMatrix } = picture;
  const abilities = abilitiesIn(edid);
  const wide = colourMatrix === "bt2020" && abilities.bt2020 && properties.has("Colorspace");
  if (transfer === "sdr" || !abilities[transfer] || !properties.has("HDR_OUTPUT_METADATA")) {
    return wide ? { wide, hdr: null } : PLAIN_COLOURS;
  }
  const name = transfer === "pq" ? "HDR10" : "HLG";
  return { wide, hdr: { name, metadata: hdrMetadata(transfer, lightLevelsOf(picture)) } };
}

/** Rockchip's, Allwinner's and Amlogic's HDMI start at 0, which they do not take back. */
export function foundBitsOf(connector: Connector): bigint {
  return connector.properties.get("max bpc")?.value || 8n;
}

export class Signal implements Disposable {
  readonly #owned: DisposableStack;
  readonly #modeBlob: PropertyBlob;
  readonly #hdrBlob: PropertyBlob | null;
  #backdrop: DumbBuffer | null = null;

  constructor(private readonly output: Output, readonly mode: Mode, readonly colours: Colours) {
    using owned = new DisposableStack();
    this.#modeBlob = owned.use(new PropertyBlob(output.card, mode.bytes));
    this.#hdrBlob = owned.use(colours.hdr && new PropertyBlob(output.card, colours.hdr.metadata));
    this.#owned = owned.move();
  }

  /** New buffers are zeroed, which is black. */
  get backdrop(): DumbBuffer {
    const { width, height } = this.mode;
    return this.#backdrop ??= this.#owned.use(new DumbBuffer(this.output.card, "bgr0", width, height));
  }

  hasColours({ wide, hdr }: Colours): boolean {
    return wide === this.colours.wide && hdr?.metadata.join() === this.colours.hdr?.metadata.join();
  }

  describe(request: AtomicRequest): void {
    const { connector, crtc } = this.output;
    const foundBits = foundBitsOf(connector);
    request.set(connector, "CRTC_ID", crtc.id);
    request.set(connector, "link-status", "Good");
    // The planes are blended in RGB. The driver converts if the cable carries YCbCr.
    request.set(connector, "Colorspace", this.colours.wide ? "BT2020_RGB" : "Default");
    request.set(connector, "HDR_OUTPUT_METADATA", this.#hdrBlob?.id ?? 0);
    request.set(connector, "max bpc", this.#hdrBlob && foundBits < HDR_BITS ? HDR_BITS : foundBits);
    request.set(crtc, "MODE_ID", this.#modeBlob.id);
    request.set(crtc, "ACTIVE", 1);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
