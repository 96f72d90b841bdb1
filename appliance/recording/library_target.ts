import type { RecordTarget } from "../../pipeline/record/recorder.ts";
import type { Channel } from "../channels/channel.ts";
import type { ResolvedSource } from "../resolve_source.ts";

/** VDR's: source, network, transport stream and service. */
function channelIdOf({ tuning, networkId = 0, transportStreamId = 0, serviceId = 0 }: Channel): string {
  const system = tuning?.system ?? "";
  const source = !tuning
    ? "I"
    : /^DVBS/.test(system)
    ? "S"
    : /^DVBC/.test(system)
    ? "C"
    : /^ATSC/.test(system)
    ? "A"
    : "T";
  return `${source}-${networkId}-${transportStreamId}-${serviceId}`;
}

/** Without a title, the recording is called after its channel, or else its service. */
export function libraryTargetFor(
  { channel, selection }: ResolvedSource,
  folder: string,
  title?: string,
): RecordTarget {
  // --service may have chosen a neighbour of the channel.
  if (!channel || selection.service !== channel.serviceId) return { kind: "library", folder, title };
  return {
    kind: "library",
    folder,
    title,
    channel: { number: channel.number, name: channel.name, id: channelIdOf(channel) },
  };
}
