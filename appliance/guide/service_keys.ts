// The names under which events are stored, and by which a channel finds them.
import { sha256 } from "../base/hash.ts";
import { isHorizontal } from "../../pipeline/tuner/same_multiplex.ts";
import { isSatellite, type Tuning } from "../../pipeline/types/tuning.ts";
import type { ServiceAddress } from "../../pipeline/transport/guide/findings.ts";
import { foldLetters, foldName } from "../../pipeline/transport/text.ts";
import type { Channel } from "../channels/channel.ts";
import { keyOf, type LookupKey } from "../channels/table/columns.ts";

/** Where a multiplex comes from. A channel is one. */
export type Origin = Pick<Channel, "tuning" | "url" | "pids">;

/** Network ids from here up, and 0, are not unique: encoders and modulators have them as defaults. */
const FIRST_PRIVATE_NETWORK_ID = 0xff00;

function carrierOf(tuning: Tuning): string {
  const { system, frequencyHz, streamId = 0, orbitalDegrees, satelliteNumber = 0 } = tuning;
  const dish = isSatellite(system)
    ? ` ${isHorizontal(tuning) ? "H" : "V"} ${orbitalDegrees ?? `#${satelliteNumber}`}`
    : "";
  return `${system} ${Math.round(frequencyHz / 1e6)} ${streamId}${dish}`;
}

/** A "place" is the stored key of a multiplex: its carrier or its URL. A URL is hashed, as it may hold a password. */
export function placeOf({ tuning, url = "" }: Origin): string {
  return tuning ? carrierOf(tuning) : `url ${sha256(url, "base64url").slice(0, 16)}`;
}

/** Without a service id, whichever plays there. */
export function placeKey(place: string, serviceId?: number): string {
  return `${place}/${serviceId ?? ""}`;
}

/** Of the service that plays where a channel names none. SAT>IP addresses of one multiplex differ only in their PIDs. */
export function defaultKey(origin: Origin): string {
  return placeKey(placeOf(origin)) + (origin.pids?.length ? `pids ${origin.pids.join()};` : "");
}

/** An alias by which the line-up finds the channels at a URL, as it cannot by a place. */
export function addressKey(url: string, serviceId: number): string {
  return `address ${keyOf("address", url)} ${placeKey(placeOf({ url }), serviceId)}`;
}

export function nameKey(name: string, serviceId?: number, fold = foldName): string {
  return `name ${serviceId ?? ""}/${fold(name)}`;
}

/**
 * The keys under which a channel's events from XMLTV may be stored: its own, that of all channels of its name, and
 * the latter as Yagi 0.1 spelt it.
 */
export function importKeysOf(channel: Channel): string[] {
  const { name, tvgId, tvgName, tvgShiftHours, virtualChannel } = channel;
  const folded = foldName(name);
  const own = JSON.stringify([folded, tvgId, tvgName, tvgShiftHours, virtualChannel, idsKey(channel)]);
  return [...new Set([`import-for ${own}`, `import ${folded}`, `import ${foldLetters(name)}`])];
}

function idsKey({ networkId, transportStreamId, serviceId }: Partial<ServiceAddress>): string {
  return `dvb ${networkId}.${transportStreamId}.${serviceId}`;
}

/** DVB's three ids where they can be trusted to be unique, which they cannot from a server that remultiplexes. */
export function storageKey(service: ServiceAddress, place: string, fromAir: boolean): string {
  const { own, networkId = 0, serviceId } = service;
  const isUnique = fromAir && networkId > 0 && networkId < FIRST_PRIVATE_NETWORK_ID;
  return own && !isUnique ? placeKey(place, serviceId) : idsKey(service);
}

/** The keys under which a channel's broadcast events may be stored, the most reliable first. */
export function broadcastKeysOf(channel: Channel): string[] {
  const { serviceId } = channel;
  const place = serviceId === undefined ? defaultKey(channel) : placeKey(placeOf(channel), serviceId);
  return [place, ...placelessKeysOf(channel)];
}

function placelessKeysOf(channel: Channel): string[] {
  const { name, serviceId, tuning } = channel;
  const byName = (id?: number): string[] => [nameKey(name, id), nameKey(name, id, foldLetters)];
  return [...new Set([idsKey(channel), ...byName(serviceId), ...tuning ? [] : byName()])];
}

export interface ServiceKeys {
  broadcast: string[];
  imported: string[];
}

export function keysOf(channel: Channel): ServiceKeys {
  return { broadcast: broadcastKeysOf(channel), imported: importKeysOf(channel) };
}

/** Most entries of a long list have no guide. This tells so without making, or asking for, each of their keys. */
export class KeysInUse {
  readonly #keys: Set<string>;
  readonly #importedNames = new Set<unknown>();
  #hasBroadcasts = false;
  #hasUrls = false;

  constructor(keys: string[]) {
    this.#keys = new Set(keys);
    for (const key of keys) {
      if (key.startsWith("import")) this.#importedNames.add(lookupOf(key)?.[1] ?? "");
      else this.#hasBroadcasts = true;
      this.#hasUrls ||= key.startsWith("url ");
    }
  }

  /** Those of `keysOf` that are in use. Null if none is. */
  of(channel: Channel): ServiceKeys | null {
    const inUse = (keys: string[]): string[] => keys.filter((key) => this.#keys.has(key));
    const makeKeys = channel.tuning || this.#hasUrls ? broadcastKeysOf : placelessKeysOf;
    const broadcast = this.#hasBroadcasts ? inUse(makeKeys(channel)) : [];
    const isImported = [foldName, foldLetters].some((fold) => this.#importedNames.has(fold(channel.name)));
    const imported = isImported ? inUse(importKeysOf(channel)) : [];
    return broadcast.length || imported.length ? { broadcast, imported } : null;
  }
}

/** How to find the channels that may have their events under a key. Null if the key does not say. */
export function lookupOf(key: string): [LookupKey, string | number] | null {
  if (key.startsWith("address ")) return ["address", Number(key.split(" ")[1])];
  if (key.startsWith("import-for ")) return ["name", JSON.parse(key.slice("import-for ".length))[0]];
  const name = /^(?:import |name \d*\/)(.*)/s.exec(key)?.[1];
  if (name) return ["name", name];
  const serviceId = /[./](\d+)$/.exec(key)?.[1];
  return serviceId ? ["serviceId", serviceId] : null;
}
