// Linux's HDMI-CEC adapters. Every call takes a lock that a driver may hold across I²C or USB, so all run on another thread.
import { Device } from "./device.ts";
import { SystemError } from "./errors.ts";
import K from "./layouts/cec_1.json" with { type: "json" };
import { Struct } from "./memory.ts";

const MAX_OSD_NAME_BYTES = 14;

export interface CecState {
  path: string;
  driver: string;
  name: string;
  /** Null if the driver does not say, as that of a USB adapter cannot. */
  connector: { cardNumber: number; connectorId: number } | null;
  /** A program may claim an address and transmit. */
  canClaim: boolean;
  /** The driver cannot read the EDID, so a program must set the physical address. */
  needsPhysicalAddress: boolean;
  /** It cannot wake a television that drops hot-plug in standby. */
  needsHotplug: boolean;
  /** The kernel has an input device for the remote's keys (CONFIG_MEDIA_CEC_RC). */
  hasInputDevice: boolean;
  /** Null while no television is seen. 0x1000 is 1.0.0.0. */
  physicalAddress: number | null;
  /** The configuration that a program has set. It persists after that program exits, and after an unplug. */
  claim: { osdName: string; vendorId: number | null; passesKeys: boolean } | null;
  /** The logical addresses that were claimed successfully. */
  logicalAddresses: number[];
}

export class CecAdapter implements AsyncDisposable {
  #unsent = 0;

  private constructor(private readonly device: Device, private readonly caps: Struct) {}

  /**
   * Opening changes nothing on the adapter or the bus.
   *
   * @throws {SystemError}
   */
  static async open(path: string): Promise<CecAdapter> {
    const device = await Device.open(path, "read-write");
    const caps = Struct.zeroed(K.cec_caps.sizeof);
    // A failure is ignored here, because `state` then reports it.
    await device.ioctl(K.CEC_ADAP_G_CAPS, caps);
    return new CecAdapter(device, caps);
  }

  /** Polls as POLLIN when there is a message, and as POLLPRI when the state has changed. */
  get fd(): number {
    return this.device.fd;
  }

  /** How many messages were still in the kernel's queue at the last `receive`. */
  get unsent(): number {
    return this.#unsent;
  }

  async #get(request: number, sizeBytes: number): Promise<Struct | null> {
    const answer = Struct.zeroed(sizeBytes);
    return await this.device.ioctl(request, answer) ? answer : null;
  }

  async #connector(): Promise<CecState["connector"]> {
    const { sizeof, type, drm } = K.cec_connector_info;
    const info = await this.#get(K.CEC_ADAP_G_CONNECTOR_INFO, sizeof);
    if (info?.u32(type) !== K.CEC_CONNECTOR_TYPE_DRM) return null;
    const { card_no, connector_id } = K.cec_drm_connector_info;
    return { cardNumber: info.u32(drm + card_no), connectorId: info.u32(drm + connector_id) };
  }

  /** Null if the adapter has gone. Also drains the queued state-change events. */
  async state(): Promise<CecState | null> {
    while (await this.#get(K.CEC_DQEVENT, K.cec_event.sizeof));
    const L = K.cec_log_addrs;
    const physical = await this.#get(K.CEC_ADAP_G_PHYS_ADDR, 2);
    const logical = await this.#get(K.CEC_ADAP_G_LOG_ADDRS, L.sizeof);
    if (!physical || !logical) return null;
    const can = (capability: number): boolean => (this.caps.u32(K.cec_caps.capabilities) & capability) !== 0;
    const vendorId = logical.u32(L.vendor_id);
    return {
      path: this.device.path,
      driver: this.caps.text(K.cec_caps.driver),
      name: this.caps.text(K.cec_caps.name),
      connector: await this.#connector(),
      canClaim: can(K.CEC_CAP_LOG_ADDRS) && can(K.CEC_CAP_TRANSMIT),
      needsPhysicalAddress: can(K.CEC_CAP_PHYS_ADDR),
      needsHotplug: can(K.CEC_CAP_NEEDS_HPD),
      hasInputDevice: can(K.CEC_CAP_RC),
      physicalAddress: physical.u16(0) === K.CEC_PHYS_ADDR_INVALID ? null : physical.u16(0),
      claim: logical.view.getUint8(L.num_log_addrs) === 0 ? null : {
        osdName: logical.text(L.osd_name),
        vendorId: vendorId === K.CEC_VENDOR_ID_NONE ? null : vendorId,
        passesKeys: (logical.u32(L.flags) & K.CEC_LOG_ADDRS_FL_ALLOW_RC_PASSTHRU) !== 0,
      },
      logicalAddresses: [...Array(16).keys()].filter((address) =>
        logical.u16(L.log_addr_mask) >> address & 1
      ),
    };
  }

  /** Becomes the exclusive follower, which gets the messages that the kernel does not answer. False if there is one. */
  follow(wanted: boolean): Promise<boolean> {
    const mode = Struct.zeroed(4);
    mode.setI32(0, K.CEC_MODE_INITIATOR | (wanted ? K.CEC_MODE_EXCL_FOLLOWER : 0));
    return this.device.ioctl(K.CEC_S_MODE, mode);
  }

  setPhysicalAddress(address: number): Promise<boolean> {
    const value = Struct.zeroed(2);
    value.setI16(0, address);
    return this.device.ioctl(K.CEC_ADAP_S_PHYS_ADDR, value);
  }

  /** Asks for the address of a CEC 1.4 playback device, with keys sent to evdev. `state` shows the outcome later. */
  claimPlayback(osdName: string, vendorId: number | null): Promise<boolean> {
    const L = K.cec_log_addrs;
    const claim = Struct.zeroed(L.sizeof);
    const bytes = new Uint8Array(claim.view.buffer);
    bytes[L.cec_version] = K.CEC_OP_CEC_VERSION_1_4;
    bytes[L.num_log_addrs] = 1;
    bytes[L.primary_device_type] = K.CEC_OP_PRIM_DEVTYPE_PLAYBACK;
    bytes[L.log_addr_type] = K.CEC_LOG_ADDR_TYPE_PLAYBACK;
    bytes[L.all_device_types] = K.CEC_OP_ALL_DEVTYPE_PLAYBACK;
    bytes.set(new TextEncoder().encode(osdName).subarray(0, MAX_OSD_NAME_BYTES), L.osd_name);
    claim.setI32(L.vendor_id, vendorId ?? K.CEC_VENDOR_ID_NONE);
    claim.setI32(L.flags, K.CEC_LOG_ADDRS_FL_ALLOW_RC_PASSTHRU);
    return this.device.ioctl(K.CEC_ADAP_S_LOG_ADDRS, claim);
  }

  /** Drops the messages that are unsent. It fails while the kernel is polling for an address. */
  clearClaim(): Promise<boolean> {
    return this.device.ioctl(K.CEC_ADAP_S_LOG_ADDRS, Struct.zeroed(K.cec_log_addrs.sizeof));
  }

  /** Queues a message of at most 16 bytes, header first. */
  async transmit(bytes: number[]): Promise<boolean> {
    const message = Struct.zeroed(K.cec_msg.sizeof);
    message.setI32(K.cec_msg.len, bytes.length);
    new Uint8Array(message.view.buffer).set(bytes, K.cec_msg.msg);
    const isQueued = await this.device.ioctl(K.CEC_TRANSMIT, message);
    if (isQueued) this.#unsent++;
    return isQueued;
  }

  /** The messages that are waiting. */
  async receive(): Promise<number[][]> {
    const messages: number[][] = [];
    for (let message; (message = await this.#get(K.CEC_RECEIVE, K.cec_msg.sizeof));) {
      // The results of our own transmits arrive in the same queue.
      if (message.view.getUint8(K.cec_msg.tx_status)) this.#unsent--;
      else messages.push([...message.copyBytes(K.cec_msg.msg, message.u32(K.cec_msg.len))]);
    }
    return messages;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.device[Symbol.asyncDispose]();
  }
}

export async function cecPaths(): Promise<string[]> {
  const names = await Array.fromAsync(Deno.readDir("/dev"), ({ name }) => name).catch(() => []);
  return names.filter((name) => /^cec\d+$/.test(name))
    .sort((a, b) => a.length - b.length || (a < b ? -1 : 1)).map((name) => `/dev/${name}`);
}

/** As in "1.0.0.0". */
export function formatPhysicalAddress(address: number): string {
  return [...address.toString(16).padStart(4, "0")].join(".");
}

/** Every adapter's state, or why it cannot be opened. It changes nothing and sends nothing. */
export async function listCecAdapters(): Promise<(CecState | { path: string; error: SystemError })[]> {
  const found = await Promise.all((await cecPaths()).map(async (path) => {
    try {
      await using adapter = await CecAdapter.open(path);
      return await adapter.state();
    } catch (error) {
      if (error instanceof SystemError) return { path, error };
      throw error;
    }
  }));
  return found.filter((each) => each !== null);
}
