// `probe`, for what is not a transport stream.
import { programOf } from "../demux/container_tracks.ts";
import type { Program } from "../demux/demuxer.ts";
import { imageProgram } from "../demux/image_demuxer.ts";
import { bytesInput, type ContainerReader } from "../source/container/container_reader.ts";
import { openContainer } from "../source/container/open_container.ts";
import type { Container } from "../source/container/signatures.ts";
import { ContainerFile } from "../storage/container_file.ts";
import { joinBytes } from "../transport/bytes.ts";
import { newTransportCounts } from "../transport/transport_counts.ts";
import type { ProbeResult } from "./probe_result.ts";

/** The index of a film of three hours fits in this. */
const MAX_STREAM_BYTES = 16 * 2 ** 20;

function resultOf({ tracks, ...service }: Program, durationSeconds: number | null): ProbeResult {
  const streams = tracks.map(({ id, kind, codec, language }) => ({ pid: id, kind, codec, language }));
  return {
    packetBytes: 0,
    services: [{ ...service, streams }],
    errors: newTransportCounts(),
    durationSeconds,
  };
}

function describe(open: () => ContainerReader): ProbeResult {
  using reader = open();
  return resultOf(programOf(reader), reader.durationSeconds);
}

/** `path` is that of a regular file, or null for a stream, which goes on in `rest` after `head`. */
export async function probeContainer(
  container: Container,
  path: string | null,
  head: Uint8Array,
  rest: AsyncIterable<Uint8Array>,
): Promise<ProbeResult> {
  if (container.isImage) return resultOf(imageProgram(container, head), null);
  if (path !== null) {
    using file = new ContainerFile(path, container);
    return describe(() => file.openReader());
  }
  const chunks = [head];
  let sizeBytes = head.length;
  for await (const chunk of rest) {
    chunks.push(chunk.slice());
    if ((sizeBytes += chunk.length) > MAX_STREAM_BYTES) break;
  }
  return describe(() =>
    openContainer(container, { ...bytesInput(joinBytes(chunks)), sizeBytes: null }, head)
  );
}
