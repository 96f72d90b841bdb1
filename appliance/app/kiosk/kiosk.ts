// The supervised player: it always has something on, or is trying to.
import { BackOff, sleep } from "../../../pipeline/base/back_off.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import type { Options } from "../../base/options.ts";
import { hasNoChannels } from "../first_start.ts";
import type { ResolvedSource } from "../../channels/resolve_source.ts";
import { listSoundDevices } from "../../../pipeline/output/sound/list_devices.ts";
import { loadSettings } from "../../settings/load_settings.ts";
import { StopSignal } from "../../base/stop_signal.ts";
import { Core } from "../../core/core.ts";
import { Commentary } from "../commentary.ts";
import { Television } from "../../viewer/television.ts";
import { type WatchSettings, watchSettings, withTelevision } from "../watch.ts";
import {
  inheritedHungRoutes,
  sayFailure,
  sendHeartbeat,
  sendHungRoutes,
  supervisorPid,
} from "./heartbeat.ts";
import { HomeSource } from "./home_source.ts";

const FIRST_RETRY_MS = 50;
/** Leaves time to tune and to buffer, within three seconds of a fault's end. */
const MAX_RETRY_MS = 300;
/** Each attempt opens every item. */
const PLAYLIST_RETRY_MS = 2000;
const HEARTBEAT_MS = 1000;

class Kiosk {
  readonly television: Television;
  #ended = Promise.withResolvers<void>();
  #failure: YagiError | null = null;
  /** The message of the current failure. It is the status line, and is logged only once. */
  #lastMessage = "";
  /** The last source that came from `home`, and not from the viewer. */
  #fromHome: ResolvedSource | null = null;

  constructor(private readonly home: HomeSource, { configuration, outputs }: WatchSettings) {
    const commentary = new Commentary({ atOnce: true });
    const core = new Core(configuration, { unattended: true, settings: { listSoundDevices } });
    this.television = new Television(core, outputs, {
      onEvent: (event) =>
        event.type === "hungRoutes" ? sendHungRoutes(event.routes) : commentary.onEvent(event),
      onPlaybackEnded: (failure) => this.#onPlaybackEnded(failure),
    });
  }

  #onPlaybackEnded(failure: YagiError | null): void {
    this.#failure = failure;
    if (failure && failure.message !== this.#lastMessage) sayFailure(failure.message);
    this.#lastMessage = failure?.message ?? "";
    this.#ended.resolve();
  }

  async keepShowing(stop: AbortSignal): Promise<void> {
    const backOff = new BackOff(FIRST_RETRY_MS, MAX_RETRY_MS);
    stop.addEventListener("abort", () => this.#ended.resolve());
    while (!stop.aborted) {
      this.#ended = Promise.withResolvers();
      const next = await this.#choose().catch((error) => {
        const failure = toYagiError(error);
        this.#onPlaybackEnded(failure);
        this.television.onNothingToShow(failure);
      });
      // The viewer may have chosen something meanwhile. A failure comes by way of `#onPlaybackEnded`.
      if (next && this.television.isIdle && !stop.aborted) {
        this.television.show(next, 0).then(() => this.#lastMessage = "", () => {});
      }
      await this.#ended.promise;
      if (!this.#failure) continue;
      await (next?.playlist && next === this.television.current
        ? sleep(PLAYLIST_RETRY_MS, stop)
        : backOff.wait(stop));
    }
  }

  async #choose(): Promise<ResolvedSource | null> {
    const { current, isIdle } = this.television;
    if (!isIdle) return null;
    // The viewer's own channel is tried again. The kiosk's own is looked up afresh, as its list may have been mended.
    const retriesCurrent = this.#failure && current !== this.#fromHome && current?.source.kind !== "file";
    if (current && retriesCurrent) return current;
    this.#fromHome = await this.home.resolve();
    return this.#fromHome;
  }

  get #status(): string {
    const { current, service, player, isIdle } = this.television;
    if (player.state !== "play" && player.state !== "trickSpeed") {
      return this.#lastMessage || (player.progress || isIdle ? "Waiting for the programme" : "Stopped");
    }
    return `Playing ${current?.channel?.name ?? service?.name ?? "a stream"}`;
  }

  /** Resolves when the supervisor has gone. */
  async sendHeartbeats(stop: AbortSignal): Promise<void> {
    while (!stop.aborted && Deno.ppid === supervisorPid()) {
      const health = await this.television.player.checkHealth();
      // Only a new process mends it, and that would end the recordings.
      if (health === "broken" && !this.television.core.isRecording) {
        throw this.#failure ?? new YagiError("failed", "A thread of the player has failed");
      }
      if (health !== "stuck") sendHeartbeat(this.#status);
      await sleep(HEARTBEAT_MS, stop);
    }
  }
}

export async function runKiosk(source: string | undefined, options: Options): Promise<void> {
  using stop = new StopSignal();
  const configuration = await loadSettings(options);
  const settings = watchSettings(options, configuration);
  settings.outputs.waitForOutputs = true;
  settings.outputs.hungRoutes = inheritedHungRoutes();
  const home = source ?? configuration.source;
  const kiosk = new Kiosk(
    new HomeSource(home, configuration, options.service),
    settings,
  );
  stop.stopAfter(settings.seconds);
  await withTelevision(
    settings,
    stop,
    kiosk.television,
    async ({ osd }) => {
      const running = Promise.race([kiosk.keepShowing(stop.signal), kiosk.sendHeartbeats(stop.signal)]);
      const greet = async (): Promise<void> => {
        // Before the screen wakes, or a newcomer's first sight would be the complaint about the missing list.
        if (home === undefined && await hasNoChannels(configuration)) await osd.greet();
        await osd.wake();
      };
      await Promise.all([running.finally(() => stop.stop()), greet()]);
    },
  );
}
