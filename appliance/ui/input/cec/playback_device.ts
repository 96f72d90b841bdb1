// Yagi as a CEC playback device: all that the kernel leaves to a follower. Pure, with the time passed in.
import { deckAction, deckInfo, type Playback, wakesDeck } from "./deck.ts";
import {
  AbortReason,
  BROADCAST,
  isUpstream,
  MENU_ACTIVATED,
  type Message,
  numberOf,
  Opcode,
  parseMessage,
  PowerStatus,
  TV,
  UiCommand,
} from "./messages.ts";
import { LG_DECK_SHOWING, Vendor, vendorIdToClaim, type VendorResponse, vendorResponse } from "./vendors.ts";

/** A television takes seconds to start, and may ignore or forget what it is told meanwhile. */
const POWER_CHECK_MS = 5000;
const MAX_POWER_CHECKS = 4;
/** Many televisions switch off without sending Standby. */
const POWER_POLL_MS = 60_000;
const StatusRequest = { on: 1, off: 2, once: 3 } as const;

export interface Address {
  logical: number;
  physical: number;
}

export interface DeviceHost {
  nowMs(): number;
  /** A whole message, header first. */
  send(bytes: number[]): void;
  setStandby(inStandby: boolean): void;
  press(key: string): void;
  playback(): Playback;
}

/** An attempt to get Yagi's picture on the television. */
interface Takeover {
  /** If false, the attempt goes ahead only if the television turns out to be on. */
  wakesTv: boolean;
  checks: number;
  dueMs: number;
  /** The television has had Active Source while it was on, as far as is known. */
  isAnnounced: boolean;
}

export class PlaybackDevice {
  /** The television is showing Yagi, as far as the bus has said. */
  isActiveSource = false;
  #address: Address | null = null;
  #inStandby = false;
  /** The television was showing Yagi when they went to standby, so it is likely to start on that input. */
  #wasActiveSource = false;
  #takeover: Takeover | null = null;
  #tvVendorId: number | null = null;
  #deckWatcher: { address: number; info: number } | null = null;
  #lastPowerPollMs = 0;
  #isPowerPollPending = false;
  #isTvOff = false;

  constructor(private readonly host: DeviceHost) {}

  /** Yagi is the source of a television that has not been found to be off. */
  get isOnScreen(): boolean {
    return this.isActiveSource && !this.#isTvOff;
  }

  /** The id that the adapter's claim should bear. Undefined until the television has given its own. */
  get vendorId(): number | null | undefined {
    return this.#tvVendorId === null ? undefined : vendorIdToClaim(this.#tvVendorId);
  }

  /** Null while there is none. Getting it back takes no input, as many sets drop hot-plug at each change of input. */
  setAddress(address: Address | null): void {
    if (address?.logical === this.#address?.logical && address?.physical === this.#address?.physical) return;
    this.#address = address;
    if (!address) return;
    if (this.#takeover) this.#tryTakeover(this.#takeover);
    this.#send(TV, Opcode.giveDeviceVendorId);
  }

  /** One Touch Play: wakes the television and becomes its source. */
  activate(): void {
    this.isActiveSource = true;
    this.#beginTakeover(true);
  }

  /** Becomes the source if the television is on. */
  resume(): void {
    this.#beginTakeover(false);
  }

  /** Yagi's own standby has begun or ended. */
  onStandby(inStandby: boolean): void {
    if (inStandby === this.#inStandby) return;
    this.#inStandby = inStandby;
    if (!inStandby) return this.activate();
    // Not a broadcast, which nobody acknowledges. The television passes it on if its owner wants that.
    if (this.isActiveSource) this.#send(TV, Opcode.standby);
    this.#goInactiveForStandby();
  }

  /** Yagi is ending. */
  leave(): void {
    if (this.isActiveSource) this.#sendPath(TV, Opcode.inactiveSource);
    this.#takeover = this.#address = null;
  }

  /** Call about once a second. */
  tick(): void {
    const watcher = this.#deckWatcher;
    if (watcher && watcher.info !== this.#deckInfo()) {
      this.#send(watcher.address, Opcode.deckStatus, watcher.info = this.#deckInfo());
    }
    const takeover = this.#takeover;
    if (!takeover) return this.#pollPower();
    if (this.host.nowMs() < takeover.dueMs) return;
    takeover.dueMs = this.host.nowMs() + POWER_CHECK_MS;
    if (++takeover.checks > MAX_POWER_CHECKS) this.#takeover = null;
    else if (this.#address) this.#send(TV, Opcode.givePowerStatus);
    else this.#tryTakeover(takeover);
  }

  receive(bytes: number[]): void {
    const message = parseMessage(bytes);
    if (!message || !this.#address) return;
    const { from, to, opcode } = message;
    const response = from === TV ? vendorResponse(this.#tvVendorId, message) : undefined;
    if (response) return this.#onVendorMessage(response);
    if (opcode === Opcode.standby) return this.#followStandby();
    if (to === BROADCAST) return this.#onBroadcast(message, this.#address.physical);
    // A device with no address cannot be answered.
    if (from === BROADCAST) return;
    const reason = this.#onDirected(message);
    if (reason !== undefined) this.#send(from, Opcode.featureAbort, opcode, reason);
  }

  #send(to: number, ...bytes: number[]): void {
    if (this.#address) this.host.send([this.#address.logical << 4 | to, ...bytes]);
  }

  #sendPath(to: number, opcode: number): void {
    if (this.#address) this.#send(to, opcode, this.#address.physical >> 8, this.#address.physical & 0xff);
  }

  #pollPower(): void {
    if (!this.isActiveSource || this.host.nowMs() - this.#lastPowerPollMs < POWER_POLL_MS) return;
    // A set with no power does not answer.
    if (this.#isPowerPollPending) this.#isTvOff = true;
    this.#lastPowerPollMs = this.host.nowMs();
    this.#isPowerPollPending = true;
    this.#send(TV, Opcode.givePowerStatus);
  }

  #announce(): void {
    this.#isTvOff = this.#isPowerPollPending = false;
    this.#lastPowerPollMs = this.host.nowMs();
    this.#sendPath(BROADCAST, Opcode.activeSource);
    // Some sets pass on keys only to a source whose menu is active.
    this.#send(TV, Opcode.menuStatus, MENU_ACTIVATED);
  }

  #beginTakeover(wakesTv: boolean): void {
    this.#takeover = { wakesTv, checks: 0, dueMs: this.host.nowMs() + POWER_CHECK_MS, isAnnounced: false };
    this.#tryTakeover(this.#takeover);
  }

  #tryTakeover(takeover: Takeover): void {
    if (takeover.wakesTv) {
      // The one message that the kernel sends with no address, for a set that drops hot-plug in standby.
      this.host.send([(this.#address?.logical ?? BROADCAST) << 4 | TV, Opcode.imageViewOn]);
      this.#announce();
      takeover.isAnnounced = this.#address !== null;
    }
    this.#send(TV, Opcode.givePowerStatus);
  }

  #onTvPower(status: number): void {
    this.#isPowerPollPending = false;
    this.#isTvOff = status !== PowerStatus.on && status !== PowerStatus.toOn;
    const takeover = this.#takeover;
    if (!takeover) return;
    if (status === PowerStatus.on) {
      this.#takeover = null;
      if (!takeover.isAnnounced) this.#select();
      return;
    }
    takeover.isAnnounced = false;
    if (status === PowerStatus.toOn) return;
    if (!takeover.wakesTv) this.#takeover = null;
    // Philips may ignore the first.
    else if (takeover.checks > 0) this.#send(TV, Opcode.imageViewOn);
  }

  /** The television has chosen Yagi. */
  #select(): void {
    this.isActiveSource = true;
    this.#announce();
    this.#setStandby(false);
  }

  #setStandby(inStandby: boolean): void {
    if (inStandby === this.#inStandby) return;
    this.#inStandby = inStandby;
    this.host.setStandby(inStandby);
  }

  #goInactiveForStandby(): void {
    this.#wasActiveSource = this.isActiveSource;
    this.isActiveSource = false;
    this.#takeover = null;
  }

  #followStandby(): void {
    if (this.#inStandby) return void (this.#takeover = null);
    this.#goInactiveForStandby();
    this.#setStandby(true);
  }

  #wake(): void {
    if (!this.#inStandby) return;
    this.#setStandby(false);
    this.activate();
  }

  #onTvStarted(): void {
    if (this.isActiveSource) this.#announce();
    // Ask for its power status first: some televisions send messages at night with the panel off.
    else if (this.#inStandby && this.#wasActiveSource) this.resume();
  }

  #onOtherSource(from: number): void {
    // An LG turns to an input of its own as it starts, whoever woke it.
    if (from === TV && this.#tvVendorId === Vendor.lg && this.#takeover?.wakesTv) {
      this.#takeover.isAnnounced = false;
      return;
    }
    this.isActiveSource = this.#wasActiveSource = false;
    this.#takeover = null;
  }

  #onBroadcast({ from, opcode, operands }: Message, own: number): void {
    switch (opcode) {
      case Opcode.activeSource:
        return this.#onOtherSource(from);
      case Opcode.setStreamPath:
      case Opcode.routingInformation:
      case Opcode.routingChange: {
        const path = numberOf(opcode === Opcode.routingChange ? operands.slice(2, 4) : operands.slice(0, 2));
        if (path === own) return this.#select();
        // That switch will say which of its inputs it is on.
        if (!isUpstream(path, own)) this.#onOtherSource(from);
        return;
      }
      case Opcode.requestActiveSource:
        if (from === TV || this.isActiveSource) this.#onTvStarted();
        return;
      case Opcode.deviceVendorId:
        if (from === TV) this.#tvVendorId = numberOf(operands.slice(0, 3));
    }
  }

  /** Gives the reason if the message is refused. */
  #onDirected({ from, opcode, operands: [operand] }: Message): number | void {
    switch (opcode) {
      case Opcode.givePowerStatus:
        return this.#reportPower(from);
      case Opcode.reportPowerStatus:
        return from === TV ? this.#onTvPower(operand) : undefined;
      case Opcode.menuRequest:
        return this.#send(from, Opcode.menuStatus, MENU_ACTIVATED);
      case Opcode.userControlPressed:
        return this.#onPowerKey(operand);
      case Opcode.userControlReleased:
      case Opcode.featureAbort:
        return;
      case Opcode.giveDeckStatus:
        return this.#reportDeck(from, operand);
      case Opcode.play:
      case Opcode.deckControl: {
        if (this.#inStandby) return wakesDeck(opcode, operand) ? this.#wake() : AbortReason.incorrectMode;
        const { key, abort } = deckAction(opcode, operand, this.host.playback());
        if (key) this.host.press(key);
        return abort;
      }
      default:
        return AbortReason.unrecognized;
    }
  }

  /** The other keys come by way of the kernel's input device, which cannot tell off from toggle. */
  #onPowerKey(command: number): void {
    // Plain Power is sent to wake a source, often along with Set Stream Path, so it must not toggle.
    if (command === UiCommand.power || command === UiCommand.powerOn) this.#setStandby(false);
    else if (command === UiCommand.powerOff) this.#followStandby();
    else if (command === UiCommand.powerToggle) this.#inStandby ? this.#wake() : this.#followStandby();
  }

  #reportPower(to: number): void {
    this.#send(to, Opcode.reportPowerStatus, this.#inStandby ? PowerStatus.standby : PowerStatus.on);
  }

  #deckInfo(): number {
    const isOnLg = this.#tvVendorId === Vendor.lg && this.isActiveSource;
    return isOnLg ? LG_DECK_SHOWING : deckInfo(this.host.playback());
  }

  #reportDeck(to: number, request: number): number | void {
    if (request === StatusRequest.off) return void (this.#deckWatcher = null);
    if (request !== StatusRequest.on && request !== StatusRequest.once) return AbortReason.invalidOperand;
    if (request === StatusRequest.on) this.#deckWatcher = { address: to, info: this.#deckInfo() };
    this.#send(to, Opcode.deckStatus, this.#deckInfo());
  }

  #onVendorMessage({ reply, key, event }: VendorResponse): void {
    if (reply) this.#send(TV, ...reply);
    if (key) this.host.press(key);
    if (event === "selected") this.#select();
    if (event === "selected" || event === "powerQuery") this.#reportPower(TV);
    if (event === "tvOn") this.#onTvStarted();
    if (event === "tvOff") this.#followStandby();
  }
}
