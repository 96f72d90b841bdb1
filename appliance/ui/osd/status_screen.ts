// Follows the television, to know what lies under the menus: a picture, radio, or trouble.
import type { SubtitleCue } from "../../../pipeline/types/subtitle_cue.ts";
import type { TelevisionEvent } from "../../viewer/television.ts";
import { t, type Text } from "../../i18n/text.ts";
import {
  DARKNESS,
  NO_CHANNELS,
  NO_SIGNAL,
  NO_STREAM,
  type Notice,
  noticeFor,
  noticeScreen,
  radioScreen,
} from "./backdrops.ts";
import { lockNotice } from "./limit_texts.ts";
import type { OsdContext } from "./page.ts";
import type { Layer } from "./painter.ts";

/** A wait for the programme that is longer than this is not a change of channel. */
const TIMEOUT_MS = 4000;
const STOPPED: Notice = { heading: t("Nothing is playing"), text: t("Press OK for the menu.") };

export class StatusScreen implements Disposable {
  #trouble: Notice | null = null;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #source = "";
  /** The last picture before a lock stays on the display until there is another. */
  #hidesPicture = false;
  cue: SubtitleCue = { kind: "none" };

  constructor(private readonly context: OsdContext) {}

  /** True for a `show` of something other than before, as opposed to another try. */
  onEvent(event: TelevisionEvent): boolean {
    const { current, isIdle } = this.context.television;
    if (event.type === "state" && (event.state === "play" || event.state === "trickSpeed")) {
      this.#hidesPicture = this.context.television.state === "locked";
    }
    if (event.type === "locked") {
      this.#hidesPicture = true;
      this.cue = { kind: "none" };
      this.#setTrouble(null);
    } else if (event.type === "subtitle") this.cue = event.cue;
    else if (event.type === "playbackEnded") this.#setTrouble(event.failure && noticeFor(event.failure));
    else if (event.type === "state" && event.state === "buffering") this.#awaitProgramme();
    else if (event.type === "state" && event.state !== "stop") this.#setTrouble(null);
    else if (event.type === "state" && !isIdle) clearTimeout(this.#timer);
    else if (event.type === "channels" && this.#trouble === NO_CHANNELS) this.#setTrouble(null);
    else if (event.type === "show") {
      const before = this.#source;
      this.#source = JSON.stringify([current?.source, current?.selection]);
      if (this.#source !== before) this.#setTrouble(null);
      return this.#source !== before;
    }
    return false;
  }

  #setTrouble(trouble: Notice | null): void {
    clearTimeout(this.#timer);
    this.#trouble = trouble;
  }

  #awaitProgramme(): void {
    const kind = this.context.television.current?.source.kind;
    clearTimeout(this.#timer);
    if (kind !== "tuner" && kind !== "url") return;
    this.#timer = setTimeout(() => {
      this.#trouble ??= kind === "tuner" ? NO_SIGNAL : NO_STREAM;
      this.context.redraw();
    }, TIMEOUT_MS);
  }

  get #isRadio(): boolean {
    const { service, current } = this.context.television;
    return service ? !service.streams.some(({ kind }) => kind === "video") : current?.channel?.radio === true;
  }

  get showsRadio(): boolean {
    return !this.#notice && this.#isRadio;
  }

  /** For `status`. */
  get heading(): Text | null {
    return this.#notice?.heading ?? (this.#isRadio ? t("Radio") : null);
  }

  get #notice(): Notice | null {
    const { lock, stopped } = this.context.television;
    if (lock) return lockNotice(lock);
    return this.#trouble ?? (stopped ? STOPPED : null);
  }

  get backdrop(): Layer | null {
    const { service, current } = this.context.television;
    const notice = this.#notice;
    if (notice) return noticeScreen(notice);
    return this.#isRadio
      ? radioScreen(this.context, current?.channel?.name ?? service?.name ?? t("Radio"), current?.channel)
      : this.#hidesPicture
      ? DARKNESS
      : null;
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }
}
