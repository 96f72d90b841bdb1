import type { RecordTarget } from "../../pipeline/record/recorder.ts";
import { ratedFor } from "../../pipeline/transport/guide/ratings.ts";
import type { Channel } from "../channels/channel.ts";
import type { GuideEvent } from "../guide/programme_guide.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";

/** VDR's letter for the kind of source. */
function sourceLetterOf({ tuning }: Channel): string {
  if (!tuning) return "I";
  if (tuning.system.startsWith("DVBS")) return "S";
  if (tuning.system.startsWith("DVBC")) return "C";
  if (tuning.system.startsWith("ATSC")) return "A";
  return "T";
}

/** VDR's channel id: source, network, transport stream and service. */
function channelIdOf(channel: Channel): string {
  const { networkId = 0, transportStreamId = 0, serviceId = 0 } = channel;
  return `${sourceLetterOf(channel)}-${networkId}-${transportStreamId}-${serviceId}`;
}

/** Without a title, the recording is called after its event, or else its channel, or else its service. It takes the strictest rating of `event` and `covered`. */
export function libraryTargetFor(
  { channel, selection }: ResolvedSource,
  folder: string,
  title?: string,
  event?: GuideEvent | null,
  covered: GuideEvent[] = [],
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
  const rating = ratedFor([event, ...covered].map((each) => each?.minimumAge));
  if (rating.minimumAge) target.programme = { ...target.programme, ...rating };
  // --service may have chosen a neighbour of the channel.
  if (!channel || selection.service !== channel.serviceId) return target;
  return { ...target, channel: { number: channel.number, name: channel.name, id: channelIdOf(channel) } };
}
