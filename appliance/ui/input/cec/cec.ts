// Connects HDMI-CEC to a television: its standby, its keys and its start.
import { SerialQueue } from "../../../../pipeline/base/serial_queue.ts";
import { toYagiError } from "../../../../pipeline/base/to_yagi_error.ts";
import type { Television } from "../../../viewer/television.ts";
import type { TimerService } from "../../../timers/timer_service.ts";
import type { Port } from "./adapter_choice.ts";
import { CecLink } from "./link.ts";
import { portInUse, possiblePorts } from "./ports.ts";
import { type LastRun, recallLastRun, rememberRun, startAction } from "./start_policy.ts";

/** A box that starts this close to a recording's margin may have been woken for it. */
const TIMER_LEAD_MINUTES = 15;
/** On a remote of Yagi's own these call the television to its input. Others may be meant for another device. */
const CALLING_KEYS = ["menu", "live"];
/** A television may send these as it goes off, and waking would turn it on again. */
const PARTING_KEYS = ["stop", "pause", "mute"];
/** An adapter that comes free any later has nothing to do with somebody switching the box on. */
const START_WINDOW_MS = 180_000;
const DISPLAY_TIMEOUT_MS = 10_000;

export interface CecOptions {
  television: Television;
  timers: Pick<TimerService, "bookings">;
  unattended: boolean;
  /** The picture is meant for a KMS display, and not for a window or for none. */
  isOnKms: boolean;
  /** False while another console or a desktop has the display. */
  isInFront(): boolean;
  /** The timers' clock. */
  nowMs(): number;
  press(key: string): void;
  setStandby(inStandby: boolean): void;
  notify(message: string): void;
}

export interface Cec extends AsyncDisposable {
  /** Call for each key of a remote. True if it has been dealt with here. */
  takesKey(key: string, isFromCec: boolean): boolean;
}

class CecSession implements Cec {
  readonly #link: CecLink;
  readonly #stop = new AbortController();
  readonly #listening: Disposable;
  readonly #running: Promise<void>;
  #lastRun: LastRun | null = null;
  #hasStarted = false;
  #noDisplayAtMs = -Infinity;
  #inStandby = false;
  #savedAsActive: boolean | undefined;
  readonly #saves = new SerialQueue();

  constructor(private readonly options: CecOptions) {
    const { television, notify } = options;
    this.#link = new CecLink({
      ...options,
      playback: () => television.player.progress,
      ports: () => this.#ports(),
      onClaim: (afterCrash) => this.#onClaim(afterCrash),
      onServed: () => this.#save(),
    });
    this.#listening = television.listen((event) => {
      if (event.type !== "standby") return;
      this.#link.device.onStandby(this.#inStandby = event.inStandby);
      this.#save();
    });
    this.#running = this.#run().catch((error) =>
      notify(`HDMI-CEC has stopped: ${toYagiError(error).message}`)
    );
  }

  async #run(): Promise<void> {
    this.#lastRun = await recallLastRun(this.options.television.configuration.state_dir);
    await this.#link.run(this.#stop.signal);
  }

  async #ports(): Promise<Port[]> {
    const { television: { player, configuration }, isOnKms, isInFront } = this.options;
    if (!isInFront()) return [];
    if (player.connector) return [await portInUse(player.connector)];
    if (!isOnKms || player.state === "detached") return [];
    const ports = await possiblePorts(configuration.connector);
    // A television that drops hot-plug in standby may be on any of them.
    if (!ports.some(({ connected }) => connected)) this.#noDisplayAtMs = performance.now();
    // A display that Yagi has not taken soon after it came is another program's.
    return performance.now() - this.#noDisplayAtMs < DISPLAY_TIMEOUT_MS ? ports : [];
  }

  #isTimerDue(): boolean {
    const { timers, television: { configuration }, nowMs } = this.options;
    const leadMs = (TIMER_LEAD_MINUTES + (configuration.margin_before_minutes ?? 0)) * 60_000;
    return timers.bookings().some(({ startMs }) => startMs - nowMs() < leadMs);
  }

  #onClaim(afterCrash: boolean): void {
    const { device } = this.#link;
    const isFirst = !this.#hasStarted;
    this.#hasStarted = true;
    if (this.#inStandby) return;
    // After `detach`, or on another adapter.
    if (!isFirst) {
      if (device.isActiveSource) device.resume();
      device.isActiveSource = false;
      return;
    }
    const { unattended } = this.options;
    const action = startAction({
      unattended,
      afterCrash,
      lastRun: this.#lastRun,
      isTimerDue: this.#isTimerDue(),
      isLate: performance.now() > START_WINDOW_MS,
    });
    if (action === "wake") device.activate();
    else if (action === "resume") device.resume();
    else if (action === "stay") device.isActiveSource = true;
  }

  #save(): void {
    const { isOnScreen } = this.#link.device;
    const { unattended, television } = this.options;
    if (!unattended || !this.#hasStarted || isOnScreen === this.#savedAsActive) return;
    this.#savedAsActive = isOnScreen;
    // A read-only box still plays.
    this.#saves.run(() => rememberRun(television.configuration.state_dir, isOnScreen))
      .catch(() => {});
  }

  takesKey(key: string, isFromCec: boolean): boolean {
    const { device, isClaimed } = this.#link;
    if (!isClaimed) return false;
    if (!isFromCec && CALLING_KEYS.includes(key) && !this.#inStandby && !device.isActiveSource) {
      device.activate();
    }
    // The device has had the power key's message itself.
    return isFromCec && (key === "power" || (this.#inStandby && PARTING_KEYS.includes(key)));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#listening[Symbol.dispose]();
    this.#stop.abort();
    await this.#running;
    await this.#saves.idle();
  }
}

/** Follows the setting `cec`. Never throws: trouble goes to `notify`. */
export function connectCec(options: CecOptions): Cec {
  const { configuration, core } = options.television;
  const open = (): CecSession | null => {
    const { cec = true, display } = configuration;
    return cec && display !== "none" && display !== "window" ? new CecSession(options) : null;
  };
  const changes = new SerialQueue();
  let session = open();
  const follow = async (): Promise<void> => {
    if (configuration.cec !== false) session ??= open();
    else {
      await using _ended = session;
      session = null;
    }
  };
  const listening = core.settings.listen((keys) => keys.includes("cec") && changes.run(follow));
  return {
    takesKey: (key, isFromCec) => session?.takesKey(key, isFromCec) ?? false,
    async [Symbol.asyncDispose](): Promise<void> {
      listening[Symbol.dispose]();
      await changes.idle();
      await session?.[Symbol.asyncDispose]();
    },
  };
}
