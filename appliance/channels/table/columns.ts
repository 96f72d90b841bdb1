// What stays in memory of each channel: a few numbers, most of them hashes by which it is looked up or recognised.
import { foldName } from "../../../pipeline/transport/text.ts";
import type { Channel } from "../channel.ts";
import { allocate, hashOf } from "./hash_index.ts";

export const LOOKUP_KEYS = [
  "name",
  "shortName",
  "virtualChannel",
  "tvgId",
  "address",
  "serviceId",
  "looseName",
  "looseTvgName",
] as const;
export type LookupKey = typeof LOOKUP_KEYS[number];

/** `end` is where the channel's record ends, and `number` is its number within its list. */
export const COLUMN_NAMES = [
  ...LOOKUP_KEYS,
  "stem",
  "group",
  "end",
  "number",
  "flags",
  "idHigh",
  "idLow",
  "service",
] as const;
export type ColumnName = typeof COLUMN_NAMES[number];
export type Columns = Record<ColumnName, Uint32Array<ArrayBuffer>>;

export const FLAGS = { scrambled: 1, tuned: 2, radio: 4 };

/** Pages that are never written take no memory, so `capacity` may be generous. */
export function makeColumns(capacity: number): Columns {
  return Object.fromEntries(COLUMN_NAMES.map((name) => [name, allocate(capacity)])) as Columns;
}

/** Names that the guide's import could take for the same are the same in this form, as are some others. */
function loosen(folded: string): string {
  return folded.replace(/[^\p{L}\p{N}+]/gu, "").replace(/(?:[fu]?hd|sd|4k|t2){1,3}$/, "") || " ";
}

export function keyOf(key: LookupKey, text: string | undefined): number {
  if (!text || key === "address" || key === "serviceId") return hashOf(text);
  return hashOf(key === "looseName" || key === "looseTvgName" ? loosen(foldName(text)) : foldName(text));
}

const USER_AND_PASSWORD = /(?<=\/\/)[^/?]*@/;
const SECRET_PARAMETER =
  /[?&;][\w-]{0,30}(?:token|auth|sig|expir|key|hash|session|pass|md5|hmac|time|nonce)[\w-]{0,30}=[^&]*|[?&](?:e|t|st|ts|exp|hdn\w{2})=[^&]*/gi;
const LONG_WORD = /[\w%=+~-]{16,}/g;

/** An address without the parts that look like a password or a token, which providers change. */
function stemOf(url: string): string {
  return url.replace(USER_AND_PASSWORD, "").replace(SECRET_PARAMETER, "").replace(
    LONG_WORD,
    (word) => /[a-z\d]{12}/i.test(word) && /\d/.test(word) ? "" : word,
  );
}

type Unnumbered = Omit<Channel, "number">;

/** The address, and the part of it that lasts: of a broadcast service, its ids without its frequency. */
function addressesOf({ url, tuning, serviceId, networkId, transportStreamId }: Unnumbered): [string, string] {
  if (url) return [url, `${stemOf(url)} ${serviceId ?? ""}`];
  const carrier = [Math.round((tuning?.frequencyHz ?? 0) / 1e6), tuning?.polarisation, serviceId].join();
  return [
    carrier,
    transportStreamId === undefined ? carrier : [networkId, transportStreamId, serviceId].join(),
  ];
}

/** Fills the columns that follow from the channel alone. */
export function describeRow(columns: Columns, row: number, channel: Unnumbered): void {
  const { name = "", tvgName, serviceId } = channel;
  const set = (column: ColumnName, value: number): void => {
    if (value) columns[column][row] = value;
  };
  const folded = foldName(name);
  const [address, stem] = addressesOf(channel);
  set("name", hashOf(folded));
  set("looseName", hashOf(loosen(folded)));
  if (tvgName !== name) set("looseTvgName", keyOf("looseTvgName", tvgName));
  set("shortName", keyOf("shortName", channel.shortName));
  set("virtualChannel", keyOf("virtualChannel", channel.virtualChannel));
  set("tvgId", keyOf("tvgId", channel.tvgId));
  set("serviceId", keyOf("serviceId", serviceId?.toString()));
  set("address", keyOf("address", address));
  set("stem", hashOf(stem));
  set("group", hashOf(channel.group));
  // A service id is unique within its original network, whichever multiplex carries it (ETSI TS 101 211).
  if (channel.networkId && serviceId) set("service", hashOf(`${channel.networkId},${serviceId}`));
  const flag = (isSet: unknown, bit: number): number => isSet ? bit : 0;
  set(
    "flags",
    flag(channel.scrambled, FLAGS.scrambled) | flag(channel.tuning, FLAGS.tuned) |
      flag(channel.radio, FLAGS.radio),
  );
}
