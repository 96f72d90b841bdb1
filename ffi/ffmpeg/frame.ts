import { addressOf, pointerTo, referenceTo, Struct } from "../memory.ts";
import { avutil, check } from "./avutil.ts";
import { release } from "./release.ts";

/** AV_NOPTS_VALUE. */
export const NO_PTS = -(2 ** 63);

/** By the value of `opaque`, which FFmpeg leaves to its user and carries along. */
const SHOWN_FIELDS = [null, "top", "bottom"] as const;

const ASPECT_DENOMINATOR = 720_720;

export type ColourMatrix = "bt601" | "bt709" | "bt2020";
export type Field = "top" | "bottom";
export type Transfer = "sdr" | "pq" | "hlg";

/** An `AVFrame` that someone else frees, perhaps another thread. */
export class FrameView {
  readonly struct: Struct;
  readonly #layout = release().avutil;
  readonly #at = this.#layout.AVFrame;

  constructor(readonly address: number) {
    this.struct = Struct.at(pointerTo(address), this.#at.sizeof);
  }

  get pointer(): Deno.PointerObject {
    return this.struct.pointer;
  }

  get width(): number {
    return this.struct.i32(this.#at.width);
  }

  get height(): number {
    return this.struct.i32(this.#at.height);
  }

  /** A pixel format or a sample format. */
  get format(): number {
    return this.struct.i32(this.#at.format);
  }

  /** NaN when there is none. */
  get pts(): number {
    const pts = this.struct.i64(this.#at.pts);
    return pts === NO_PTS ? NaN : pts;
  }

  set pts(value: number) {
    this.struct.setI64(this.#at.pts, Math.round(value));
  }

  get interlaced(): boolean {
    return (this.struct.i32(this.#layout.INTERLACED_OFFSET) & this.#layout.INTERLACED_MASK) !== 0;
  }

  /** Of an interlaced frame. */
  get firstField(): Field {
    const { TOP_FIELD_FIRST_OFFSET, TOP_FIELD_FIRST_MASK } = this.#layout;
    return this.struct.i32(TOP_FIELD_FIRST_OFFSET) & TOP_FIELD_FIRST_MASK ? "top" : "bottom";
  }

  /** Set if the picture is only this field of the frame, with its lines doubled. */
  get shownField(): Field | null {
    return SHOWN_FIELDS[this.struct.i64(this.#at.opaque)] ?? null;
  }

  set shownField(field: Field | null) {
    this.struct.setI64(this.#at.opaque, SHOWN_FIELDS.indexOf(field));
  }

  /** Fields to show beyond the usual two, as in 3:2 pull-down. */
  get extraFields(): number {
    return this.struct.i32(this.#at.repeat_pict);
  }

  /** Width over height of one pixel. */
  get pixelAspect(): number {
    const { num, den } = this.#layout.AVRational;
    const at = this.#at.sample_aspect_ratio;
    const aspect = this.struct.i32(at + num) / this.struct.i32(at + den);
    return aspect > 0 && aspect < Infinity ? aspect : 1;
  }

  set pixelAspect(aspect: number) {
    const { num, den } = this.#layout.AVRational;
    this.struct.setI32(this.#at.sample_aspect_ratio + num, Math.round(aspect * ASPECT_DENOMINATOR));
    this.struct.setI32(this.#at.sample_aspect_ratio + den, ASPECT_DENOMINATOR);
  }

  /** Width over height of the picture as it should appear. */
  get displayAspect(): number {
    return this.pixelAspect * this.width / this.height;
  }

  get fullRange(): boolean {
    return this.struct.i32(this.#at.color_range) === this.#layout.AVCOL_RANGE_JPEG;
  }

  /** Where the stream does not say, standard definition is BT.601 and the rest BT.709. */
  get colourMatrix(): ColourMatrix {
    switch (this.struct.i32(this.#at.colorspace)) {
      case this.#layout.AVCOL_SPC_BT709:
        return "bt709";
      case this.#layout.AVCOL_SPC_BT470BG:
      case this.#layout.AVCOL_SPC_SMPTE170M:
        return "bt601";
      case this.#layout.AVCOL_SPC_BT2020_NCL:
      case this.#layout.AVCOL_SPC_BT2020_CL:
        return "bt2020";
    }
    return this.height > 576 ? "bt709" : "bt601";
  }

  set colourMatrix(matrix: ColourMatrix) {
    const { AVCOL_SPC_BT470BG: bt601, AVCOL_SPC_BT709: bt709, AVCOL_SPC_BT2020_NCL: bt2020 } = this.#layout;
    this.struct.setI32(this.#at.colorspace, { bt601, bt709, bt2020 }[matrix]);
  }

  get transfer(): Transfer {
    const code = this.struct.i32(this.#at.color_trc);
    return code === this.#layout.AVCOL_TRC_SMPTE2084
      ? "pq"
      : code === this.#layout.AVCOL_TRC_ARIB_STD_B67
      ? "hlg"
      : "sdr";
  }

  get sampleCount(): number {
    return this.struct.i32(this.#at.nb_samples);
  }

  get sampleRateHz(): number {
    return this.struct.i32(this.#at.sample_rate);
  }

  get channelCount(): number {
    return this.struct.i32(this.#at.ch_layout + this.#layout.AVChannelLayout.nb_channels);
  }

  /** Distinguishes layouts that have the same number of channels. */
  get channelMask(): number {
    return this.struct.i64(this.#at.ch_layout + this.#layout.AVChannelLayout.u);
  }

  /** Drops this frame's picture or sound and takes over that of `source`, which is left empty. */
  takeFrom(source: FrameView): void {
    this.clear();
    avutil().av_frame_move_ref(this.pointer, source.pointer);
  }

  /** Drops this frame's picture and shares that of `source`. */
  referTo(source: FrameView): void {
    this.clear();
    check("share a picture", avutil().av_frame_ref(this.pointer, source.pointer));
  }

  /** Adds the time, colour properties and side data of `source`. */
  describeAs(source: FrameView): void {
    check("describe a picture", avutil().av_frame_copy_props(this.pointer, source.pointer));
  }

  /** Crops a software frame, without a copy. */
  crop({ x, y, width, height }: { x: number; y: number; width: number; height: number }): void {
    this.struct.setI64(this.#at.crop_left, x);
    this.struct.setI64(this.#at.crop_top, y);
    this.struct.setI64(this.#at.crop_right, this.width - x - width);
    this.struct.setI64(this.#at.crop_bottom, this.height - y - height);
    check(
      "crop a picture",
      avutil().av_frame_apply_cropping(this.pointer, this.#layout.AV_FRAME_CROP_UNALIGNED),
    );
  }

  /** A plane of a picture in memory, valid while the frame holds it. */
  plane(index: number, rows: number): { bytes: Uint8Array; pitchBytes: number } {
    const pitchBytes = this.struct.i32(this.#at.linesize + 4 * index);
    const { view } = Struct.at(this.struct.pointerAt(this.#at.data + 8 * index), pitchBytes * rows);
    return { bytes: new Uint8Array(view.buffer), pitchBytes };
  }

  clear(): void {
    avutil().av_frame_unref(this.pointer);
  }

  allocatePicture(width: number, height: number, format: number): void {
    this.clear();
    this.struct.setI32(this.#at.width, width);
    this.struct.setI32(this.#at.height, height);
    this.struct.setI32(this.#at.format, format);
    check(`allocate a picture of ${width}x${height}`, avutil().av_frame_get_buffer(this.pointer, 0));
  }
}

/** An `AVFrame` that is freed, with whatever it holds, on disposal. */
export class Frame extends FrameView implements Disposable {
  readonly #reference = referenceTo(this.pointer);

  constructor() {
    super(addressOf(avutil().av_frame_alloc()));
  }

  [Symbol.dispose](): void {
    avutil().av_frame_free(this.#reference);
  }
}
