// Decides what is locked, for the television and for network viewers alike.
import { ratedFor } from "../../../pipeline/transport/guide/ratings.ts";
import type { Priority } from "../../../pipeline/types/subscription.ts";
import type { Channel } from "../../channels/channel.ts";
import type { Lineup } from "../../channels/lineup.ts";
import type { TimerClock } from "../../timers/run_timers.ts";
import { type Audience, ParentalPin, type Restrictions } from "./parental_pin.ts";
import type { Receiver } from "./read_present_event.ts";

/** The guide, the time and the unlocking all change by themselves, so one short poll stands for three timers. */
const REVIEW_MS = 250;
/** A programme is locked from this long before its start, so that no review comes late. */
const LEAD_MS = 1000;
/** And for this long after its end, as playback starts from the pre-roll buffer. */
const TRAIL_MS = 15_000;
/** A channel that has sent no present event is not waited for again within this time. */
const NO_GUIDE_MS = 3_600_000;

export type Lock = { reason: "channel" } | { reason: "age"; minimumAge: number };
export type ChannelIdentity = Partial<Pick<Channel, "id" | "name" | "url">>;

export interface ParentalOwner extends Receiver {
  clock: TimerClock;
  lists: { lineup: Lineup };
}

export class ParentalControl {
  readonly pin: ParentalPin;
  readonly #reviewers = new Set<() => void>();
  readonly #noGuideAtMs = new Map<string, number>();
  #cancelReview: (() => void) | undefined;

  /** Reads nothing yet. */
  constructor(private readonly owner: ParentalOwner, warn: (message: string) => void, onChange: () => void) {
    this.pin = new ParentalPin(owner.configuration.state_dir, {
      nowMs: () => owner.clock.nowMs(),
      warn,
      onChange: () => (this.#review(), onChange()),
    });
  }

  /** Null if nothing is locked for `audience`. */
  restrictionsFor(audience: Audience): Restrictions | null {
    const { restrictions } = this.pin;
    return restrictions && !this.pin.isUnlocked(audience) ? restrictions : null;
  }

  /** A lock covers every channel of the same name or address, so that a second list is no way round it. */
  locksOn({ id, name, url }: ChannelIdentity): Restrictions["channels"] {
    const { channels: locked = [], isUnreadable } = this.pin.restrictions ?? {};
    if (isUnreadable && (id ?? name ?? url) !== undefined) return [{ id: id ?? "", name: name ?? "" }];
    if (!locked.length) return [];
    const { lineup } = this.owner.lists;
    const twins = [...lineup.lookUp("name", name), ...lineup.lookUp("address", url)]
      .filter((each) => each.name === name || (url !== undefined && each.url === url));
    const ids = new Set([id, ...twins.map((twin) => twin.id)]);
    return locked.filter((each) => ids.has(each.id) || each.name === name);
  }

  /** For a recording, or whatever else has a known rating. */
  lockOf(audience: Audience, channel: ChannelIdentity, minimumAge: number = 0): Lock | null {
    const restrictions = this.restrictionsFor(audience);
    if (!restrictions) return null;
    if (this.locksOn(channel).length) return { reason: "channel" };
    return minimumAge > (restrictions.maxAge ?? Infinity) ? { reason: "age", minimumAge } : null;
  }

  /** For what is on now, and in the last `reachSeconds`, into which the viewer can rewind. */
  liveLockOf(audience: Audience, channel: Channel, reachSeconds: number = 0): Lock | null {
    if (!this.#limitsAge(audience)) return this.lockOf(audience, channel);
    const { guide, clock } = this.owner;
    const nowMs = clock.nowMs();
    const events = guide.eventsBetween(channel, nowMs - reachSeconds * 1000 - TRAIL_MS, nowMs + LEAD_MS);
    return this.lockOf(audience, channel, ratedFor(events.map((each) => each.minimumAge)).minimumAge);
  }

  #limitsAge(audience: Audience): boolean {
    return typeof this.restrictionsFor(audience)?.maxAge === "number";
  }

  /** If the rating of what is on matters and is unknown, reads it from the air. Call it before showing. Never rejects. */
  async learnRating(audience: Audience, channel: Channel, signal: AbortSignal): Promise<void> {
    const { guide, clock } = this.owner;
    if (!this.#limitsAge(audience) || this.liveLockOf(audience, channel)) return;
    const key = channel.id ?? channel.name;
    const isKnownToLackOne = clock.nowMs() - (this.#noGuideAtMs.get(key) ?? -Infinity) < NO_GUIDE_MS;
    if (isKnownToLackOne || guide.nowAndNext(channel, clock.nowMs()).now) return;
    const { readPresentEvent } = await import("./read_present_event.ts");
    const priority: Priority = audience === "television" ? "watching" : "streaming";
    if (await readPresentEvent(this.owner, channel, priority, signal) === "none") {
      this.#noGuideAtMs.set(key, clock.nowMs());
    }
  }

  /** Calls `review` whenever a lock may have begun or ended. Without a PIN, no timer runs. */
  watch(review: () => void): Disposable {
    this.#reviewers.add(review);
    if (!this.#cancelReview) this.#schedule();
    return {
      [Symbol.dispose]: (): void => {
        this.#reviewers.delete(review);
        if (!this.#reviewers.size) this.#schedule();
      },
    };
  }

  #schedule(): void {
    this.#cancelReview?.();
    this.#cancelReview = this.#reviewers.size && this.pin.restrictions
      ? this.owner.clock.after(REVIEW_MS, () => this.#review())
      : undefined;
  }

  #review(): void {
    this.#schedule();
    for (const review of [...this.#reviewers]) review();
  }
}
