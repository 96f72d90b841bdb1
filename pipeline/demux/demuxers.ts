import type { DemuxerFormat } from "./demuxer.ts";
import { TransportStreamDemuxer } from "./transport_stream_demuxer.ts";

/** Enough for a container's signature. It is less than one transport packet, so no broadcast is held up. */
export const PROBE_BYTES = 64;

/** Every container that can be played. The first whose `probe` accepts a source reads it. */
export const DEMUXERS: readonly DemuxerFormat[] = [
  // A transport stream may start anywhere and so has no signature. It stays last, and refuses what is not one.
  { probe: () => true, open: (input) => new TransportStreamDemuxer(input) },
];
