// A stand-in for a hardware decoder: real AVDRMFrameDescriptor frames in real dma-bufs, numbered as the test cards are.
import { pixelFormat } from "../../ffi/ffmpeg/avutil.ts";
import { Frame } from "../../ffi/ffmpeg/frame.ts";
import { openFfmpegLibrary, release } from "../../ffi/ffmpeg/release.ts";
import { Descriptor, Mapping } from "../../ffi/libc.ts";
import { addressOf, cString, referenceTo, Struct } from "../../ffi/memory.ts";

const libc = Deno.dlopen("libc.so.6", {
  memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
  ftruncate: { parameters: ["i32", "i64"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  ioctl: { parameters: ["i32", "usize", "buffer"], result: "i32" },
}).symbols;
const av = openFfmpegLibrary("avutil", {
  av_buffer_allocz: { parameters: ["usize"], result: "pointer" },
  av_buffer_get_ref_count: { parameters: ["pointer"], result: "i32" },
  av_buffer_unref: { parameters: ["buffer"], result: "void" },
  av_hwdevice_find_type_by_name: { parameters: ["buffer"], result: "i32" },
  av_hwdevice_ctx_alloc: { parameters: ["i32"], result: "pointer" },
  av_hwframe_ctx_alloc: { parameters: ["pointer"], result: "pointer" },
});
const [MFD_ALLOW_SEALING, F_ADD_SEALS, F_SEAL_SHRINK, UDMABUF_CREATE] = [2, 1033, 2, 0x40187542n];
const L = release().avutil;
const device = av.av_hwdevice_ctx_alloc(av.av_hwdevice_find_type_by_name(cString("drm")));

const fourcc = (text) => new DataView(new TextEncoder().encode(text).buffer).getUint32(0, true);
const dataOf = (reference, sizeBytes) =>
  Struct.at(Struct.at(reference, L.AVBufferRef.sizeof).pointerAt(L.AVBufferRef.data), sizeBytes);

/** As V4L2 gives them, and as VAAPI does. */
export const LAYOUTS = {
  "one layer": { layers: ["NV12"], objects: 1, sampleBytes: 1 },
  "two layers in two objects": { layers: ["R8  ", "GR88"], objects: 2, sampleBytes: 1 },
  "ten bits in two layers": { layers: ["R16 ", "GR32"], objects: 1, sampleBytes: 2 },
  // The rig's planes take neither this format nor this modifier. Only the first can be read by the processor.
  "a format that is refused": { layers: ["NV15"], objects: 1, sampleBytes: 1 },
  "SAND128": { layers: ["NV12"], objects: 1, sampleBytes: 1, modifier: 7n << 56n | 4n },
};

function makeDmaBuf(owner, wantedBytes) {
  const sizeBytes = BigInt(Math.ceil(wantedBytes / 4096) * 4096);
  using memory = new Descriptor(libc.memfd_create(cString("picture"), MFD_ALLOW_SEALING));
  using maker = Descriptor.open("/dev/udmabuf", "read-write");
  libc.ftruncate(memory.fd, sizeBytes);
  libc.fcntl(memory.fd, F_ADD_SEALS, F_SEAL_SHRINK);
  const fd = libc.ioctl(maker.fd, UDMABUF_CREATE, BigUint64Array.of(BigInt(memory.fd), 0n, sizeBytes));
  if (fd < 0) throw new Error("udmabuf refuses");
  owner.use(new Descriptor(fd));
  return { fd, bytes: owner.use(new Mapping(memory.fd, 0n, sizeBytes)).bytes().fill(128) };
}

export class UdmabufFrame {
  #owned = new DisposableStack();
  frame = this.#owned.use(new Frame());

  constructor(width, height, { layers, objects, sampleBytes, modifier = 0n }) {
    const pitch = this.pitch = Math.ceil(width * sampleBytes / 64) * 64;
    const sizes = objects === 1 ? [pitch * height * 1.5] : [pitch * height, pitch * height / 2];
    const buffers = sizes.map((size) => makeDmaBuf(this.#owned, size));
    this.luma = buffers[0].bytes;
    this.sampleBytes = sampleBytes;

    const { AVDRMFrameDescriptor: at, AVDRMObjectDescriptor: object } = L;
    const { AVDRMLayerDescriptor: layer, AVDRMPlaneDescriptor: plane } = L;
    this.reference = av.av_buffer_allocz(BigInt(at.sizeof));
    const descriptor = dataOf(this.reference, at.sizeof);
    descriptor.setI32(at.nb_objects, objects);
    descriptor.setI32(at.nb_layers, layers.length);
    buffers.forEach(({ fd, bytes }, index) => {
      const objectAt = at.objects + index * object.sizeof;
      descriptor.setI32(objectAt + object.fd, fd);
      descriptor.setI64(objectAt + object.size, bytes.length);
      descriptor.view.setBigUint64(objectAt + object.format_modifier, modifier, true);
    });
    for (const index of [0, 1]) {
      const layerAt = at.layers + index % layers.length * layer.sizeof;
      const planeAt = layerAt + layer.planes + (layers.length === 1 ? index : 0) * plane.sizeof;
      descriptor.setI32(layerAt + layer.format, fourcc(layers[index % layers.length]));
      descriptor.setI32(layerAt + layer.nb_planes, 2 / layers.length);
      descriptor.setI32(planeAt + plane.object_index, index % objects);
      descriptor.setI64(planeAt + plane.offset, objects === 1 ? index * pitch * height : 0);
      descriptor.setI64(planeAt + plane.pitch, pitch);
    }

    const frames = av.av_hwframe_ctx_alloc(device);
    for (
      const [struct, fields] of [[dataOf(frames, L.AVHWFramesContext.sizeof), L.AVHWFramesContext], [
        this.frame.struct,
        L.AVFrame,
      ]]
    ) {
      struct.setI32(fields.width, width);
      struct.setI32(fields.height, height);
      struct.setI32(fields.format, pixelFormat("drm_prime"));
      if (fields.sw_format) {
        struct.setI32(fields.sw_format, pixelFormat(sampleBytes === 1 ? "nv12" : "p010le"));
      }
    }
    this.frame.struct.setI64(L.AVFrame.hw_frames_ctx, addressOf(frames));
    this.frame.struct.setI64(L.AVFrame.buf, addressOf(this.reference));
    this.frame.struct.setI64(L.AVFrame.data, addressOf(descriptor.pointer));
  }

  /** Nobody else holds it, so a decoder would write into it. */
  get isFree() {
    return av.av_buffer_get_ref_count(this.reference) === 1;
  }

  draw(number) {
    const { width, height } = this.frame;
    const bits = 0x8000 | number ^ number >> 1;
    const edge = (cell) => height / 2 * this.pitch + Math.floor(cell * width / 16) * this.sampleBytes;
    for (let cell = 0; cell < 16; cell++) {
      this.luma.fill(bits >> 15 - cell & 1 ? 235 : 16, edge(cell), edge(cell + 1));
    }
  }

  [Symbol.dispose]() {
    this.#owned.dispose();
  }
}

addEventListener("unload", () => av.av_buffer_unref(referenceTo(device)));
