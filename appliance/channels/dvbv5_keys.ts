// The keys of dvbv5 lists. libdvbv5 skips keys that it does not know, but refuses a whole file for one value that
// it does not know. So what it lacks goes under `YAGI_` keys, and `YAGI_X` takes the place of `X`.
import type { ChoiceName } from "../../pipeline/tuner/text/tuning_values.ts";
import type { DeliverySystem } from "../../pipeline/types/tuning.ts";

export const CHOICE_KEYS = Object.entries({
  POLARIZATION: "polarisation",
  MODULATION: "modulation",
  INNER_FEC: "innerFec",
  CODE_RATE_HP: "codeRateHp",
  CODE_RATE_LP: "codeRateLp",
  TRANSMISSION_MODE: "transmissionMode",
  GUARD_INTERVAL: "guardInterval",
  HIERARCHY: "hierarchy",
  INTERLEAVING: "interleaving",
  PILOT: "pilot",
  ROLLOFF: "rolloff",
  INVERSION: "inversion",
}) as [string, ChoiceName][];

export const ID_KEYS = [
  ["SERVICE_ID", "serviceId"],
  ["NETWORK_ID", "networkId"],
  ["TRANSPORT_ID", "transportStreamId"],
] as const;

export const TEXT_KEYS = [
  ["YAGI_SHORT_NAME", "shortName"],
  ["YAGI_PROVIDER", "provider"],
  ["YAGI_GROUP", "group"],
  ["YAGI_URL", "url"],
  ["YAGI_TVG_ID", "tvgId"],
  ["YAGI_TVG_NAME", "tvgName"],
  ["YAGI_LOGO", "logo"],
] as const;

/** Each holds lines of NAME=VALUE, in one quoted text. */
export const RECORD_KEYS = [["YAGI_HEADERS", "headers"], ["YAGI_M3U_ATTRIBUTES", "attributes"]] as const;

export const FLAG_KEYS = [["YAGI_RADIO", "radio"], ["YAGI_SCRAMBLED", "scrambled"]] as const;

export const LAYER_PREFIXES = ["ISDBT_LAYERA_", "ISDBT_LAYERB_", "ISDBT_LAYERC_"];

/** Kernel properties that are plain numbers and have no field of their own in a `Tuning`. */
export const PROPERTY_KEY = /^(ISDBT_(?!LAYER[ABC]_)|ATSCMH_)/;
export const OTHER_PROPERTY_PREFIX = "YAGI_PROPERTY_";

/** Here VCHANNEL is a two-part number. Elsewhere dvbv5-scan puts the logical channel number in it. */
export function hasVirtualChannels(system: DeliverySystem | undefined): boolean {
  return /^(ATSC|ISDB|DVBC\/ANNEX_B)/.test(system ?? "");
}
