import { foldName } from "../../../pipeline/transport/text.ts";
import type { Channel } from "../../channels/channel.ts";
import { type Channels, type Lineup, lineupOf } from "../../channels/lineup.ts";
import { importKeysOf } from "../service_keys.ts";
import { dvbChannelId } from "./write_xmltv.ts";

/** How many channels of the line-up one import looks at. Each is held in memory until it ends. */
const MAX_CANDIDATES = 50_000;
/** The lookups that `ChannelMatcher` makes. */
export const MATCHED_KEYS = [
  "name",
  "tvgId",
  "looseName",
  "looseTvgName",
  "virtualChannel",
  "serviceId",
] as const;

/** "BBC One HD" and "bbc-one" are both "bbcone". A "+" stays, as "+1" is another channel. */
function looseName(name: string): string {
  return foldName(name).replace(/ (hd|sd|fhd|uhd|4k)( t2)?$/, "").replace(/[^\p{L}\p{N}+]/gu, "");
}

/** A channel of the list, standing for all that no guide could tell from it. */
export interface Target {
  channel: Channel;
  /** For `Guide.addImported`. */
  keys: string[];
}

/** What an XMLTV channel might be called, the surest match first. "=" marks an id, and "~" a loose name. */
function wantedKeys(channel: Channel, hasNamesake: boolean): (string | null | undefined)[] {
  const { name, tvgId, tvgName, virtualChannel } = channel;
  const loose = (text = ""): string => looseName(text) && `~${looseName(text)}`;
  return [
    tvgId && `=${tvgId}`,
    tvgId && foldName(`=${tvgId}`),
    dvbChannelId(channel),
    tvgName && foldName(tvgName),
    tvgName && foldName(tvgName.replaceAll("_", " ")),
    hasNamesake ? virtualChannel : null,
    foldName(name),
    virtualChannel,
    loose(tvgName),
    loose(name),
  ];
}

/** Gives each channel of the list the XMLTV channel that fits it best. */
export class ChannelMatcher {
  /** A lower rank is a surer match. `foreignIds` are the tvg-ids of other channels of the same name. */
  readonly #wanted = new Map<
    string,
    { target: Target; rank: number; foreignIds?: Set<string | undefined> }[]
  >();
  readonly #claims = new Map<Target, { id: string; rank: number }>();
  readonly #targets = new Map<string, Set<Target>>();

  readonly #lineup: Lineup;
  /** The folded names of the channels that are in `#wanted`. */
  readonly #names = new Set<string>();
  #candidates = 0;

  constructor(channels: Channels) {
    this.#lineup = lineupOf(channels);
  }

  /** Makes the channels of one name candidates. Those that no declaration comes near are never read. */
  #addNamed(folded: string): void {
    if (this.#names.has(folded) || this.#candidates >= MAX_CANDIDATES) return;
    this.#names.add(folded);
    const named = [...this.#lineup.lookUp("name", folded)].filter(({ name }) => foldName(name) === folded);
    const distinct = new Map(named.map((channel) => [importKeysOf(channel)[0], channel]));
    const hasNamesake = distinct.size > 1;
    const ids = new Set(named.map(({ tvgId }) => tvgId?.toLowerCase()));
    this.#candidates += distinct.size;
    for (const channel of distinct.values()) {
      const [own, byName, ...older] = importKeysOf(channel);
      const target = {
        channel,
        keys: hasNamesake || channel.tvgShiftHours ? [own] : [own, ...older, byName],
      };
      wantedKeys(channel, hasNamesake).forEach((key, rank) => {
        if (!key) return;
        if (!this.#wanted.has(key)) this.#wanted.set(key, []);
        const foreignIds = channel.tvgId && !key.startsWith("=") ? ids : undefined;
        this.#wanted.get(key)!.push({ target, rank, foreignIds });
      });
    }
  }

  #addCandidates(id: string, names: string[]): void {
    const lineup = this.#lineup;
    const near = [
      lineup.lookUp("tvgId", id),
      ...[...new Set(names)].flatMap((name) => [
        lineup.lookUp("looseName", name),
        lineup.lookUp("looseTvgName", name),
        lineup.lookUp("virtualChannel", name),
        lineup.lookUp("serviceId", /^(\d+)\.\d+\.\d+\.dvb$/i.exec(name)?.[1]),
      ]),
    ];
    for (const channels of near) for (const { name } of channels) this.#addNamed(foldName(name));
  }

  /** How many of the list's channels have one in the guide. */
  get matched(): number {
    return this.#claims.size;
  }

  /** Returns whether any channel of the list wants it, so far. */
  declare(id: string, displayNames: string[]): boolean {
    // Ids are commonly a name and a country, as in "BBCOne.uk".
    const names = [id, id.replace(/\.[a-z]{2,3}(@\w+)?$/i, ""), ...displayNames];
    this.#addCandidates(id, names);
    const keys = [
      `=${id}`,
      ...[`=${id}`, ...names].map(foldName),
      ...names.map((name) => `~${looseName(name)}`),
    ];
    for (const { target, rank, foreignIds } of keys.flatMap((key) => this.#wanted.get(key) ?? [])) {
      const claim = this.#claims.get(target);
      if ((claim && claim.rank <= rank) || foreignIds?.has(id.toLowerCase())) continue;
      if (claim) this.#targets.get(claim.id)!.delete(target);
      this.#claims.set(target, { id, rank });
      this.#targets.set(id, (this.#targets.get(id) ?? new Set<Target>()).add(target));
    }
    return Boolean(this.#targets.get(id)?.size);
  }

  targetsOf(id: string): Target[] {
    return [...this.#targets.get(id) ?? []];
  }
}
