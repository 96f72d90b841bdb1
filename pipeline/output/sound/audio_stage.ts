// The audio thread: decides when there is a sound card and when it plays.
import { loadAlsa, Pcm, type PcmRequest } from "../../../ffi/alsa.ts";
import { SystemError } from "../../../ffi/errors.ts";
import { loadDecoders } from "../../../ffi/ffmpeg/avcodec.ts";
import { Descriptor, Errno, monotonicUs } from "../../../ffi/libc.ts";
import { isPermissionError, missingGroup } from "../../base/to_yagi_error.ts";
import { DriftFollower } from "../../playback/drift_follower.ts";
import type { SharedStateFor } from "../../threads/shared_state.ts";
import { type OutputSettings, type Reporter, withOutputChanges } from "../../threads/messages.ts";
import type { QueuedPacket } from "../../threads/packet_ring.ts";
import { type Stage, UNTIL_NOTIFIED } from "../../threads/stage.ts";
import { DeviceChoice } from "./device_choice.ts";
import { completeHdmiRoute, describeSetting } from "./hdmi_route.ts";
import { SimulatedSoundCard, type SoundCard } from "./sound_card.ts";
import { SoundDelay } from "./sound_delay.ts";
import { dropPlayed, SoundOutput } from "./sound_output.ts";

/** With the television off, an HDMI sound device may not exist. */
const RETRY_US = 1_000_000;
/** Without a sound card, how often played sound is discarded, so that it does not hold up the source. */
const DISCARD_INTERVAL_MS = 100;
const FOLLOW_INTERVAL_MS = 170;

/** ALSA reports a card that may not be opened as one that does not exist, so ask the kernel. */
function deniedCard(): unknown {
  try {
    const control = [...Deno.readDirSync("/dev/snd")].find(({ name }) => name.startsWith("controlC"));
    if (control) Descriptor.open(`/dev/snd/${control.name}`, "read")[Symbol.dispose]();
  } catch (error) {
    return error;
  }
}

export class AudioStage implements Stage {
  readonly #drift = new DriftFollower();
  readonly #delay: SoundDelay;
  #devices: DeviceChoice;
  #soundChanges = 0;
  #output: SoundOutput | null = null;
  #generation = -1;
  #clockEpoch = -1;
  #retryAtUs = 0;
  #warned = false;

  constructor(
    private readonly shared: SharedStateFor<"audio">,
    private outputs: OutputSettings,
    private readonly report: Reporter,
  ) {
    this.#delay = new SoundDelay(shared);
    this.#devices = new DeviceChoice(outputs, shared.display);
    loadDecoders();
  }

  step(): number {
    if (this.#soundChanges !== this.shared.main.soundChanges) this.#takeNewSettings();
    const soundMoved = this.#delay.update();
    const following = this.#followBroadcaster();
    return Math.min(this.#play(soundMoved), following ? FOLLOW_INTERVAL_MS : UNTIL_NOTIFIED);
  }

  #takeNewSettings(): void {
    this.#soundChanges = this.shared.main.soundChanges;
    this.outputs = withOutputChanges(this.outputs, this.shared.outputChanges.read());
    this.#devices = new DeviceChoice(this.outputs, this.shared.display);
    this.#closeCard();
    this.#retryAtUs = 0;
    this.#warned = false;
  }

  #followBroadcaster(): boolean {
    const { main, ingest, audio, clock, state } = this.shared;
    const following = ingest.isBroadcast === 1 && state === "play" && clock.speed === 1;
    if (!following || this.#clockEpoch !== main.clockEpoch) this.#drift.restart();
    if (!ingest.isBroadcast) audio.driftPpm = 0;
    if (!following) return false;
    const nowUs = monotonicUs();
    const bufferUs = (ingest.hasAudio ? ingest.audioEndUs : ingest.videoEndUs) - clock.timeAtUs(nowUs) -
      this.#delay.picturesHeldUs;
    const gainedUs = this.#drift.observe(bufferUs, nowUs);
    // With a card, the sound is made to keep pace and the clock follows that.
    if (!audio.soundCardHeld) clock.nudge(gainedUs);
    audio.driftPpm = this.#drift.ppm;
    audio.meanBufferUs = this.#drift.meanBufferUs;
    return true;
  }

  #play(soundMoved: boolean): number {
    const { main, clock, state } = this.shared;
    if (!main.outputsWanted) this.#closeCard();
    try {
      if (this.#generation !== main.generation) this.#output?.clear();
      else if (this.#clockEpoch !== main.clockEpoch || soundMoved) this.#output?.stop();
      this.#generation = main.generation;
      this.#clockEpoch = main.clockEpoch;

      const oldest = this.#oldestWanted();
      if (oldest && this.outputs.audioDevice !== "none") loadAlsa();
      if (state === "buffering") this.#publishOldest(oldest?.timeUs ?? NaN);
      if (clock.speed === 0 || !clock.isSet) return UNTIL_NOTIFIED;
      if (!this.#output && !oldest) return UNTIL_NOTIFIED;
      if (state === "play" && monotonicUs() >= this.#retryAtUs) return this.#feedCard();
    } catch (error) {
      this.#loseCard(error);
    }
    return this.#discardPast();
  }

  #oldestWanted(): QueuedPacket | null {
    const { audioPackets, main, ingest } = this.shared;
    for (let packet; (packet = audioPackets.peek(main.generation)); audioPackets.pop()) {
      const { startFromUs } = ingest;
      if (startFromUs === Infinity) break;
      if (!(packet.endUs <= startFromUs)) return packet;
    }
    return null;
  }

  #publishOldest(oldestUs: number): void {
    if (Object.is(oldestUs, this.shared.audio.audioOldestUs)) return;
    this.shared.audio.audioOldestUs = oldestUs;
    this.shared.events.display.notify();
    this.shared.reportProgress();
  }

  #discardPast(): number {
    const soundUs = this.shared.clock.timeAtUs(monotonicUs()) - this.#delay.delayUs;
    return dropPlayed(this.shared, soundUs) ? DISCARD_INTERVAL_MS : UNTIL_NOTIFIED;
  }

  #feedCard(): number {
    const device = this.#devices.choose(monotonicUs(), this.#output?.device);
    if (device !== this.#output?.device) this.#closeCard();
    const output = this.#output ??= new SoundOutput(device, this.outputs, this.shared, {
      openCard: (request) => this.#openCard(device, request),
      nowUs: monotonicUs,
      warn: (message) => this.report({ type: "warning", message }),
    });
    const sleepMs = output.play(this.#delay.delayUs);
    this.shared.audio.soundCardHeld = Number(output.isOpen);
    if (this.#warned && output.isOpen) {
      this.report({ type: "notice", message: `The sound device "${device}" is back` });
      this.#warned = false;
    }
    return sleepMs;
  }

  #openCard(device: string, request: PcmRequest): SoundCard {
    if (device === "none") return new SimulatedSoundCard(monotonicUs, request);
    // Whoever names a device may have routed it elsewhere on purpose.
    if (this.outputs.audioDevice === undefined || this.outputs.audioDeviceIsOptional) {
      const changed = completeHdmiRoute(device).map(describeSetting).join(", ");
      if (changed) this.report({ type: "notice", message: `Set the mixer for HDMI sound: ${changed}` });
    }
    return new Pcm(device, request);
  }

  #loseCard(error: unknown): void {
    if (!(error instanceof SystemError)) throw error;
    const denial = error.errno === Errno.ENOENT ? deniedCard() : error;
    const denied = isPermissionError(denial) && missingGroup(denial, "audio");
    // A card that has just appeared belongs to root until udev has seen it.
    if (denied && !this.outputs.waitForOutputs && !this.#warned) throw denied;
    this.#closeCard();
    this.#retryAtUs = monotonicUs() + RETRY_US;
    if (this.#warned) return;
    this.#warned = true;
    const message = `${error.message}: playing without sound until it works; "aplay -L" lists other devices`;
    this.report({ type: "warning", message: denied ? denied.message : message });
  }

  #closeCard(): void {
    if (!this.#output) return;
    this.#output[Symbol.dispose]();
    this.#output = null;
    this.shared.audio.soundCardHeld = 0;
    this.shared.events.main.notify();
  }

  [Symbol.dispose](): void {
    this.#closeCard();
  }
}
