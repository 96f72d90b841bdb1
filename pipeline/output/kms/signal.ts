// The output signal: the mode, and the colour metadata sent to the television.
import { type AtomicRequest, PropertyBlob } from "../../../ffi/drm/atomic.ts";
import type { Connector, Mode } from "../../../ffi/drm/card.ts";
import { DumbBuffer } from "../../../ffi/drm/dumb_buffer.ts";
import { hdrMetadata } from "../../../ffi/drm/hdr_metadata.ts";
import type { LightLevels } from "../../../ffi/ffmpeg/side_data.ts";
import type { PictureShape } from "../picture_shape.ts";
import { abilitiesIn } from "./edid.ts";
import type { Output } from "./find_output.ts";

export interface Colours {
  /** BT.2020. */
  wide: boolean;
  hdr: { name: string; metadata: Uint8Array<ArrayBuffer> } | null;
}

type PictureColours = Pick<PictureShape, "transfer" | "colourMatrix">;

const HDR_BITS = 10n;
const HDR_NAMES = { pq: "HDR10", hlg: "HLG" } as const;
// The planes are blended in RGB. The driver converts if the cable carries YCbCr.
const WIDE_COLORSPACE = "BT2020_RGB";

/** Why BT.2020 cannot be signalled, or null if it can. */
function wideObstacle({ properties, edid }: Connector): string | null {
  if (!abilitiesIn(edid).bt2020) return "the television does not take BT.2020";
  return properties.get("Colorspace")?.choices.has(WIDE_COLORSPACE)
    ? null
    : "the driver cannot signal BT.2020";
}

/** Partial HDR signalling is worse than none: the television would switch over, and show the wrong colours or bands. */
function hdrObstacle(connector: Connector, transfer: keyof typeof HDR_NAMES, isWide: boolean): string | null {
  const { properties, edid } = connector;
  const maxBits = properties.get("max bpc")?.range?.max ?? HDR_BITS;
  if (!abilitiesIn(edid)[transfer]) return `the television does not take ${HDR_NAMES[transfer]}`;
  if (!properties.has("HDR_OUTPUT_METADATA")) return "the driver cannot signal it";
  if (maxBits < HDR_BITS) return `the driver sends only ${maxBits} bits`;
  return isWide ? wideObstacle(connector) : null;
}

/** What both the connector and the television take of the picture's colours, best first, down to none of it. */
export function coloursFor(
  connector: Connector,
  { transfer, colourMatrix }: PictureColours,
  levels: LightLevels,
): Colours[] {
  const isWide = colourMatrix === "bt2020";
  const choices: Colours[] = [];
  if (transfer !== "sdr" && !hdrObstacle(connector, transfer, isWide)) {
    choices.push({
      wide: isWide,
      hdr: { name: HDR_NAMES[transfer], metadata: hdrMetadata(transfer, levels) },
    });
  }
  if (isWide && !wideObstacle(connector)) choices.push({ wide: true, hdr: null });
  return [...choices, { wide: false, hdr: null }];
}

/** For the log: what is signalled, and why the rest of the picture's colours are not. */
export function describeSignal(
  connector: Connector,
  { wide, hdr }: Colours,
  { transfer, colourMatrix }: PictureColours,
): string {
  if (hdr) return `, in ${hdr.name}`;
  const isWide = colourMatrix === "bt2020";
  const refused = "the driver refuses it in this mode";
  const signalled = wide ? ", in BT.2020" : "";
  // HLG is made to look right without HDR.
  const pale = transfer === "pq" || isWide && !wide ? ", so it looks pale" : "";
  if (transfer !== "sdr") {
    return `${signalled}, but without HDR${pale}: ${hdrObstacle(connector, transfer, isWide) ?? refused}`;
  }
  return pale ? `, but without BT.2020${pale}: ${wideObstacle(connector) ?? refused}` : signalled;
}

/** Rockchip's, Allwinner's and Amlogic's HDMI start at 0, but reject 0 as a new value. */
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
    request.set(connector, "Colorspace", this.colours.wide ? WIDE_COLORSPACE : "Default");
    request.set(connector, "HDR_OUTPUT_METADATA", this.#hdrBlob?.id ?? 0);
    request.set(connector, "max bpc", this.#hdrBlob && foundBits < HDR_BITS ? HDR_BITS : foundBits);
    request.set(crtc, "MODE_ID", this.#modeBlob.id);
    request.set(crtc, "ACTIVE", 1);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
