import { containerOf } from "../source/container/signatures.ts";
import { ContainerDemuxer } from "./container_demuxer.ts";
import type { DemuxerFormat } from "./demuxer.ts";
import { ImageDemuxer } from "./image_demuxer.ts";
import { TransportStreamDemuxer } from "./transport_stream_demuxer.ts";

/** Enough for a container's signature. It is less than one transport packet, so no broadcast is held up. */
export const PROBE_BYTES = 64;

/** Every container that can be played. The first whose `probe` accepts a source reads it. */
export const DEMUXERS: readonly DemuxerFormat[] = [
  {
    probe: (head) => containerOf(head) !== null,
    open(input, head) {
      const container = containerOf(head)!;
      return new (container.isImage ? ImageDemuxer : ContainerDemuxer)(container, input);
    },
  },
  // A transport stream may start anywhere and so has no signature. It stays last, and refuses what is not one.
  { probe: () => true, open: (input) => new TransportStreamDemuxer(input) },
];
