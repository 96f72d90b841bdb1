// The stored events of a whole list, a channel at a time, for `yagi guide`.
import type { Channel } from "../channels/channel.ts";
import { servicesOf } from "./channel_events.ts";
import type { GuideFile } from "./guide_file.ts";
import type { GuideEvent } from "./programme_guide.ts";
import { matchesOf } from "./search_channel.ts";
import { KeysInUse } from "./service_keys.ts";
import { TitlePattern } from "./title_pattern.ts";

/** It does not see the services that are stored after it was made. */
export class StoredListing {
  readonly #keys: KeysInUse;
  readonly #title: TitlePattern;

  /** With `search`, only the events that have it in their title. With `isBrief`, their descriptions are not needed. */
  constructor(
    private readonly file: GuideFile,
    search: string = "",
    private readonly isBrief: boolean = false,
  ) {
    this.#keys = new KeysInUse(file.use((store) => store.keysInUse(), []));
    this.#title = new TitlePattern(search);
  }

  /** Those that end after `fromMs`, in order. Few are held at a time, so that they die young and the heap stays small. */
  *eventsOf(channel: Channel, fromMs: number): Generator<GuideEvent> {
    const { file, isBrief } = this;
    const keys = this.#keys.of(channel);
    if (!keys) return;
    const services = file.use((store) => servicesOf(store, keys), {});
    for (const events of matchesOf(file, services, { title: this.#title, fromMs, isBrief })) yield* events;
  }
}
