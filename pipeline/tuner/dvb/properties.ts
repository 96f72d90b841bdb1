// Translates between a tuning and the properties of the kernel's API.
import { type DvbConstant, type DvbProperty, dvbValue } from "../../../ffi/dvb/constants.ts";
import {
  CODE_RATES,
  DELIVERY_SYSTEMS,
  type DeliverySystem,
  type IsdbLayer,
  isSatellite,
  MODULATIONS,
  type Tuning,
  TUNING_CHOICES,
} from "../../types/tuning.ts";

/** A property, and for one with named values, their names and the prefix that the kernel gives those. */
type Parameter = [property: DvbProperty, names?: readonly string[], prefix?: string];

const PARAMETERS = {
  inversion: ["DTV_INVERSION", TUNING_CHOICES.inversion, "INVERSION_"],
  modulation: ["DTV_MODULATION", MODULATIONS],
  innerFec: ["DTV_INNER_FEC", CODE_RATES, "FEC_"],
  codeRateHp: ["DTV_CODE_RATE_HP", CODE_RATES, "FEC_"],
  codeRateLp: ["DTV_CODE_RATE_LP", CODE_RATES, "FEC_"],
  transmissionMode: ["DTV_TRANSMISSION_MODE", TUNING_CHOICES.transmissionMode, "TRANSMISSION_MODE_"],
  guardInterval: ["DTV_GUARD_INTERVAL", TUNING_CHOICES.guardInterval, "GUARD_INTERVAL_"],
  hierarchy: ["DTV_HIERARCHY", TUNING_CHOICES.hierarchy, "HIERARCHY_"],
  interleaving: ["DTV_INTERLEAVING", TUNING_CHOICES.interleaving, "INTERLEAVING_"],
  pilot: ["DTV_PILOT", TUNING_CHOICES.pilot, "PILOT_"],
  rolloff: ["DTV_ROLLOFF", TUNING_CHOICES.rolloff, "ROLLOFF_"],
  bandwidthHz: ["DTV_BANDWIDTH_HZ"],
  symbolRate: ["DTV_SYMBOL_RATE"],
  streamId: ["DTV_STREAM_ID"],
  scramblingIndex: ["DTV_SCRAMBLING_SEQUENCE_INDEX"],
} satisfies Partial<Record<keyof Tuning, Parameter>>;

const LAYER_PARAMETERS = (["A", "B", "C"] as const).map((layer): Record<keyof IsdbLayer, Parameter> => ({
  fec: [`DTV_ISDBT_LAYER${layer}_FEC`, CODE_RATES, "FEC_"],
  modulation: [`DTV_ISDBT_LAYER${layer}_MODULATION`, MODULATIONS],
  segmentCount: [`DTV_ISDBT_LAYER${layer}_SEGMENT_COUNT`],
  timeInterleaving: [`DTV_ISDBT_LAYER${layer}_TIME_INTERLEAVING`],
}));

/** The rest of what can be set. Lists also hold properties that can only be read, which the kernel refuses. */
const OTHER_PROPERTIES = [
  "ISDBT_PARTIAL_RECEPTION",
  "ISDBT_SOUND_BROADCASTING",
  "ISDBT_SB_SUBCHANNEL_ID",
  "ISDBT_SB_SEGMENT_IDX",
  "ISDBT_SB_SEGMENT_COUNT",
  "ISDBT_LAYER_ENABLED",
  "ATSCMH_PARADE_ID",
  "ATSCMH_RS_FRAME_ENSEMBLE",
] as const;

/** Few demodulators can find the bandwidth. */
const USUAL_BANDWIDTH_HZ: Partial<Record<DeliverySystem, number>> = {
  DVBT: 8e6,
  DVBT2: 8e6,
  DVBH: 8e6,
  DVBC2: 8e6,
  DTMB: 8e6,
  CMMB: 8e6,
  ISDBT: 6e6,
};

const OFDM = ["bandwidthHz", "transmissionMode", "guardInterval"] as const;
const SINGLE_CARRIER = ["modulation", "symbolRate", "innerFec"] as const;
/** The kernel answers for every property, but only these mean something. */
const DETECTED: Partial<Record<DeliverySystem, readonly (keyof typeof PARAMETERS)[]>> = {
  "DVBT": [...OFDM, "modulation", "codeRateHp", "codeRateLp", "hierarchy"],
  "DVBT2": [...OFDM, "modulation", "codeRateHp"],
  "DTMB": [...OFDM, "modulation", "innerFec", "interleaving"],
  "ISDBT": OFDM,
  "DVBC/ANNEX_A": SINGLE_CARRIER,
  "DVBC/ANNEX_B": ["modulation"],
  "DVBC/ANNEX_C": SINGLE_CARRIER,
  "ATSC": ["modulation"],
  "DVBS": ["symbolRate", "innerFec"],
  "DVBS2": [...SINGLE_CARRIER, "pilot", "rolloff"],
  "TURBO": SINGLE_CARRIER,
};

function namedValue(name: string, prefix = ""): number {
  return dvbValue(`${prefix}${name.replace("/", "_")}` as DvbConstant);
}

export function systemValue(system: DeliverySystem): number {
  return namedValue(system, "SYS_");
}

export function systemOf(value: number): DeliverySystem | undefined {
  return DELIVERY_SYSTEMS.find((system) => systemValue(system) === value);
}

function encode(parameters: Record<string, Parameter>, values: object): [DvbProperty, number][] {
  return Object.entries(values).flatMap(([key, value]): [DvbProperty, number][] => {
    if (value === undefined || !Object.hasOwn(parameters, key)) return [];
    const [property, names, prefix] = parameters[key];
    return [[property, names ? namedValue(value, prefix) : value]];
  });
}

/** What to set after DTV_CLEAR, which makes all else automatic. `tunerHz` is the frequency in the cable. */
export function tuningProperties(tuning: Tuning, tunerHz: number): [DvbProperty, number][] {
  return [
    ["DTV_FREQUENCY", Math.round(isSatellite(tuning.system) ? tunerHz / 1000 : tunerHz)],
    ...encode(PARAMETERS, {
      ...tuning,
      // cx24116 refuses AUTO, and the kernel does not pass the refusal on. Left out, it is 0.35.
      rolloff: tuning.rolloff === "AUTO" ? undefined : tuning.rolloff,
      // DVB-S has only QPSK and a roll-off of 0.35. Some drivers refuse anything else, even AUTO.
      ...tuning.system === "DVBS" && {
        rolloff: undefined,
        modulation: tuning.modulation === "QAM/AUTO" ? undefined : tuning.modulation,
      },
      inversion: tuning.inversion ?? "AUTO",
      bandwidthHz: tuning.bandwidthHz || USUAL_BANDWIDTH_HZ[tuning.system],
      interleaving: tuning.interleaving ?? (tuning.system === "DTMB" ? "AUTO" : undefined),
    }),
    ...LAYER_PARAMETERS.flatMap((parameters, layer) => encode(parameters, tuning.isdbLayers?.[layer] ?? {})),
    ...OTHER_PROPERTIES.flatMap((name): [DvbProperty, number][] =>
      tuning.properties?.[name] === undefined ? [] : [[`DTV_${name}`, tuning.properties[name]]]
    ),
  ];
}

type PropertyReader = (names: DvbProperty[]) => Promise<number[] | null>;

/** The values that the driver knows: neither automatic nor, for a number, 0 or -1. */
async function readKnown(parameters: [string, Parameter][], get: PropertyReader): Promise<object> {
  const values = parameters.length ? await get(parameters.map(([, [property]]) => property)) : null;
  return Object.fromEntries((values ?? []).flatMap((value, index) => {
    const [key, [, names, prefix]] = parameters[index];
    const found = names ? names.find((name) => namedValue(name, prefix) === value) : value | 0;
    const known = typeof found === "number" ? found > 0 : found && !found.endsWith("AUTO");
    return known ? [[key, found]] : [];
  }));
}

/** Some drivers report the rate that they measure. The closest rates in use, 6875 and 6900 kBd, are 0.36% apart. */
function nominalSymbolRate(found: number, asked = 0): number {
  return Math.abs(found - asked) <= 0.0015 * asked ? asked : Math.round(found / 1000) * 1000;
}

/** `asked`, with what the driver has found. The frequency stays, as the measured one drifts with the LNB. */
export async function detectTuning(asked: Tuning, get: PropertyReader): Promise<Tuning> {
  // Some demodulators find the generation themselves.
  const [current] = await get(["DTV_DELIVERY_SYSTEM"]) ?? [];
  const system = systemOf(current) ?? asked.system;
  const found = await readKnown((DETECTED[system] ?? []).map((key) => [key, PARAMETERS[key]]), get);
  const tuning: Tuning = { ...asked, ...found, system };
  if (tuning.symbolRate) tuning.symbolRate = nominalSymbolRate(tuning.symbolRate, asked.symbolRate);
  if (system !== "ISDBT") return tuning;
  const layers = await Promise.all(LAYER_PARAMETERS.map(async (parameters, layer): Promise<IsdbLayer> => ({
    ...asked.isdbLayers?.[layer],
    ...await readKnown(Object.entries(parameters), get),
  })));
  return layers.some((layer) => Object.keys(layer).length) ? { ...tuning, isdbLayers: layers } : tuning;
}
