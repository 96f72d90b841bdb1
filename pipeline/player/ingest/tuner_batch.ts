// A tuner delivers every few milliseconds, and waking up for each delivery costs more than demultiplexing it.
import type { SharedStateFor } from "../../threads/shared_state.ts";

const BATCH_MS = 30;
/** No track's buffer gets shorter than this through batching: what the sound card holds, and a margin. */
const RESERVE_MS = 250;

/** How long a tuner's bytes may be left to collect. It is 0 except in normal play. */
export function tunerBatchMs(
  { main, ingest, clock, state }: SharedStateFor<"ingest">,
  nowUs: number,
): number {
  if (state !== "play" || clock.speed !== 1 || main.generation !== ingest.ingestGeneration) return 0;
  const endUs = Math.min(
    ingest.hasVideo ? ingest.videoEndUs : Infinity,
    ingest.hasAudio ? ingest.audioEndUs : Infinity,
  );
  const bufferMs = (endUs - clock.timeAtUs(nowUs)) / 1000;
  return bufferMs >= RESERVE_MS + BATCH_MS ? BATCH_MS : 0;
}
