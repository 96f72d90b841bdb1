// Recordings that the viewer starts while watching. They go on whatever is watched afterwards.
import { YagiError } from "../../pipeline/base/errors.ts";
import type { Recording } from "../../pipeline/record/recorder.ts";
import type { TunerManager } from "../../pipeline/tuner/tuner_manager.ts";
import type { ProgrammeGuide } from "../guide/programme_guide.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";
import { noticeCodeOf, type Notify } from "../base/notices.ts";

/** A recording that starts this close to the next event is named after that one. */
const LOOK_AHEAD_MS = 3 * 60_000;

export interface InstantRecordingOptions {
  /** The folder of the library. */
  library: string;
  tuners: TunerManager;
  guide: ProgrammeGuide;
  notify: Notify;
}

export class InstantRecordings implements AsyncDisposable {
  readonly #closing = new AbortController();
  /** By what they record. */
  readonly #started = new Map<string, Promise<Recording>>();
  readonly running = new Set<Recording>();

  constructor(private readonly options: InstantRecordingOptions) {}

  has(what: ResolvedSource): boolean {
    return this.#started.has(keyOf(what));
  }

  async start(what: ResolvedSource, serviceId: number | undefined): Promise<void> {
    if (what.source.kind !== "tuner" && what.source.kind !== "url") {
      throw new YagiError("unsupported", "Only live television can be recorded: choose a channel first");
    }
    const key = keyOf(what);
    if (this.#started.has(key)) return;
    const starting = this.#record({
      ...what,
      selection: { ...what.selection, service: serviceId ?? what.selection.service },
    });
    this.#started.set(key, starting);
    const forget = (): void => {
      if (this.#started.get(key) === starting) this.#started.delete(key);
    };
    starting.then((recording) => this.#follow(recording)).then(forget, forget);
    await starting;
  }

  async #record(what: ResolvedSource): Promise<Recording> {
    const { startRecording } = await import("../../pipeline/record/recorder.ts");
    const { libraryTargetFor } = await import("./library_target.ts");
    const { library, tuners, guide, notify } = this.options;
    const options = { tuners, selection: what.selection, signal: this.#closing.signal, onNotice: notify };
    const event = what.channel && guide.nowAndNext(what.channel, guide.nowMs() + LOOK_AHEAD_MS).now;
    return startRecording(
      what.source,
      libraryTargetFor(what, library, undefined, event ?? undefined),
      options,
    );
  }

  async #follow(recording: Recording): Promise<void> {
    this.running.add(recording);
    const { notify } = this.options;
    notify(`Recording to ${recording.path}`, "recording-started");
    await recording.finished.then(
      () => notify(`Recorded ${recording.path}`, "recording-ended"),
      (error: Error) => notify(error.message, noticeCodeOf(error)),
    );
    this.running.delete(recording);
  }

  /** Without `what`, all of them. */
  async stop(what?: ResolvedSource): Promise<void> {
    const keys = what ? [keyOf(what)] : [...this.#started.keys()];
    await Promise.allSettled(keys.map(async (key) => {
      const starting = this.#started.get(key);
      this.#started.delete(key);
      await (await starting)?.stop();
    }));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closing.abort();
    await this.stop();
  }
}

function keyOf({ source, selection }: ResolvedSource): string {
  return JSON.stringify([source, selection.service]);
}
