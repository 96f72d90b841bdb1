import { YagiError } from "../base/errors.ts";
import { TICKS_PER_SECOND } from "../transport/coded_frame.ts";
import { pidAt, SYNC_BYTE } from "../transport/packets/packet.ts";
import type { ElementaryStream } from "../transport/service.ts";
import { ServiceDemuxer } from "../transport/service_demuxer.ts";
import { PAT_PID } from "../transport/tables/pat.ts";
import type { StoredBytes } from "./stored_bytes.ts";

const CHUNK_BYTES = 64 * 1024;
/** Five seconds of the fullest multiplex. */
const MAX_SEARCH_BYTES = 48 * 2 ** 20;
/** This much sound without a picture is radio, perhaps with stills. */
const RADIO_TICKS = 3 * TICKS_PER_SECOND;

/** The track that gives the entries from `position` on: the pictures that would be played, or else the sound. */
export function findTimingTrack(
  bytes: StoredBytes,
  position: number,
  serviceId: number | undefined,
): ElementaryStream | null {
  let video: ElementaryStream | null = null;
  let audio: ElementaryStream | null = null;
  let found: ElementaryStream | null = null;
  let soundTicks: number = 0;
  const demuxer = new ServiceDemuxer({ service: serviceId }, {
    onService: (_service, ...tracks) => void ([video, audio] = tracks),
    onVideoFrame: () => {
      // At a low bit rate, one chunk holds many seconds.
      if (soundTicks < RADIO_TICKS) found ??= video;
    },
    onAudioFrame: ({ durationTicks }) => void (soundTicks += durationTicks),
  });
  const chunk = new Uint8Array(CHUNK_BYTES);
  try {
    for (let at: number = position; !found && soundTicks < RADIO_TICKS; at += CHUNK_BYTES) {
      const count: number = at - position < MAX_SEARCH_BYTES ? bytes.read(at, chunk) : 0;
      demuxer.push(chunk.subarray(0, Math.max(count, 0)));
      if (count === CHUNK_BYTES) continue;
      demuxer.end();
      break;
    }
  } catch (error) {
    // Playing it will say why there is nothing to play.
    if (!(error instanceof YagiError)) throw error;
  }
  return found ?? (soundTicks > 0 ? audio : null);
}

/** Null if no packet starts there. */
export function storedPidAt(bytes: StoredBytes, position: number): number | null {
  const header = new Uint8Array(3);
  bytes.read(position, header);
  return header[0] === SYNC_BYTE ? pidAt(header, 0) : null;
}

/** A `FrameIndexer` follows the tables by itself, but would miss the frames that come before the first. */
export function trackToIndex(
  bytes: StoredBytes,
  position: number,
  serviceId?: number,
): ElementaryStream | undefined {
  if (storedPidAt(bytes, position) === PAT_PID && serviceId === undefined) return undefined;
  return findTimingTrack(bytes, position, serviceId) ?? undefined;
}
