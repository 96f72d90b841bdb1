// Framebuffers made of dma-bufs that another device has filled.
import D from "../layouts/drm_2.json" with { type: "json" };
import { checkErrno, Errno, systemError } from "../libc.ts";
import { Struct } from "../memory.ts";
import type { Card } from "./card.ts";
import { libdrm } from "./libdrm.ts";

export interface PrimeLayer {
  fourcc: number;
  planes: { fd: number; modifier: bigint; offsetBytes: number; pitchBytes: number }[];
}

export interface PrimeImage {
  width: number;
  height: number;
  layers: PrimeLayer[];
}

const LINEAR = 0n;
/** DRM_FORMAT_MOD_INVALID: the driver knows the layout by other means. */
const IMPLICIT = (1n << 56n) - 1n;

/** VAAPI exports each plane as a layer of its own, and names the chroma either way round. */
const MERGED_FOURCCS = new Map([
  [[D.DRM_FORMAT_R8, D.DRM_FORMAT_GR88], D.DRM_FORMAT_NV12],
  [[D.DRM_FORMAT_R8, D.DRM_FORMAT_RG88], D.DRM_FORMAT_NV12],
  [[D.DRM_FORMAT_R16, D.DRM_FORMAT_GR1616], D.DRM_FORMAT_P010],
  [[D.DRM_FORMAT_R16, D.DRM_FORMAT_RG1616], D.DRM_FORMAT_P010],
  [[D.DRM_FORMAT_R8, D.DRM_FORMAT_R8, D.DRM_FORMAT_R8], D.DRM_FORMAT_YUV420],
].map(([parts, merged]) => [String(parts), merged as number]));

/** The format of the image as one framebuffer, or 0 if it cannot be one. */
export function fourccOf({ layers }: PrimeImage): number {
  return layers.length === 1
    ? layers[0].fourcc
    : MERGED_FOURCCS.get(String(layers.map(({ fourcc }) => fourcc))) ?? 0;
}

/** Equal for two images if a plane that can show one can show the other. */
export function layoutOf(image: PrimeImage): string {
  return `${fourccOf(image)}/${image.layers[0].planes[0].modifier}`;
}

export function isLinear(image: PrimeImage): boolean {
  return image.layers[0].planes[0].modifier === LINEAR;
}

export interface PrimeBuffer {
  readonly framebufferId: number;
  readonly handles: readonly number[];
}

/**
 * The kernel gives one GEM handle for a dma-buf however often it is imported, and one close ends it for all.
 * So the handles are reference-counted here. They also identify a buffer that was imported before.
 */
export class PrimeBuffers implements Disposable {
  /** The least recently used first. */
  readonly #buffers = new Map<string, PrimeBuffer>();
  readonly #handleUses = new Map<number, number>();

  constructor(private readonly card: Card) {}

  /** The least recently used first. */
  get all(): PrimeBuffer[] {
    return [...this.#buffers.values()];
  }

  /** @throws {SystemError} if the display cannot use that memory. */
  bufferFor(image: PrimeImage): PrimeBuffer {
    const planes = image.layers.flatMap((layer) => layer.planes);
    const fourcc = fourccOf(image);
    if (!fourcc || planes.length > 4) throw systemError("merge a hardware frame's layers", Errno.EINVAL);
    using imported = new DisposableStack();
    const byDescriptor = new Map<number, number>();
    for (const { fd } of planes) {
      if (!byDescriptor.has(fd)) {
        byDescriptor.set(
          fd,
          imported.adopt(this.#import(fd), (handle) => this.#count(handle, -1)),
        );
      }
    }
    const handles = planes.map(({ fd }) => byDescriptor.get(fd)!);
    const places = planes.map(({ offsetBytes, pitchBytes }) => `${offsetBytes}+${pitchBytes}`);
    const key = `${image.width}x${image.height} ${layoutOf(image)} ${handles} ${places}`;
    const buffer = this.#buffers.get(key) ?? this.#add(image, fourcc, planes, handles);
    this.#buffers.delete(key);
    this.#buffers.set(key, buffer);
    return buffer;
  }

  #import(fd: number): number {
    const handle = new Uint32Array(1);
    checkErrno("import a hardware frame", () => libdrm().drmPrimeFDToHandle(this.card.fd, fd, handle));
    this.#count(handle[0], 1);
    return handle[0];
  }

  #add(
    { width, height }: PrimeImage,
    fourcc: number,
    planes: PrimeLayer["planes"],
    handles: number[],
  ): PrimeBuffer {
    const four = (values: number[]): Uint32Array<ArrayBuffer> =>
      Uint32Array.from({ length: 4 }, (_, at) => values[at] ?? 0);
    // Drivers that know no modifiers refuse even the linear one.
    const explicit = planes[0].modifier !== LINEAR && planes[0].modifier !== IMPLICIT;
    const id = new Uint32Array(1);
    const result = libdrm().drmModeAddFB2WithModifiers(
      this.card.fd,
      width,
      height,
      fourcc,
      four(handles),
      four(planes.map(({ pitchBytes }) => pitchBytes)),
      four(planes.map(({ offsetBytes }) => offsetBytes)),
      BigUint64Array.from({ length: 4 }, (_, at) => explicit ? planes[at]?.modifier ?? 0n : 0n),
      id,
      explicit ? D.DRM_MODE_FB_MODIFIERS : 0,
    );
    if (result < 0) throw systemError("make a framebuffer of a hardware frame", -result);
    for (const handle of handles) this.#count(handle, 1);
    return { framebufferId: id[0], handles };
  }

  #count(handle: number, change: 1 | -1): void {
    const uses = (this.#handleUses.get(handle) ?? 0) + change;
    this.#handleUses.set(handle, uses);
    if (uses > 0) return;
    this.#handleUses.delete(handle);
    const request = Struct.zeroed(D.drm_gem_close.sizeof);
    request.setI32(D.drm_gem_close.handle, handle);
    libdrm().drmIoctl(this.card.fd, BigInt(D.DRM_IOCTL_GEM_CLOSE), request.pointer);
  }

  /** Removing one that is on the screen turns its plane off. */
  remove(buffer: PrimeBuffer): void {
    for (const [key, each] of this.#buffers) if (each === buffer) this.#buffers.delete(key);
    libdrm().drmModeRmFB(this.card.fd, buffer.framebufferId);
    for (const handle of buffer.handles) this.#count(handle, -1);
  }

  [Symbol.dispose](): void {
    for (const buffer of this.all) this.remove(buffer);
  }
}
