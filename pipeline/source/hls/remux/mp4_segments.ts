import { YagiError } from "../../../base/errors.ts";
import { joinBytes, viewOf } from "../../../transport/bytes.ts";
import { TICKS_PER_SECOND } from "../../../transport/coded_frame.ts";
import { canMux, framePrefixOf } from "../../../transport/mux/transport_muxer.ts";
import { type FragmentTrack, readFragment } from "../../container/read_fragment.ts";
import type { SegmentReader, SegmentSink, SegmentTrack } from "./segment_reader.ts";

/** Each track may have fragments of its own, a whole segment long. */
const MAX_SKEW_TICKS = 12 * TICKS_PER_SECOND;
const MAX_FRAGMENT_BYTES = 64 * 2 ** 20;
/** Size, type, and the 64-bit size that follows a size of 1: ISO/IEC 14496-12, 4.2. */
const BOX_HEADER_BYTES = 8;
const LARGE_BOX_HEADER_BYTES = 16;

function damaged(what: string): YagiError {
  return new YagiError("unreadable-source", `The HLS stream has an MP4 segment ${what}: check the server`);
}

/** Fragmented MP4. Each fragment is read as soon as it is whole, as a segment may have many. */
export class Mp4Segments implements SegmentReader {
  #init: Uint8Array | undefined;
  /** From the start of a box. They are joined only when there are `#wantedBytes`. */
  #chunks: Uint8Array[] = [];
  #heldBytes = 0;
  #wantedBytes = BOX_HEADER_BYTES;
  #tracks = new Map<number, SegmentTrack>();
  #declaration = "";

  constructor(private readonly sink: SegmentSink, init?: Uint8Array) {
    this.#init = init;
  }

  *push(bytes: Uint8Array): Generator<void> {
    this.#chunks.push(bytes);
    this.#heldBytes += bytes.length;
    if (this.#heldBytes > MAX_FRAGMENT_BYTES) {
      throw damaged(`with a fragment of over ${MAX_FRAGMENT_BYTES / 2 ** 20} MiB`);
    }
    if (this.#heldBytes >= this.#wantedBytes) yield* this.#readBoxes(false);
  }

  *endSegment(): Generator<void> {
    yield* this.#readBoxes(true);
    if (this.#heldBytes >= BOX_HEADER_BYTES) throw damaged("that is cut short");
    this.flush();
  }

  flush(): void {
    this.#hold(new Uint8Array(0), BOX_HEADER_BYTES);
  }

  #hold(bytes: Uint8Array, wantedBytes: number): void {
    this.#chunks = [bytes];
    this.#heldBytes = bytes.length;
    this.#wantedBytes = wantedBytes;
  }

  *#readBoxes(atEnd: boolean): Generator<void> {
    const bytes = joinBytes(this.#chunks);
    yield;
    const view = viewOf(bytes);
    // The whole fragments lie from `start` to `end`, and one that lacks its data begins at `open`.
    let [start, end, open, at, size] = [-1, -1, -1, 0, 0];
    for (; at + (size = BOX_HEADER_BYTES) <= bytes.length; at += size) {
      size = view.getUint32(at) || (atEnd ? bytes.length - at : Infinity);
      if (size === 1) {
        size = at + LARGE_BOX_HEADER_BYTES > bytes.length
          ? LARGE_BOX_HEADER_BYTES
          : Number(view.getBigUint64(at + BOX_HEADER_BYTES));
      }
      if (size < BOX_HEADER_BYTES) throw damaged("with a box of an impossible size");
      if (at + size > bytes.length) break;
      const type = String.fromCharCode(...bytes.subarray(at + 4, at + BOX_HEADER_BYTES));
      // Some segments begin with their own initialisation section.
      if (type === "moov") this.#init = bytes.slice(at, at + size);
      else if (type === "moof") open = at;
      else if (type === "mdat" && open >= 0) [start, end, open] = [start < 0 ? open : start, at + size, -1];
    }
    const keptFrom = open < 0 ? at : open;
    this.#hold(bytes.subarray(keptFrom), at + size - keptFrom);
    if (start >= 0) yield* this.#readFragments(bytes.subarray(start, end));
  }

  #declare(tracks: readonly FragmentTrack[]): void {
    const declaration = JSON.stringify(tracks);
    if (declaration === this.#declaration) return;
    this.#tracks = new Map();
    for (const { id, kind, codec, language, channels } of tracks) {
      if (kind !== "video" && kind !== "audio") continue;
      if (canMux(codec)) this.#tracks.set(id, { kind, codec, language, channels });
      else if (kind === "video" || tracks.length === 1) {
        throw new YagiError(
          "unsupported",
          `The HLS stream is coded in ${codec}, which Yagi does not play from HLS`,
        );
      }
    }
    this.#declaration = declaration;
    this.sink.onTracks([...this.#tracks.values()], MAX_SKEW_TICKS);
  }

  *#readFragments(bytes: Uint8Array): Generator<void> {
    if (!this.#init) throw damaged("but no initialisation section");
    const frames = readFragment(this.#init, bytes, (tracks) => this.#declare(tracks));
    for (const { trackId, data, pts, dts, duration, keyframe } of frames) {
      const track = this.#tracks.get(trackId);
      yield;
      if (!track) continue;
      const prefix = framePrefixOf(track.codec, data);
      this.sink.onFrame(track, {
        data: prefix.length ? joinBytes([prefix, data]) : data,
        pts,
        dts,
        keyframe,
        durationTicks: duration,
      });
    }
  }
}
