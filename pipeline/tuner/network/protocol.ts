// What SAT>IP and HDHomeRun each provide, so that a server's tuners can be handed out like local ones.
import { YagiError } from "../../base/errors.ts";
import type { Dish, TunerSetup } from "../../types/tuner_setup.ts";
import type { DeliverySystem, Tuning } from "../../types/tuning.ts";
import type { FrontendInfo, Plan, ProtocolName, Tuner } from "../backend.ts";

/** One box on the network. A protocol adds what it needs, as plain data. */
export interface NetworkDevice {
  protocol: ProtocolName;
  /** Its UDN or device id, which stays the same when its address changes. */
  id: string;
  name: string;
  /** A URL by which `probe` finds it. */
  address: string;
  /** For each of its tuners, what that receives. */
  tuners: DeliverySystem[][];
  /** The `host:port` by which a stream's URL names it. */
  server?: string;
}

export interface NetworkProtocol<Device extends NetworkDevice = NetworkDevice> {
  /**
   * Asks a typed address: a host, host:port or URL. Null if no such device answers there before `signal`.
   * All protocols are asked at once.
   */
  probe(address: string, signal: AbortSignal): Promise<Device | null>;
  /**
   * Asks the local network or, if given, only `targets`: each an IPv4 address with an optional port.
   * It listens for `waitMs`, and does not throw when there is no network.
   */
  discover(
    targets: string[] | undefined,
    waitMs: number,
    onFound?: (device: Device) => void,
  ): Promise<Device[]>;
  /**
   * Sends nothing yet. The tuner's `start` gets a `NetworkPlan`. When its `openStream` rejects with "busy" the next
   * tuner is tried, and with "network" the next device. `locate` finds the device again, perhaps at another address.
   */
  open(device: Device, info: FrontendInfo, locate: () => Promise<Device | null>): Tuner;
}

export interface NetworkPlan extends Plan {
  /** Those that are cabled to this tuner. */
  dishes: Dish[];
}

/** A server drives its own dish and knows its own limits, so only the system is checked. */
export function planNetworkTuning(tuning: Tuning, setup: TunerSetup, info: FrontendInfo): NetworkPlan {
  if (!tuning.lineupNumber && !info.systems.includes(tuning.system)) {
    const has = `receives ${info.systems.join(", ")}, not ${tuning.system}`;
    throw new YagiError("unsupported", `Tuner ${info.adapter} (${info.name}) ${has}: use a tuner that does`);
  }
  return {
    tuning,
    dishes: (setup.dishes ?? []).filter(({ adapters }) => adapters?.includes(info.adapter) ?? true),
  };
}
