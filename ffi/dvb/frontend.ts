// The kernel's frontend API. libdvbv5 keeps its descriptor to itself, and events and the gold code need one.
import V from "../layouts/dvbv5_0.json" with { type: "json" };
import { addressOf, Struct } from "../memory.ts";
import { type DvbProperty, flagNames } from "./constants.ts";
import { Device } from "./device.ts";

/** Frequencies are kHz while `currentSystem` is a satellite's, and otherwise Hz. A limit of 0 is none. */
export interface FrontendDescription {
  name: string;
  systems: number[];
  currentSystem: number;
  frequency: { least: number; most: number; step: number };
  symbolRate: { least: number; most: number };
  /** Without `FE_CAN_`. */
  capabilities: string[];
}

const STATUS_BITS = {
  signal: V.FE_HAS_SIGNAL,
  carrier: V.FE_HAS_CARRIER,
  viterbi: V.FE_HAS_VITERBI,
  sync: V.FE_HAS_SYNC,
  lock: V.FE_HAS_LOCK,
  timedout: V.FE_TIMEDOUT,
  reinit: V.FE_REINIT,
};
export type StatusBit = keyof typeof STATUS_BITS;

/** Decibels are in thousandths, and a relative value is 0 to 65535. Null is "not available". */
export type Statistic = { scale: "decibel" | "relative" | "counter"; value: number } | null;

const SCALES: Record<number, NonNullable<Statistic>["scale"]> = {
  [V.FE_SCALE_DECIBEL]: "decibel",
  [V.FE_SCALE_RELATIVE]: "relative",
  [V.FE_SCALE_COUNTER]: "counter",
};

function statusBits(bits: number): StatusBit[] {
  return (Object.keys(STATUS_BITS) as StatusBit[]).filter((name) => bits & STATUS_BITS[name]);
}

function statisticsAt(list: Struct, at: number): Statistic[] {
  const length = Math.min(list.view.getUint8(at + V.dtv_fe_stats.len), V.MAX_DTV_STATS);
  return Array.from({ length }, (_, layer) => {
    const item = at + V.dtv_fe_stats.stat + layer * V.dtv_stats.sizeof;
    const scale = SCALES[list.view.getUint8(item + V.dtv_stats.scale)];
    return scale ? { scale, value: list.i64(item + V.dtv_stats.svalue) } : null;
  });
}

/** Where the value of a property lies in a list of them. */
function valueAt(index: number): number {
  return index * V.dtv_property.sizeof + V.dtv_property.u;
}

/** Each method gives false or null where the driver refuses, or the device has gone. */
export class Frontend implements AsyncDisposable {
  private constructor(readonly device: Device) {}

  /** @throws {SystemError} */
  static async open(path: string, access: "read" | "read-write"): Promise<Frontend> {
    return new Frontend(await Device.open(path, access));
  }

  async #exchange(request: number, properties: [DvbProperty, number?][]): Promise<Struct | null> {
    const list = Struct.zeroed(properties.length * V.dtv_property.sizeof);
    properties.forEach(([name, value = 0], index) => {
      list.setI32(index * V.dtv_property.sizeof + V.dtv_property.cmd, V[name]);
      list.setI32(valueAt(index), value);
    });
    const head = Struct.zeroed(V.dtv_properties.sizeof);
    head.setI32(V.dtv_properties.num, properties.length);
    head.setI64(V.dtv_properties.props, addressOf(list.pointer));
    return await this.device.ioctl(request, head, list) ? list : null;
  }

  #ask(names: readonly DvbProperty[]): Promise<Struct | null> {
    return this.#exchange(V.FE_GET_PROPERTY, names.map((name) => [name]));
  }

  async #read(request: number, sizeBytes: number): Promise<Struct | null> {
    const answer = Struct.zeroed(sizeBytes);
    return await this.device.ioctl(request, answer) ? answer : null;
  }

  async describe(): Promise<FrontendDescription | null> {
    const at = V.dvb_frontend_info;
    const info = await this.#read(V.FE_GET_INFO, at.sizeof);
    const list = await this.#ask(["DTV_ENUM_DELSYS", "DTV_DELIVERY_SYSTEM"]);
    return info && list && {
      name: info.text(at.name),
      systems: [...list.copyBytes(valueAt(0), list.u32(V.BUFFER_LEN_OFFSET))],
      currentSystem: list.u32(valueAt(1)),
      frequency: {
        least: info.u32(at.frequency_min),
        most: info.u32(at.frequency_max),
        step: info.u32(at.frequency_stepsize),
      },
      symbolRate: { least: info.u32(at.symbol_rate_min), most: info.u32(at.symbol_rate_max) },
      capabilities: flagNames("FE_CAN_", info.u32(at.caps)),
    };
  }

  /** The kernel answers this without the driver, so it fails only once the device is removed. */
  async isPresent(): Promise<boolean> {
    return await this.#read(V.FE_GET_INFO, V.dvb_frontend_info.sizeof) !== null;
  }

  async set(properties: [DvbProperty, number?][]): Promise<boolean> {
    return await this.#exchange(V.FE_SET_PROPERTY, properties) !== null;
  }

  async get(names: readonly DvbProperty[]): Promise<number[] | null> {
    const list = await this.#ask(names);
    return list && names.map((_, index) => list.u32(valueAt(index)));
  }

  /** For each name, the whole signal's value and then each layer's; none from an old driver. */
  async statistics(names: readonly DvbProperty[]): Promise<Statistic[][] | null> {
    const list = await this.#ask(names);
    return list && names.map((_, index) => statisticsAt(list, valueAt(index)));
  }

  /** In a unit of the driver's own. */
  async oldStatistic(name: "SIGNAL_STRENGTH" | "SNR" | "BER" | "UNCORRECTED_BLOCKS"): Promise<number | null> {
    // Two of them fill only the low half.
    return (await this.#read(V[`FE_READ_${name}`], 4))?.u32(0) ?? null;
  }

  async status(): Promise<StatusBit[] | null> {
    const answer = await this.#read(V.FE_READ_STATUS, 4);
    return answer && statusBits(answer.u32(0));
  }

  /** The status in the next event, if one comes in time. Needs read-write access. */
  async nextEvent(timeoutMs: number): Promise<StatusBit[] | null> {
    if (!await this.device.readable(timeoutMs)) return null;
    const event = await this.#read(V.FE_GET_EVENT, V.dvb_frontend_event.sizeof);
    return event && statusBits(event.u32(V.dvb_frontend_event.status));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.device[Symbol.asyncDispose]();
  }
}
