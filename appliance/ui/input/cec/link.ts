// Keeps a claim on the right CEC adapter, and carries messages between it and the playback device.
import { SerialQueue } from "../../../../pipeline/base/serial_queue.ts";
import { type CecAdapter, type CecState, formatPhysicalAddress } from "../../../../ffi/cec.ts";
import { FolderWatch } from "../../../../ffi/folder_watch.ts";
import { sleep } from "../../../../pipeline/base/back_off.ts";
import { chooseAdapter, type Port } from "./adapter_choice.ts";
import { AdapterSet } from "./adapter_set.ts";
import { type DeviceHost, PlaybackDevice } from "./playback_device.ts";

/** The OSD name, which the television shows for the input. It also marks an adapter as claimed by Yagi. */
const OSD_NAME = "Yagi";
/** Nothing announces a change of connector or EDID, or the end of a claim that had won no address. */
const CHECK_MS = 1000;
/** A program clears the adapter just before it claims it, and must not lose it in between. */
const YIELD_MS = 3000;
const RELEASE_TIMEOUT_MS = 1500;
const RELEASE_STEP_MS = 25;

export interface LinkHost extends Pick<DeviceHost, "setStandby" | "press" | "playback"> {
  /** None while the picture is not Yagi's to send over HDMI. */
  ports(): Promise<Port[]>;
  /** `afterCrash` if Yagi's claim was there already. */
  onClaim(afterCrash: boolean): void;
  /** The device's state may have changed. */
  onServed(): void;
  notify(message: string): void;
}

export class CecLink {
  readonly device: PlaybackDevice;
  readonly #adapters: AdapterSet;
  #held: { path: string; adapter: CecAdapter } | null = null;
  #ports: Port[] = [];
  #portsDueMs = 0;
  #yieldUntilMs = 0;
  #lastSaid = "";
  readonly #transmits = new SerialQueue();

  constructor(private readonly host: LinkHost) {
    this.#adapters = new AdapterSet(host.notify);
    this.device = new PlaybackDevice({
      ...host,
      nowMs: () => performance.now(),
      send: (bytes) => {
        const adapter = this.#held?.adapter;
        // One at a time, as their order matters.
        this.#transmits.run(() => adapter?.transmit(bytes));
      },
    });
  }

  get isClaimed(): boolean {
    return this.#held !== null;
  }

  async run(stop: AbortSignal): Promise<void> {
    using watch = new FolderWatch("/dev");
    await using adapters = this.#adapters;
    stop.addEventListener("abort", () => watch.interrupt());
    try {
      for (let changed = [""]; !stop.aborted; changed = watch.changes()) {
        if (changed.some((name) => name === "" || name.startsWith("cec"))) await adapters.rescan();
        await this.#serve();
        await watch.wait([...adapters.open.values()].map(({ fd }) => fd), adapters.isEmpty ? -1 : CHECK_MS);
      }
    } finally {
      // Only here: after `detach` or a change of console, the picture on that input is still wanted.
      this.device.leave();
      await this.#release();
    }
  }

  async #serve(): Promise<void> {
    if (!this.#adapters.isEmpty && performance.now() >= this.#portsDueMs) {
      this.#portsDueMs = performance.now() + CHECK_MS;
      this.#ports = await this.host.ports();
    }
    if (!this.#ports.length) {
      await this.#release();
      return await this.#adapters.closeAll();
    }
    const chosen = chooseAdapter(await this.#adapters.states(), this.#ports, this.#held?.path);
    const adapter = chosen && this.#adapters.open.get(chosen.adapter.path);
    if (adapter !== this.#held?.adapter) await this.#release();
    if (adapter) await this.#keep(adapter, chosen.adapter, chosen.port);
    // Those of an adapter that has been let go are read too, or it would stay readable.
    for (const each of this.#adapters.open.values()) {
      for (const bytes of await each.receive()) if (each === this.#held?.adapter) this.device.receive(bytes);
    }
    if (!this.#held) return;
    this.device.tick();
    this.host.onServed();
  }

  async #keep(adapter: CecAdapter, state: CecState, port: Port): Promise<void> {
    const { path, claim, physicalAddress, logicalAddresses: [logical] } = state;
    const isTaken = claim ? claim.osdName !== OSD_NAME : this.isClaimed;
    if (isTaken || (!this.#held && performance.now() >= this.#yieldUntilMs && !await adapter.follow(true))) {
      return await this.#yield(adapter, state);
    }
    if (performance.now() < this.#yieldUntilMs) return;
    // The address outlasts the EDID, so that a set which drops hot-plug in standby can still reach Yagi.
    const wanted = state.needsPhysicalAddress ? port.physicalAddress ?? physicalAddress : physicalAddress;
    if (wanted !== null && wanted !== physicalAddress) await adapter.setPhysicalAddress(wanted);
    const mustClaim = !claim ||
      (this.device.vendorId !== undefined && claim.vendorId !== this.device.vendorId);
    if (mustClaim) {
      await this.#drain(adapter);
      const isClaimed = await adapter.clearClaim() &&
        await adapter.claimPlayback(OSD_NAME, this.device.vendorId ?? null);
      if (!isClaimed) return;
    }
    if (!this.#held) {
      this.#held = { path, adapter };
      this.host.onClaim(claim !== null);
    }
    const hasAddress = !mustClaim && wanted === physicalAddress && wanted !== null && logical !== undefined;
    this.device.setAddress(hasAddress ? { logical, physical: wanted } : null);
    if (!hasAddress) return;
    const keys = state.hasInputDevice ? "" : ", without keys: the kernel lacks CONFIG_MEDIA_CEC_RC";
    this.#say(`HDMI-CEC on ${path}, at ${formatPhysicalAddress(wanted)}${keys}`);
  }

  async #yield(adapter: CecAdapter, { path, claim }: CecState): Promise<void> {
    this.#yieldUntilMs = performance.now() + YIELD_MS;
    this.#held = null;
    this.device.setAddress(null);
    await adapter.follow(false);
    if (claim) this.#say(`HDMI-CEC on ${path} is left to another program, "${claim.osdName}"`);
  }

  #say(message: string): void {
    if (message !== this.#lastSaid) this.host.notify(this.#lastSaid = message);
  }

  /** Lets what is queued reach the bus. What arrives meanwhile is for an address that is being given up. */
  async #drain(adapter: CecAdapter): Promise<void> {
    await this.#transmits.idle();
    await withinTimeout(async () => (await adapter.receive(), adapter.unsent <= 0));
  }

  async #release(): Promise<void> {
    if (!this.#held) return;
    const { adapter } = this.#held;
    const isOurs = (await adapter.state())?.claim?.osdName === OSD_NAME;
    this.device.setAddress(null);
    this.#held = null;
    if (isOurs) {
      await this.#drain(adapter);
      await withinTimeout(() => adapter.clearClaim());
    }
    await adapter.follow(false);
  }
}

async function withinTimeout(isDone: () => Promise<boolean>): Promise<void> {
  const untilMs = performance.now() + RELEASE_TIMEOUT_MS;
  while (!await isDone() && performance.now() < untilMs) await sleep(RELEASE_STEP_MS);
}
