// The stored events of a whole list, a channel at a time, for `yagi guide`.
import { runNow } from "../base/steps.ts";
import type { Channel } from "../channels/channel.ts";
import { eventsOf, servicesOf } from "./channel_events.ts";
import type { GuideFile } from "./guide_file.ts";
import type { GuideEvent } from "./programme_guide.ts";
import { searchChannel, TitlePattern } from "./search_channel.ts";
import { KeysInUse } from "./service_keys.ts";

/** It does not see the services that are stored after it was made. */
export class StoredListing {
  readonly #keys: KeysInUse;
  readonly #pattern: TitlePattern | null;

  /** With `search`, only the events that have it in their title. With `isBrief`, their descriptions are not needed. */
  constructor(private readonly file: GuideFile, search?: string, private readonly isBrief: boolean = false) {
    this.#keys = new KeysInUse(file.use((store) => store.keysInUse(), []));
    this.#pattern = search ? new TitlePattern(search) : null;
  }

  /** Those that end after `fromMs`, in order. */
  eventsOf(channel: Channel, fromMs: number): GuideEvent[] {
    const keys = this.#keys.of(channel);
    if (!keys) return [];
    const services = this.file.use((store) => servicesOf(store, keys), {});
    return this.#pattern
      ? runNow(searchChannel(this.file, services, this.#pattern, { fromMs, isBrief: this.isBrief }))
      : this.file.use((store) => eventsOf(store, services, fromMs, Infinity), []);
  }
}
