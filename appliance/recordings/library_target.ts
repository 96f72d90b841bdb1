import type { RecordTarget } from "../../pipeline/record/recorder.ts";
import type { Channel } from "../channels/channel.ts";
import type { GuideEvent } from "../guide/programme_guide.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";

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

/** Without a title, the recording is called after its event, or else its channel, or else its service. */
export function libraryTargetFor(
  { channel, selection }: ResolvedSource,
  folder: string,
  title?: string,
  event?: GuideEvent | null,
): RecordTarget {
  const target: RecordTarget = { kind: "library", folder, title: title ?? (event?.title || undefined) };
  if (event) {
    target.programme = {
      event: {
        id: event.eventId ?? 0,
        startSeconds: Math.floor(event.startMs / 1000),
        seconds: event.seconds,
      },
      shortText: event.summary,
      description: event.description,
    };
  }
  // --service may have chosen a neighbour of the channel.
  if (!channel || selection.service !== channel.serviceId) return target;
  return { ...target, channel: { number: channel.number, name: channel.name, id: channelIdOf(channel) } };
}
