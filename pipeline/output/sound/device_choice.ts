import type { SharedState } from "../../threads/shared_state.ts";
import { desktops } from "../window/desktop.ts";
import type { OutputSettings } from "../../threads/messages.ts";
import { type ActiveConnector, findHdmiDevice } from "./hdmi_device.ts";
import { listSoundDevices } from "./list_devices.ts";

const FALLBACK = "default";
/** HDMI sound appears only when the television is on and has been given a picture. */
const LOOK_AGAIN_US = 3_000_000;

/** On a desktop a sound server owns the cards, and the user has chosen its output. */
function isOnDesktop({ display }: OutputSettings): boolean {
  return display === "window" ||
    (display !== "kms" && desktops().length > 0);
}

/** Which sound device to play on: the user's, or the one that goes with the picture. */
export class DeviceChoice {
  readonly #onDesktop: boolean;
  readonly #active: ActiveConnector;
  #lookedUs = -Infinity;
  #listedUs = -Infinity;
  #isListed = false;

  constructor(
    private readonly outputs: OutputSettings,
    private readonly display: Pick<SharedState["display"], "cardNumber" | "connectorId">,
    private readonly find: (active: ActiveConnector) => string | null = findHdmiDevice,
    private readonly list: () => { device: string }[] = listSoundDevices,
  ) {
    this.#onDesktop = isOnDesktop(outputs);
    this.#active = { cardNumber: NaN, connectorId: NaN, connector: outputs.connector };
  }

  /** One that is playing is there. */
  #isThere(wanted: string, nowUs: number, current?: string): boolean {
    if (!current || (current !== wanted && nowUs - this.#listedUs >= LOOK_AGAIN_US)) {
      this.#isListed = this.list().some(({ device }) => device === wanted);
      this.#listedUs = nowUs;
    }
    return this.#isListed;
  }

  /** It is cheap while `current` stays right. A device is not left merely because the picture has gone. */
  choose(nowUs: number, current?: string): string {
    const { audioDevice, audioDeviceIsOptional } = this.outputs;
    if (audioDevice !== undefined && (!audioDeviceIsOptional || this.#isThere(audioDevice, nowUs, current))) {
      return audioDevice;
    }
    const { cardNumber, connectorId } = this.display;
    const active = this.#active;
    const hasPicture = cardNumber >= 0 && connectorId >= 0;
    if (this.#onDesktop && !hasPicture) return current ?? FALLBACK;
    const moved = hasPicture && (cardNumber !== active.cardNumber || connectorId !== active.connectorId);
    if (current && !moved && (current !== FALLBACK || nowUs - this.#lookedUs < LOOK_AGAIN_US)) return current;
    Object.assign(active, { cardNumber, connectorId });
    this.#lookedUs = nowUs;
    return this.find(active) ?? FALLBACK;
  }
}
