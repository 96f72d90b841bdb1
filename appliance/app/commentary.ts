// What is printed on the terminal while Yagi plays.
import type { PlaybackStats, PlayerEvent, Service } from "../../mod.ts";
import { say } from "../base/terminal.ts";

function describeService({ id, name, streams, container }: Service): string {
  const codecs = new Set(
    streams.filter(({ kind }) => kind === "video" || kind === "audio").map(({ codec }) => codec),
  );
  return `Playing ${name || container || `service ${id}`} (${[...codecs].join(", ")})`;
}

export function summarise({ video, audio, errors }: PlaybackStats): string {
  const pictures = `${video.decoded} frames decoded, ${video.shown} pictures shown, ${video.dropped} dropped`;
  const damage = errors.damagedPackets ? `; ${errors.damagedPackets} damaged packets` : "";
  return `${pictures}; ${audio.seconds.toFixed(1)} s of sound, ${audio.underruns} underruns${damage}`;
}

/** Prints the service and any warnings, but only once playback has begun, so that a failure to start is the only line. */
export class Commentary {
  #waiting: Set<string> | null;
  #playing = false;
  #service = "";
  #saidService = "";
  readonly #holdUntilMs: number;

  /** `atOnce` prints warnings without waiting for playback, as suits a log. So are those that come after `holdMs`. */
  constructor({ atOnce = false, holdMs = Infinity }: { atOnce?: boolean; holdMs?: number } = {}) {
    this.#holdUntilMs = performance.now() + holdMs;
    this.#waiting = atOnce ? null : new Set();
  }

  onEvent(event: PlayerEvent): void {
    if (event.type === "service") this.#service = describeService(event.service);
    else if (event.type === "state") this.#playing = event.state === "play";
    else if (event.type === "notice" || event.type === "warning") {
      if (this.#waiting && performance.now() < this.#holdUntilMs) this.#waiting.add(event.message);
      else say(event.message);
    }
    if (!this.#playing) return;
    if (this.#service !== this.#saidService) say(this.#service);
    this.#saidService = this.#service;
    this.#waiting?.forEach((line) => say(line));
    this.#waiting = null;
  }
}
