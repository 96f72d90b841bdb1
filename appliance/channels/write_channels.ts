import type { Channel } from "./channel.ts";
import { linesOf } from "./entries.ts";
import { lostFields } from "./losses.ts";
import { m3uEntry, m3uHeader } from "./write_m3u.ts";
import { READERS } from "./parse_channels.ts";
import { UNKNOWN_SERVICE_ID } from "./read_vdr.ts";
import { oneLine } from "./values.ts";
import { dvbv5Entry } from "./write_dvbv5.ts";
import { vdrWriter } from "./write_vdr.ts";
import { ZAP_PROGRAMS, zapEntry } from "./write_zap.ts";

export const LIST_FORMATS = ["dvbv5", "vdr", "zap", "m3u"] as const;
export type ListFormat = typeof LIST_FORMATS[number];

const TITLES = { dvbv5: "dvbv5", vdr: "VDR", zap: "zap", m3u: "M3U" };

/** The format to write when none is named. */
export function formatForFile(path: string): ListFormat {
  return /\.m3u8?$/i.test(path) ? "m3u" : "dvbv5";
}

/** Entries are given out in pieces of about this length. */
const PIECE_CHARACTERS = 2 ** 16;

/** Some channels, of which only the first is kept. */
class Tally {
  #count = 0;
  #example = "";

  add({ name }: Channel): void {
    if (this.#count++ === 0) this.#example = `"${oneLine(name)}"`;
  }

  toString(): string {
    return this.#count === 1 ? this.#example : `${this.#count} channels, such as ${this.#example}`;
  }
}

/** In these, a channel's place is its number, so channels are to be given in the order of their numbers. */
export function isNumberedByPlace(format: ListFormat): boolean {
  return format === "vdr" || format === "zap";
}

/** Writes a list of any length, and reads it back as it goes, to find what is lost. */
export class ListConversion {
  readonly #leftOut = new Map<string, Tally>();
  readonly #changed = new Map<string, Tally>();
  #withoutServiceId: Tally | undefined;
  readonly #zapPrograms = new Set<string | undefined>();

  constructor(private readonly format: ListFormat, private readonly header: Record<string, string> = {}) {}

  /** The text, in whole lines. No piece is empty. */
  *pieces(channels: Iterable<Channel>): Generator<string> {
    const { format } = this;
    const entryOf = { dvbv5: dvbv5Entry, vdr: vdrWriter(), zap: zapEntry, m3u: m3uEntry }[format];
    const note = (losses: Map<string, Tally>, loss: string, channel: Channel): void => {
      if (!losses.has(loss)) losses.set(loss, new Tally());
      losses.get(loss)!.add(channel);
    };
    const unchecked: Channel[] = [];
    let text = format === "m3u" ? m3uHeader(this.header) : "";
    const entries = Iterator.from(channels).flatMap((channel) => {
      const entry = entryOf(channel);
      if (entry === undefined) {
        note(this.#leftOut, `${channel.tuning?.system ?? "network"} channels, and leaves out`, channel);
        return [];
      }
      text += entry;
      unchecked.push(channel);
      if (format === "vdr" && !channel.serviceId) (this.#withoutServiceId ??= new Tally()).add(channel);
      if (format === "zap") this.#zapPrograms.add(ZAP_PROGRAMS[channel.tuning!.system]);
      return [entry];
    });
    let place = 0;
    for (const copy of READERS[format](linesOf([[text], entries].values().flatMap((some) => some)))) {
      if (copy.stray) continue;
      const channel = unchecked.shift()!;
      place++;
      const things = copy.problem
        ? [`the values (${copy.problem})`]
        : lostFields(channel, copy, place).map((thing) => `the ${thing}`);
      for (const thing of things) note(this.#changed, `${thing} of`, channel);
      if (text.length < PIECE_CHARACTERS) continue;
      yield text;
      text = "";
    }
    if (text) yield text;
  }

  /** Once `pieces` has ended: a line for each kind of thing that the format cannot hold, or its programs would refuse. */
  get losses(): string[] {
    const title = TITLES[this.format];
    const losses = [...this.#leftOut, ...this.#changed].map(([loss, some]) =>
      `${title} cannot hold ${loss} ${some}`
    );
    const attributes = Object.keys(this.header);
    if (this.format !== "m3u" && attributes.length) {
      losses.push(`${title} cannot hold the playlist's ${attributes.join(", ")}`);
    }
    if (this.#withoutServiceId) {
      losses.push(`VDR needs a service id: ${UNKNOWN_SERVICE_ID} stands in for ${this.#withoutServiceId}`);
    }
    if (this.#zapPrograms.size > 1) {
      losses.push(
        `The list mixes lines for ${[...this.#zapPrograms].join(" and ")}; each reads only its own`,
      );
    }
    return losses;
  }
}

/** A `ListConversion` of a list that is short enough to be held. */
export function formatChannels(
  channels: Channel[],
  format: ListFormat,
  header?: Record<string, string>,
): { text: string; losses: string[] } {
  const conversion = new ListConversion(format, header);
  const ordered = isNumberedByPlace(format) ? channels.toSorted((a, b) => a.number - b.number) : channels;
  return { text: [...conversion.pieces(ordered)].join(""), losses: conversion.losses };
}
