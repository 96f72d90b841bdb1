// A frontend, through libdvbv5. Ioctls do what it lacks: events, the status alone, DTV_CLEAR, and the properties and
// delivery systems that are not on its lists.
import V from "../layouts/dvbv5_0.json" with { type: "json" };
import { Errno } from "../libc.ts";
import { addressOf, Struct } from "../memory.ts";
import { type DvbProperty, flagNames } from "./constants.ts";
import { type Access, DvbDevice, QUICK_FAILURE_MS } from "./device.ts";
import { dvbv5 } from "./libdvbv5.ts";

/** Frequencies are kHz while `currentSystem` is a satellite's, and otherwise Hz. A limit of 0 is none. */
export interface FrontendDescription {
  name: string;
  systems: number[];
  currentSystem: number;
  frequency: { least: number; most: number; step: number };
  symbolRate: { least: number; most: number };
  /** Without `FE_CAN_`. */
  capabilities: string[];
  /** The driver would not list its systems, so they are guessed from its type and capabilities. */
  isGuessed: boolean;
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

type OldStatistic = "SIGNAL_STRENGTH" | "SNR" | "BER" | "UNCORRECTED_BLOCKS";

const LNA_AUTO = -1;
const NO_STREAM_ID_FILTER = -1;
const SECOND_GENERATION: Record<number, number> = { [V.SYS_DVBT]: V.SYS_DVBT2, [V.SYS_DVBS]: V.SYS_DVBS2 };
const USUAL_MODULATION: Record<number, number> = {
  [V.SYS_DVBS]: V.QPSK,
  [V.SYS_DVBS2]: V.QPSK,
  [V.SYS_TURBO]: V.QPSK,
  [V.SYS_ATSC]: V.VSB_8,
};

/** What DTV_CLEAR sets. The library sends every property on its list, and would send 0, which is seldom AUTO. */
function clearedProperties(system: number): [DvbProperty, number][] {
  return [
    ["DTV_DELIVERY_SYSTEM", system],
    ["DTV_MODULATION", USUAL_MODULATION[system] ?? V.QAM_AUTO],
    ["DTV_INNER_FEC", V.FEC_AUTO],
    ["DTV_CODE_RATE_HP", V.FEC_AUTO],
    ["DTV_CODE_RATE_LP", V.FEC_AUTO],
    ["DTV_TRANSMISSION_MODE", V.TRANSMISSION_MODE_AUTO],
    ["DTV_GUARD_INTERVAL", V.GUARD_INTERVAL_AUTO],
    ["DTV_HIERARCHY", V.HIERARCHY_AUTO],
    ["DTV_PILOT", V.PILOT_AUTO],
    ["DTV_ROLLOFF", V.ROLLOFF_35],
    ["DTV_STREAM_ID", NO_STREAM_ID_FILTER],
    ["DTV_ISDBT_LAYER_ENABLED", 0b111],
    ...(["A", "B", "C"] as const).flatMap((layer): [DvbProperty, number][] => [
      [`DTV_ISDBT_LAYER${layer}_FEC`, V.FEC_AUTO],
      [`DTV_ISDBT_LAYER${layer}_MODULATION`, V.QAM_AUTO],
    ]),
  ];
}

/** The library has no list of properties for these, and reads past its table for the last. */
const UNLISTED_SYSTEMS = [
  V.SYS_DSS,
  V.SYS_DVBH,
  V.SYS_ISDBC,
  V.SYS_ATSCMH,
  V.SYS_CMMB,
  V.SYS_DAB,
  V.SYS_DVBC2,
];

function describeOpened(parms: Struct): FrontendDescription {
  const at = V.dvb_frontend_info;
  const info = Struct.at(parms.addressOf(V.PARMS_info), at.sizeof);
  const count = parms.i32(V.PARMS_num_systems);
  const systems = Array.from({ length: count }, (_, index) => parms.u32(V.PARMS_systems + 4 * index));
  // The library takes a driver that refuses FE_GET_PROPERTY for one of DVB API 3.
  const isGuessed = parms.i32(V.PARMS_legacy_fe) !== 0;
  if (isGuessed && info.u32(at.caps) & V.FE_CAN_2G_MODULATION && systems[0] in SECOND_GENERATION) {
    systems.push(SECOND_GENERATION[systems[0]]);
  }
  return {
    name: info.text(at.name),
    systems,
    currentSystem: parms.u32(V.PARMS_current_sys),
    frequency: {
      least: info.u32(at.frequency_min),
      most: info.u32(at.frequency_max),
      step: info.u32(at.frequency_stepsize),
    },
    symbolRate: { least: info.u32(at.symbol_rate_min), most: info.u32(at.symbol_rate_max) },
    capabilities: flagNames("FE_CAN_", info.u32(at.caps)),
    isGuessed,
  };
}

/** Where the value of a property lies in a list of them. */
function valueAt(index: number): number {
  return index * V.dtv_property.sizeof + V.dtv_property.u;
}

/** Each method gives false or null where the driver refuses, or the device has gone. */
export class Frontend implements AsyncDisposable {
  /** As it was when it was opened. */
  readonly description: FrontendDescription;
  readonly #parms: Struct;
  #system: number = V.SYS_UNDEFINED;
  /** The old statistics that the last call of `statistics` has read. Many drivers reset them when they are read. */
  #oldStatistics: Partial<Record<OldStatistic, number | null>> = {};
  #lastTask: Promise<unknown> = Promise.resolve();

  private constructor(readonly device: DvbDevice) {
    this.#parms = device.parms;
    this.description = describeOpened(this.#parms);
    // Every kernel has API 5, whatever the driver has refused just now.
    this.#parms.setI32(V.PARMS_legacy_fe, 0);
  }

  /** @throws {SystemError} */
  static async open(path: string, access: Access): Promise<Frontend> {
    return new Frontend(await DvbDevice.openNode(path, "FRONTEND", access));
  }

  /** Tuning and measuring both write the library's stored properties, so they take turns. */
  #withParms<T>(task: (parms: Deno.PointerObject) => Promise<T>): Promise<T | null> {
    const result = this.#lastTask.then(() => this.device.whileOpen(() => task(this.#parms.pointer)));
    this.#lastTask = result.catch(() => {});
    return result;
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

  async #read(request: number, sizeBytes: number): Promise<Struct | null> {
    const answer = Struct.zeroed(sizeBytes);
    return await this.device.ioctl(request, answer) ? answer : null;
  }

  /** The kernel answers this without the driver, so it fails only once the device is removed. */
  async isPresent(): Promise<boolean> {
    return await this.#read(V.FE_GET_INFO, V.dvb_frontend_info.sizeof) !== null;
  }

  async #set(properties: [DvbProperty, number?][]): Promise<boolean> {
    return await this.#exchange(V.FE_SET_PROPERTY, properties) !== null;
  }

  /** Chooses the delivery system, and makes all its parameters automatic. */
  async setSystem(system: number): Promise<boolean> {
    return await this.#withParms(async (parms) => {
      if (system !== this.#system) {
        // If it knew the system before, the library might skip the ioctl, or cut the LNB's power.
        this.#parms.setI32(V.PARMS_current_sys, V.SYS_UNDEFINED);
        const isSet = UNLISTED_SYSTEMS.includes(system)
          ? await this.#set([["DTV_DELIVERY_SYSTEM", system]])
          : await dvbv5().dvb_set_sys(parms, system) >= 0;
        this.#system = isSet ? system : V.SYS_UNDEFINED;
        if (!isSet) return false;
      }
      return await this.#set([["DTV_CLEAR"]]);
    }) ?? false;
  }

  /** After `setSystem`. For satellite, the frequency is that in the cable, and the dish has been set already. */
  async tune(properties: [DvbProperty, number][], lna?: boolean): Promise<"tuned" | "no-lna" | "refused"> {
    return await this.#withParms(async (parms) => {
      if (UNLISTED_SYSTEMS.includes(this.#system)) {
        if (!await this.#set([...properties, ["DTV_TUNE"]])) return "refused";
        return lna === undefined ? "tuned" : "no-lna";
      }
      // A measurement may have stored what the driver had found.
      dvbv5().dvb_add_parms_for_sys(parms, this.#system);
      const store = ([name, value]: [DvbProperty, number]): boolean =>
        dvbv5().dvb_fe_store_parm(parms, V[name], value >>> 0) >= 0;
      clearedProperties(this.#system).forEach(store);
      const unlisted = properties.filter((property) => !store(property));
      if (unlisted.length && !await this.#set(unlisted)) return "refused";

      this.#parms.setI32(V.PARMS_lna, lna === undefined ? LNA_AUTO : Number(lna));
      const result = await dvbv5().dvb_fe_set_parms(parms);
      // For ISDB-S it has now chosen an LNB, and would send dish commands of its own the next time.
      this.#parms.setI64(V.PARMS_lnb, 0);
      if (result < 0) return "refused";
      return lna !== undefined && this.#parms.i32(V.PARMS_lna) === LNA_AUTO ? "no-lna" : "tuned";
    }) ?? "refused";
  }

  /** What the driver has found. */
  get(names: readonly DvbProperty[]): Promise<number[] | null> {
    return this.#withParms(async (parms) => {
      const value = new Uint32Array(1);
      const values = await dvbv5().dvb_fe_get_parms(parms) < 0
        ? []
        : names.flatMap((name) => dvbv5().dvb_fe_retrieve_parm(parms, V[name], value) < 0 ? [] : [value[0]]);
      if (values.length === names.length) return values;
      // The demodulator may have found another generation, whose properties are not on the library's list.
      const list = await this.#exchange(V.FE_GET_PROPERTY, names.map((name) => [name]));
      return list && names.map((_, index) => list.u32(valueAt(index)));
    });
  }

  /**
   * For each name, the whole signal's value and then each layer's; none from an old driver.
   * Only for a driver that answers `status`: the library keeps asking one that is asleep for a second.
   */
  statistics(names: readonly DvbProperty[]): Promise<Statistic[][] | null> {
    return this.#withParms(async (parms) => {
      // The library reads this from an old driver too, but stores the SNR in its place.
      this.#oldStatistics = { UNCORRECTED_BLOCKS: await this.#readOldStatistic("UNCORRECTED_BLOCKS") };
      // After one empty answer, the library would never ask for the new statistics again.
      this.#parms.setI32(V.PARMS_has_v5_stats, 1);
      if (await dvbv5().dvb_fe_get_stats(parms) < 0) return null;
      if (this.#parms.i32(V.PARMS_has_v5_stats)) return names.map((name) => this.#takeStatistic(name));

      const take = (name: DvbProperty): number | null => this.#takeStatistic(name)[0]?.value ?? null;
      this.#oldStatistics.SIGNAL_STRENGTH = take("DTV_STAT_SIGNAL_STRENGTH");
      this.#oldStatistics.SNR = take("DTV_STAT_CNR");
      this.#oldStatistics.BER = take("DTV_BER");
      take("DTV_STAT_ERROR_BLOCK_COUNT");
      return names.map(() => []);
    });
  }

  /** Erases what it reads, as the library reports success, and keeps its values, when a driver says EAGAIN. */
  #takeStatistic(name: DvbProperty): Statistic[] {
    const layers: Statistic[] = [];
    while (layers.length < V.MAX_DTV_STATS) {
      const pointer = dvbv5().dvb_fe_retrieve_stats_layer(this.#parms.pointer, V[name], layers.length);
      if (!pointer) break;
      const item = Struct.at(pointer, V.dtv_stats.sizeof);
      const scale = SCALES[item.view.getUint8(V.dtv_stats.scale)];
      layers.push(scale ? { scale, value: item.i64(V.dtv_stats.svalue) } : null);
      item.view.setUint8(V.dtv_stats.scale, V.FE_SCALE_NOT_AVAILABLE);
    }
    return layers;
  }

  /** In a unit of the driver's own. The library gives none from a driver that has some of the new statistics. */
  async oldStatistic(name: OldStatistic): Promise<number | null> {
    const value = this.#oldStatistics[name];
    delete this.#oldStatistics[name];
    return value === undefined ? await this.#readOldStatistic(name) : value;
  }

  async #readOldStatistic(name: OldStatistic): Promise<number | null> {
    // Two of them fill only the low half.
    return (await this.#read(V[`FE_READ_${name}`], 4))?.u32(0) ?? null;
  }

  /**
   * Whether the demodulator is not running: it is asleep or, if open for writing, has failed to start.
   * Only EAGAIN means that. Some that work, such as cxd2841er, give other errors until they are tuned.
   */
  async isInactive(): Promise<boolean> {
    // The first call waits while the firmware is loaded.
    if (await this.status()) return false;
    const startMs = performance.now();
    if (await this.status() || performance.now() - startMs > QUICK_FAILURE_MS) return false;
    return this.device.errnoOf(V.FE_READ_STATUS, Struct.zeroed(4)) === Errno.EAGAIN;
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
