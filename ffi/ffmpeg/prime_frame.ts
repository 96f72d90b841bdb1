// Pictures that lie in a device's memory, as dma-bufs.
import type { PrimeImage, PrimeLayer } from "../drm/prime_buffers.ts";
import { lazy } from "../library.ts";
import { Struct } from "../memory.ts";
import { avutil, FfmpegError, pixelFormat } from "./avutil.ts";
import type { FrameView } from "./frame.ts";
import { release } from "./release.ts";

/** AV_DRM_MAX_PLANES, which bounds objects and layers too. */
const MAX_ITEMS = 4;

const primeFormat = lazy(() => pixelFormat("drm_prime"));

export function isPrime(frame: { format: number }): boolean {
  return frame.format === primeFormat();
}

/** Its descriptors stay the frame's. */
export function primeImageOf(frame: FrameView): PrimeImage {
  const { AVFrame, AVDRMFrameDescriptor: at, AVDRMObjectDescriptor: object, ...layout } = release().avutil;
  const { AVDRMLayerDescriptor: layer, AVDRMPlaneDescriptor: plane } = layout;
  const descriptor = Struct.at(frame.struct.pointerAt(AVFrame.data), at.sizeof);
  const offsets = (first: number, countAt: number, itemBytes: number): number[] => {
    const length = descriptor.i32(countAt);
    if (length < 1 || length > MAX_ITEMS) throw new FfmpegError(`A hardware frame claims ${length} parts`);
    return Array.from({ length }, (_, index) => first + index * itemBytes);
  };
  const objects = offsets(at.objects, at.nb_objects, object.sizeof);
  const layers = offsets(at.layers, at.nb_layers, layer.sizeof).map((layerAt): PrimeLayer => ({
    fourcc: descriptor.u32(layerAt + layer.format),
    planes: offsets(layerAt + layer.planes, layerAt + layer.nb_planes, plane.sizeof).map((planeAt) => {
      const objectAt = objects[descriptor.i32(planeAt + plane.object_index)];
      if (objectAt === undefined) throw new FfmpegError("A hardware frame names memory that it lacks");
      return {
        fd: descriptor.i32(objectAt + object.fd),
        modifier: descriptor.u64(objectAt + object.format_modifier),
        offsetBytes: descriptor.i64(planeAt + plane.offset),
        pitchBytes: descriptor.i64(planeAt + plane.pitch),
      };
    }),
  }));
  return { width: frame.width, height: frame.height, layers };
}

/** Copies a hardware frame into ordinary memory. False if FFmpeg knows no way. */
export function download(frame: FrameView, into: FrameView): boolean {
  into.clear();
  if (avutil().av_hwframe_transfer_data(into.pointer, frame.pointer, 0) < 0) return false;
  into.describeAs(frame);
  return true;
}
