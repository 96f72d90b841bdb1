// A framebuffer that the processor writes and the display scans out.
import D from "../layouts/drm_2.json" with { type: "json" };
import { checkErrno, Mapping, systemError } from "../libc.ts";
import { Struct } from "../memory.ts";
import type { Card } from "./card.ts";
import { libdrm } from "./libdrm.ts";

/** By FFmpeg's names. */
export type ScanoutFormat = "yuv420p" | "nv12" | "p010le" | "yuyv422" | "bgr0" | "bgra";

interface PlaneShape {
  /** Of one sample, or one interleaved pair. */
  sampleBytes: number;
  subsampling: 1 | 2;
}

const LUMA: PlaneShape = { sampleBytes: 1, subsampling: 1 };
const CHROMA: PlaneShape = { sampleBytes: 1, subsampling: 2 };

export const SCANOUT_FORMATS: Record<ScanoutFormat, { fourcc: number; planes: PlaneShape[] }> = {
  yuv420p: { fourcc: D.DRM_FORMAT_YUV420, planes: [LUMA, CHROMA, CHROMA] },
  nv12: { fourcc: D.DRM_FORMAT_NV12, planes: [LUMA, { sampleBytes: 2, subsampling: 2 }] },
  p010le: {
    fourcc: D.DRM_FORMAT_P010,
    planes: [{ sampleBytes: 2, subsampling: 1 }, { sampleBytes: 4, subsampling: 2 }],
  },
  yuyv422: { fourcc: D.DRM_FORMAT_YUYV, planes: [{ sampleBytes: 2, subsampling: 1 }] },
  bgra: { fourcc: D.DRM_FORMAT_ARGB8888, planes: [{ sampleBytes: 4, subsampling: 1 }] },
  bgr0: { fourcc: D.DRM_FORMAT_XRGB8888, planes: [{ sampleBytes: 4, subsampling: 1 }] },
};

/** Keeps half-width rows aligned for scan-out engines, and leaves room for SIMD stores past a row's end. */
const WIDTH_ALIGNMENT = 128;

export class DumbBuffer implements Disposable {
  readonly #owned: DisposableStack;
  readonly #mapping: Mapping;
  readonly #layout: (PlaneShape & { offsetBytes: number; pitchBytes: number })[] = [];
  readonly framebufferId: number;

  /**
   * `width` and `height` must be even.
   *
   * @throws {SystemError} if the device has no such buffer.
   */
  constructor(card: Card, private readonly format: ScanoutFormat, width: number, height: number) {
    using owned = new DisposableStack();
    const action = `make a ${width}x${height} ${format} buffer on ${card.path}`;
    const ioctl = (request: number, argument: Struct): number =>
      libdrm().drmIoctl(card.fd, BigInt(request), argument.pointer);
    const { fourcc, planes } = SCANOUT_FORMATS[format];

    const create = Struct.zeroed(D.drm_mode_create_dumb.sizeof);
    create.setI32(D.drm_mode_create_dumb.width, Math.ceil(width / WIDTH_ALIGNMENT) * WIDTH_ALIGNMENT);
    // One spare row, so that a SIMD store at the end of the last row stays inside the mapping.
    create.setI32(D.drm_mode_create_dumb.height, (planes.length > 1 ? height * 3 / 2 : height) + 1);
    create.setI32(D.drm_mode_create_dumb.bpp, planes[0].sampleBytes * 8);
    checkErrno(action, () => ioctl(D.DRM_IOCTL_MODE_CREATE_DUMB, create));
    const handle = create.u32(D.drm_mode_create_dumb.handle);
    owned.defer(() => {
      const destroy = Struct.zeroed(D.drm_mode_destroy_dumb.sizeof);
      destroy.setI32(D.drm_mode_destroy_dumb.handle, handle);
      ioctl(D.DRM_IOCTL_MODE_DESTROY_DUMB, destroy);
    });

    const [handles, pitches, offsets, id] = [4, 4, 4, 1].map((length) => new Uint32Array(length));
    const pitchPixels = create.u32(D.drm_mode_create_dumb.pitch) / planes[0].sampleBytes;
    let offsetBytes = 0;
    planes.forEach((plane, index) => {
      const pitchBytes = pitchPixels / plane.subsampling * plane.sampleBytes;
      this.#layout.push({ ...plane, offsetBytes, pitchBytes });
      [handles[index], pitches[index], offsets[index]] = [handle, pitchBytes, offsetBytes];
      offsetBytes += pitchBytes * height / plane.subsampling;
    });
    const added = libdrm().drmModeAddFB2(card.fd, width, height, fourcc, handles, pitches, offsets, id, 0);
    if (added < 0) throw systemError(action, -added);
    this.framebufferId = owned.adopt(id[0], (framebuffer) => libdrm().drmModeRmFB(card.fd, framebuffer));

    const map = Struct.zeroed(D.drm_mode_map_dumb.sizeof);
    map.setI32(D.drm_mode_map_dumb.handle, handle);
    checkErrno(action, () => ioctl(D.DRM_IOCTL_MODE_MAP_DUMB, map));
    this.#mapping = owned.use(
      new Mapping(card.fd, map.u64(D.drm_mode_map_dumb.offset), create.u64(D.drm_mode_create_dumb.size)),
    );
    this.#owned = owned.move();
  }

  /** The address of the pixel at an even `x` and `y` in each plane. */
  planesAt(x: number, y: number): { address: number; pitchBytes: number }[] {
    return this.#layout.map(({ offsetBytes, pitchBytes, sampleBytes, subsampling }) => ({
      address: this.#mapping.address + offsetBytes + (y * pitchBytes + x * sampleBytes) / subsampling,
      pitchBytes,
    }));
  }

  /** The first plane, valid until disposal. It is slow to read. */
  plane(): { bytes: Uint8Array; pitchBytes: number } {
    return { bytes: this.#mapping.bytes(), pitchBytes: this.#layout[0].pitchBytes };
  }

  /** Call on a new buffer: it is all zeroes, which is black in RGB but green in YUV. */
  fillBlack(fullRange: boolean): void {
    const bytes = this.#mapping.bytes();
    if (this.format === "yuyv422") new Uint16Array(bytes.buffer).fill(128 << 8 | (fullRange ? 0 : 16));
    if (this.#layout.length === 1) return;
    const { sampleBytes } = this.#layout[0];
    const samples = sampleBytes === 2 ? new Uint16Array(bytes.buffer) : bytes;
    const shift = 8 * (sampleBytes - 1);
    const chromaAt = this.#layout[1].offsetBytes / sampleBytes;
    samples.fill(fullRange ? 0 : 16 << shift, 0, chromaAt).fill(128 << shift, chromaAt);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
