import { foldName } from "../../../pipeline/transport/text.ts";
import type { Channel } from "../../channels/channel.ts";
import { dvbChannelId } from "./write_xmltv.ts";

/** "BBC One HD" and "bbc-one" are both "bbcone". A "+" stays, as "+1" is another channel. */
function looseName(name: string): string {
  return foldName(name).replace(/ (hd|sd|fhd|uhd|4k)( t2)?$/, "").replace(/[^\p{L}\p{N}+]/gu, "");
}

/** Gives each name in the channel list the XMLTV channel that fits it best. */
export class ChannelMatcher {
  /** By what an XMLTV channel might be called. A lower rank is a surer match. */
  readonly #wanted = new Map<string, { name: string; rank: number }[]>();
  readonly #claims = new Map<string, { id: string; rank: number }>();
  readonly #names = new Map<string, Set<string>>();

  constructor(channels: Channel[]) {
    for (const channel of channels) {
      const name = foldName(channel.name);
      const loose = looseName(name);
      [dvbChannelId(channel), name, channel.virtualChannel, loose && `~${loose}`].forEach((key, rank) => {
        if (!key) return;
        if (!this.#wanted.has(key)) this.#wanted.set(key, []);
        this.#wanted.get(key)!.push({ name, rank });
      });
    }
  }

  /** How many of the list's names have a channel. */
  get matched(): number {
    return this.#claims.size;
  }

  declare(id: string, displayNames: string[]): void {
    // Ids are commonly a name and a country, as in "BBCOne.uk".
    const names = [id, id.replace(/\.[a-z]{2,3}(@\w+)?$/i, ""), ...displayNames];
    const keys = [...names.map(foldName), ...names.map((name) => `~${looseName(name)}`)];
    for (const { name, rank } of keys.flatMap((key) => this.#wanted.get(key) ?? [])) {
      const claim = this.#claims.get(name);
      if (claim && claim.rank <= rank) continue;
      if (claim) this.#names.get(claim.id)!.delete(name);
      this.#claims.set(name, { id, rank });
      this.#names.set(id, (this.#names.get(id) ?? new Set<string>()).add(name));
    }
  }

  /** Some files declare no channels, and then the id is all there is to go by. */
  namesFor(id: string): Iterable<string> {
    if (!this.#names.has(id)) this.declare(id, []);
    return this.#names.get(id) ?? [];
  }
}
