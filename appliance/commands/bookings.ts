// What the timers have booked, as codes and data.
import { foldName } from "../../pipeline/transport/text.ts";
import type { Channel } from "../channels/channel.ts";
import type { GuideEvent, ProgrammeGuide } from "../guide/programme_guide.ts";
import type { Booking, TimerListing, TimerService } from "../timers/timer_service.ts";
import type { Booked, BookingReport, NowAndNext, Programme } from "./api_types.ts";

const MAX_SUMMARY_CHARACTERS = 200;

/** A snapshot, for the time of one command. */
export class Bookings {
  readonly #byChannel: Map<number, Booking[]>;
  readonly #timers: Map<number, TimerListing>;
  readonly #seriesByTitle: Map<string, TimerListing[]>;

  constructor(timers: Pick<TimerService, "list" | "bookings">) {
    const listings = timers.list();
    this.#byChannel = Map.groupBy(timers.bookings(), ({ channel }) => channel.number);
    this.#timers = new Map(listings.map((listing) => [listing.id, listing]));
    const series = listings.filter(({ kind }) => kind === "series");
    this.#seriesByTitle = Map.groupBy(series, ({ title }) => foldName(title));
  }

  #booked({ recording, cause }: Booking, timerId: number): Booked {
    return { timerId, kind: this.#timers.get(timerId)?.kind ?? "time", recording, conflict: cause };
  }

  reportOf(booking: Booking): BookingReport {
    const { channel: { number, name }, startMs, seconds, title, timerId } = booking;
    return { ...this.#booked(booking, timerId), channel: { number, name }, startMs, seconds, title };
  }

  programmeOf(channel: Channel, { startMs, seconds, title, summary, minimumAge }: GuideEvent): Programme {
    // A timer by time books the programmes whose middle it covers.
    const middleMs = startMs + seconds * 500;
    const covering = this.#byChannel.get(channel.number)?.filter((booking) =>
      booking.startMs <= middleMs && middleMs < booking.startMs + booking.seconds * 1000
    );
    const booking = covering?.find((each) => each.startMs === startMs) ?? covering?.[0];
    // Of several timers, the one that costs least to undo.
    const single = booking?.timerIds.find((id) => this.#timers.get(id)?.kind === "event");
    const series = this.#seriesByTitle.size ? this.#seriesByTitle.get(foldName(title)) : undefined;
    return {
      startMs,
      seconds,
      title,
      summary: summary.slice(0, MAX_SUMMARY_CHARACTERS).toWellFormed(),
      ...minimumAge && { minimumAge },
      booked: booking ? this.#booked(booking, single ?? booking.timerId) : null,
      seriesTimerId: series?.find(({ channelName }) => (channelName ?? channel.name) === channel.name)?.id ??
        null,
    };
  }

  nowAndNext(guide: ProgrammeGuide, channel: Channel, atMs: number): NowAndNext {
    const { now, next } = guide.nowAndNext(channel, atMs);
    return { now: now && this.programmeOf(channel, now), next: next && this.programmeOf(channel, next) };
  }
}
