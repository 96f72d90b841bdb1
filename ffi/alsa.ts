import type { PcmFormat } from "./ffmpeg/swresample.ts";
import A from "./layouts/asound_2.json" with { type: "json" };
import { Errno, silentLogFunction, systemError } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";
import { addressOf, cString, readCString, Struct } from "./memory.ts";

// Unless noted, the arguments are snd_pcm_t * and then snd_pcm_hw_params_t *.
const SYMBOLS = {
  snd_lib_error_set_handler: { parameters: ["pointer"], result: "i32" }, // snd_lib_error_handler_t
  // snd_pcm_t **, const char *name, snd_pcm_stream_t, int mode
  snd_pcm_open: { parameters: ["pointer", "buffer", "i32", "i32"], result: "i32" },
  snd_pcm_close: { parameters: ["pointer"], result: "i32" },
  snd_pcm_hw_params_sizeof: { parameters: [], result: "usize" },
  snd_pcm_hw_params_any: { parameters: ["pointer", "buffer"], result: "i32" },
  snd_pcm_hw_params_set_rate_resample: { parameters: ["pointer", "buffer", "u32"], result: "i32" }, // unsigned
  snd_pcm_hw_params_set_access: { parameters: ["pointer", "buffer", "i32"], result: "i32" }, // snd_pcm_access_t
  snd_pcm_hw_params_set_format: { parameters: ["pointer", "buffer", "i32"], result: "i32" }, // snd_pcm_format_t
  snd_pcm_hw_params_set_channels_near: { parameters: ["pointer", "buffer", "buffer"], result: "i32" }, // unsigned *
  // …, unsigned *value, int *dir
  snd_pcm_hw_params_set_rate_near: { parameters: ["pointer", "buffer", "buffer", "pointer"], result: "i32" },
  snd_pcm_hw_params_set_buffer_time_near: {
    parameters: ["pointer", "buffer", "buffer", "pointer"],
    result: "i32",
  },
  snd_pcm_hw_params_set_period_time_near: {
    parameters: ["pointer", "buffer", "buffer", "pointer"],
    result: "i32",
  },
  snd_pcm_hw_params: { parameters: ["pointer", "buffer"], result: "i32" },
  snd_pcm_prepare: { parameters: ["pointer"], result: "i32" },
  snd_pcm_drop: { parameters: ["pointer"], result: "i32" },
  // snd_pcm_t *, snd_pcm_sframes_t *avail, snd_pcm_sframes_t *delay
  snd_pcm_avail_delay: { parameters: ["pointer", "pointer", "pointer"], result: "i32" },
  // snd_pcm_t *, const void *, snd_pcm_uframes_t; the result is a long that fits 32 bits here
  snd_pcm_writei: { parameters: ["pointer", "buffer", "u64"], result: "i32" },
  snd_pcm_get_chmap: { parameters: ["pointer"], result: "pointer" }, // snd_pcm_t *; the caller frees the result
  // const snd_pcm_chmap_t *, size_t maxlen, char *buf
  snd_pcm_chmap_print: { parameters: ["pointer", "usize", "pointer"], result: "i32" },
  free: { parameters: ["pointer"], result: "void" }, // void *; libc's, found by way of libasound
  snd_ctl_open: { parameters: ["pointer", "buffer", "i32"], result: "i32" }, // snd_ctl_t **, const char *, int mode
  snd_ctl_close: { parameters: ["pointer"], result: "i32" }, // snd_ctl_t *
  snd_ctl_elem_read: { parameters: ["pointer", "pointer"], result: "i32" }, // snd_ctl_t *, snd_ctl_elem_value_t *
  snd_ctl_elem_write: { parameters: ["pointer", "pointer"], result: "i32" }, // snd_ctl_t *, snd_ctl_elem_value_t *
  snd_ctl_elem_info: { parameters: ["pointer", "pointer"], result: "i32" }, // snd_ctl_t *, snd_ctl_elem_info_t *
  // snd_ctl_t *, snd_ctl_elem_value_t *, snd_ctl_elem_info_t *, const char *
  snd_ctl_ascii_value_parse: { parameters: ["pointer", "pointer", "pointer", "buffer"], result: "i32" },
  snd_ctl_elem_info_sizeof: { parameters: [], result: "usize" },
  // The first argument of these is snd_ctl_elem_info_t *.
  snd_ctl_elem_info_set_interface: { parameters: ["pointer", "i32"], result: "void" }, // snd_ctl_elem_iface_t
  snd_ctl_elem_info_set_name: { parameters: ["pointer", "buffer"], result: "void" }, // const char *
  snd_ctl_elem_info_set_index: { parameters: ["pointer", "u32"], result: "void" }, // unsigned
  snd_ctl_elem_info_set_item: { parameters: ["pointer", "u32"], result: "void" }, // unsigned
  snd_ctl_elem_info_get_numid: { parameters: ["pointer"], result: "u32" },
  snd_ctl_elem_info_get_type: { parameters: ["pointer"], result: "i32" },
  snd_ctl_elem_info_get_item_name: { parameters: ["pointer"], result: "pointer" },
  snd_ctl_elem_value_sizeof: { parameters: [], result: "usize" },
  // The first argument of the rest is snd_ctl_elem_value_t *.
  snd_ctl_elem_value_set_interface: { parameters: ["pointer", "i32"], result: "void" }, // snd_ctl_elem_iface_t
  snd_ctl_elem_value_set_device: { parameters: ["pointer", "u32"], result: "void" }, // unsigned
  snd_ctl_elem_value_set_name: { parameters: ["pointer", "buffer"], result: "void" }, // const char *
  snd_ctl_elem_value_set_numid: { parameters: ["pointer", "u32"], result: "void" }, // unsigned
  snd_ctl_elem_value_get_boolean: { parameters: ["pointer", "u32"], result: "i32" }, // unsigned channel
  snd_ctl_elem_value_get_enumerated: { parameters: ["pointer", "u32"], result: "u32" }, // unsigned channel
  snd_ctl_elem_value_get_bytes: { parameters: ["pointer"], result: "pointer" },
} as const;

const alsa = lazy(() => {
  const symbols = openLibrary("libasound.so.2", "libasound2", SYMBOLS);
  symbols.snd_lib_error_set_handler(silentLogFunction());
  return symbols;
});

/** Returned in place of a frame count after an underrun (xrun) or a suspend. The device then needs a `reset`. */
export const XRUN = -1;

/** Preloads libasound, without touching a device. */
export function loadAlsa(): void {
  alsa();
}

/** The fixed part of an ELD, which ends with the display's maker and product. */
const ELD_FIXED_BYTES = 20;

/** The start of what an HDMI output knows of its display (its ELD), or null if it has no such control. */
export function readEld(card: number, device: number): Uint8Array | null {
  const lib = alsa();
  const opened = Struct.zeroed(8);
  const value = Struct.zeroed(Number(lib.snd_ctl_elem_value_sizeof()));
  if (lib.snd_ctl_open(opened.pointer, cString(`hw:${card}`), 0) < 0) return null;
  try {
    lib.snd_ctl_elem_value_set_interface(value.pointer, A.SND_CTL_ELEM_IFACE_PCM);
    lib.snd_ctl_elem_value_set_device(value.pointer, device);
    lib.snd_ctl_elem_value_set_name(value.pointer, cString("ELD"));
    if (lib.snd_ctl_elem_read(opened.pointerAt(0), value.pointer) < 0) return null;
    return value.copyBytes(
      addressOf(lib.snd_ctl_elem_value_get_bytes(value.pointer)) - addressOf(value.pointer),
      ELD_FIXED_BYTES,
    );
  } finally {
    lib.snd_ctl_close(opened.pointerAt(0));
  }
}

/** A card's switches and selectors. Values are as amixer writes them: "on", "off" or an item's name. */
export class Mixer implements Disposable {
  private constructor(private handle: Deno.PointerValue) {}

  /** Null if there is no such card, or it may not be opened. */
  static open(card: number): Mixer | null {
    const opened = Struct.zeroed(8);
    const result = alsa().snd_ctl_open(opened.pointer, cString(`hw:${card}`), 0);
    return result < 0 ? null : new Mixer(opened.pointerAt(0));
  }

  /** The control's description and present value, or a negative `errno`. */
  #fetch(name: string, index: number): { info: Struct; value: Struct } | number {
    const lib = alsa();
    const info = Struct.zeroed(Number(lib.snd_ctl_elem_info_sizeof()));
    const value = Struct.zeroed(Number(lib.snd_ctl_elem_value_sizeof()));
    lib.snd_ctl_elem_info_set_interface(info.pointer, A.SND_CTL_ELEM_IFACE_MIXER);
    lib.snd_ctl_elem_info_set_name(info.pointer, cString(name));
    lib.snd_ctl_elem_info_set_index(info.pointer, index);
    const found = lib.snd_ctl_elem_info(this.handle, info.pointer);
    if (found < 0) return found;
    lib.snd_ctl_elem_value_set_numid(value.pointer, lib.snd_ctl_elem_info_get_numid(info.pointer));
    const read = lib.snd_ctl_elem_read(this.handle, value.pointer);
    return read < 0 ? read : { info, value };
  }

  /** Null if the card has no such switch or selector. */
  read(name: string, index: number = 0): string | null {
    const lib = alsa();
    const control = this.#fetch(name, index);
    if (typeof control === "number") return null;
    const { info, value } = control;
    const type = lib.snd_ctl_elem_info_get_type(info.pointer);
    if (type === A.SND_CTL_ELEM_TYPE_BOOLEAN) {
      return lib.snd_ctl_elem_value_get_boolean(value.pointer, 0) ? "on" : "off";
    }
    if (type !== A.SND_CTL_ELEM_TYPE_ENUMERATED) return null;
    lib.snd_ctl_elem_info_set_item(info.pointer, lib.snd_ctl_elem_value_get_enumerated(value.pointer, 0));
    if (lib.snd_ctl_elem_info(this.handle, info.pointer) < 0) return null;
    return readCString(lib.snd_ctl_elem_info_get_item_name(info.pointer));
  }

  /** @throws {SystemError} */
  write(name: string, index: number, text: string): void {
    const lib = alsa();
    const failure = (result: number): Error => systemError(`set the mixer's "${name}" to "${text}"`, -result);
    const control = this.#fetch(name, index);
    if (typeof control === "number") throw failure(control);
    const { info, value } = control;
    let result = lib.snd_ctl_ascii_value_parse(this.handle, value.pointer, info.pointer, cString(text));
    if (result >= 0) result = lib.snd_ctl_elem_write(this.handle, value.pointer);
    if (result < 0) throw failure(result);
  }

  [Symbol.dispose](): void {
    if (this.handle) alsa().snd_ctl_close(this.handle);
    this.handle = null;
  }
}

const STATUS_RATES: Record<number, number> = {
  32_000: A.IEC958_AES3_CON_FS_32000,
  44_100: A.IEC958_AES3_CON_FS_44100,
  48_000: A.IEC958_AES3_CON_FS_48000,
  176_400: A.IEC958_AES3_CON_FS_176400,
  192_000: A.IEC958_AES3_CON_FS_192000,
};

/** Adds the channel status of a bitstream to the names that take one as arguments. */
function markedNonAudio(name: string, rateHz: number): string {
  const [, kind, given = ""] = /^(hdmi|iec958|spdif)(?::([^{]*))?$/.exec(name) ?? [];
  if (!kind) return name;
  const status = [
    A.IEC958_AES0_NONAUDIO | A.IEC958_AES0_CON_NOT_COPYRIGHT,
    A.IEC958_AES1_CON_ORIGINAL | A.IEC958_AES1_CON_PCM_CODER,
    0,
    STATUS_RATES[rateHz] ?? A.IEC958_AES3_CON_FS_NOTID,
  ];
  const kept = given.split(",").filter((argument) => argument && !/^\s*AES\d/.test(argument));
  return `${kind}:${[...kept, ...status.map((byte, index) => `AES${index}=${byte}`)].join(",")}`;
}

export interface PcmRequest {
  rateHz: number;
  channels: number;
  /** The samples are IEC 61937 bursts, which ALSA must leave as they are. */
  bitstream?: boolean;
  bufferUs: number;
  periodUs: number;
}

/** An ALSA playback device that never blocks. It starts with the first write. */
export class Pcm implements Disposable {
  #handle: Deno.PointerValue;
  readonly #room = Struct.zeroed(8);
  readonly #delay = Struct.zeroed(8);
  /** What the card granted, which is the nearest to the request. */
  readonly format: PcmFormat;
  readonly bufferUs: number;

  /** @throws {SystemError} */
  constructor(private readonly name: string, request: PcmRequest) {
    const opened = Struct.zeroed(8);
    const lib = alsa();
    // ALSA's plug would fit 5.1 to a stereo card by leaving out the centre, and the dialogue with it.
    const mode = A.SND_PCM_NONBLOCK |
      (request.channels > 2 || request.bitstream ? A.SND_PCM_NO_AUTO_CHANNELS : 0) |
      (request.bitstream ? A.SND_PCM_NO_SOFTVOL : 0);
    const fullName = request.bitstream ? markedNonAudio(name, request.rateHz) : name;
    this.#check("open", lib.snd_pcm_open(opened.pointer, cString(fullName), A.SND_PCM_STREAM_PLAYBACK, mode));
    const pcm = this.#handle = opened.pointerAt(0);
    try {
      const params = new Uint8Array(Number(lib.snd_pcm_hw_params_sizeof()));
      const rateHz = Uint32Array.of(request.rateHz);
      const bufferUs = Uint32Array.of(request.bufferUs);
      this.#check("query", lib.snd_pcm_hw_params_any(pcm, params));
      // libswresample resamples better than ALSA's linear converter.
      lib.snd_pcm_hw_params_set_rate_resample(pcm, params, 0);
      this.#check(
        "interleave on",
        lib.snd_pcm_hw_params_set_access(pcm, params, A.SND_PCM_ACCESS_RW_INTERLEAVED),
      );
      const sampleBytes = lib.snd_pcm_hw_params_set_format(pcm, params, A.SND_PCM_FORMAT_S16_LE) >= 0 ? 2 : 4;
      if (sampleBytes === 4) {
        this.#check(
          "use 16 or 32 bits on",
          lib.snd_pcm_hw_params_set_format(pcm, params, A.SND_PCM_FORMAT_S32_LE),
        );
      }
      const channels = Uint32Array.of(request.channels);
      this.#check("set the channels of", lib.snd_pcm_hw_params_set_channels_near(pcm, params, channels));
      this.#check("set the rate of", lib.snd_pcm_hw_params_set_rate_near(pcm, params, rateHz, null));
      // Set the period size first: on some cards the buffer size, once set, leaves no choice of period.
      lib.snd_pcm_hw_params_set_period_time_near(pcm, params, Uint32Array.of(request.periodUs), null);
      this.#check(
        "size the buffer of",
        lib.snd_pcm_hw_params_set_buffer_time_near(pcm, params, bufferUs, null),
      );
      this.#check("set up", lib.snd_pcm_hw_params(pcm, params));
      this.format = { rateHz: rateHz[0], channels: channels[0], sampleBytes };
      this.bufferUs = bufferUs[0];
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  #check(verb: string, result: number): number {
    if (result < 0) throw systemError(`${verb} the sound device "${this.name}"`, -result);
    return result;
  }

  #countOrXrun(verb: string, result: number): number {
    return result === -Errno.EPIPE || result === -Errno.ESTRPIPE ? XRUN : this.#check(verb, result);
  }

  /** Each channel's speaker by ALSA's name, such as "FL" or "LFE". Empty if the card does not say. */
  readChannelMap(): string[] {
    const names = Struct.zeroed(1024);
    const map = alsa().snd_pcm_get_chmap(this.#handle);
    if (!map) return [];
    const length = alsa().snd_pcm_chmap_print(map, BigInt(names.view.byteLength), names.pointer);
    alsa().free(map);
    return length > 0 ? names.text(0).replaceAll("[INV]", "").split(" ") : [];
  }

  /** Reads `roomFrames` and `delayFrames` from the card. False after an underrun. */
  measure(): boolean {
    const result = alsa().snd_pcm_avail_delay(this.#handle, this.#room.pointer, this.#delay.pointer);
    return this.#countOrXrun("query", result) !== XRUN;
  }

  /** Free space in the card's buffer. */
  get roomFrames(): number {
    return this.#room.i64(0);
  }

  /** Frames written but not yet played, including the hardware's latency (snd_pcm_delay). */
  get delayFrames(): number {
    return Math.max(0, this.#delay.i64(0));
  }

  /** How many frames the card took, or `XRUN`. */
  write(samples: Uint8Array<ArrayBuffer>, frames: number): number {
    const result = alsa().snd_pcm_writei(this.#handle, samples, BigInt(frames));
    return result === -Errno.EAGAIN || result === -Errno.EINTR ? 0 : this.#countOrXrun("write to", result);
  }

  /** Stops playback at once and drops the buffered frames. */
  reset(): void {
    alsa().snd_pcm_drop(this.#handle);
    this.#check("restart", alsa().snd_pcm_prepare(this.#handle));
  }

  [Symbol.dispose](): void {
    if (this.#handle) alsa().snd_pcm_close(this.#handle);
    this.#handle = null;
  }
}
