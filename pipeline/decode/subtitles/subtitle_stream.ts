import type { SubtitleTrack } from "../../types/subtitle_cue.ts";
import type { Packet } from "../../transport/packets/packet.ts";
import { PesAssembler } from "../../transport/pes/pes_assembler.ts";
import type { DeclaredStream, SubtitlePage } from "../../transport/tables/pmt.ts";
import { DvbPageFilter } from "./dvb_segments.ts";
import { TeletextPageFilter } from "./teletext_page.ts";

/** For DVB subtitles that were recognised by their content. */
const UNDECLARED_PAGE: SubtitlePage = {
  number: -1,
  ancillaryNumber: -1,
  language: null,
  hardOfHearing: false,
};

export type UnitSink = (track: SubtitleTrack, bytes: Uint8Array, ptsTicks: number) => void;

/** The tracks of a stream, each page once. */
export function pagesOf({ kind, codec, language, subtitlePages = [] }: DeclaredStream): SubtitlePage[] {
  if (codec === "text") return [{ ...UNDECLARED_PAGE, language }];
  if (kind === "subtitle" && subtitlePages.length === 0) return [UNDECLARED_PAGE];
  return subtitlePages.filter((page, index) =>
    subtitlePages.findIndex(({ number }) => number === page.number) === index
  );
}

function trackOf(
  { pid, kind, codec }: DeclaredStream,
  { number, language, hardOfHearing }: SubtitlePage,
): SubtitleTrack {
  if (codec === "text") return { id: `text-${pid}`, kind: "text", language, hardOfHearing };
  if (kind === "subtitle") {
    return { id: number < 0 ? `dvb-${pid}` : `dvb-${pid}-${number}`, kind: "dvb", language, hardOfHearing };
  }
  const page = (number >> 8 ? number : 0x800 | number).toString(16);
  return { id: `teletext-${pid}-${page}`, kind: "teletext", language, hardOfHearing };
}

/** Turns the packets of one PID into the units of its tracks. */
export class SubtitleStream {
  readonly tracks: SubtitleTrack[];
  readonly #pes = new PesAssembler((payload, ptsTicks) => this.#take(payload, ptsTicks));
  #filters: (DvbPageFilter | TeletextPageFilter)[] | null = null;

  constructor(
    private readonly stream: DeclaredStream,
    private readonly pages: readonly SubtitlePage[],
    private readonly sink: UnitSink,
  ) {
    this.tracks = pages.map((page) => trackOf(stream, page));
  }

  push(packet: Packet): void {
    this.#pes.push(packet);
  }

  reset(): void {
    this.#pes.reset();
    this.#filters = null;
  }

  #take(payload: Uint8Array, ptsTicks: number): void {
    const { stream, pages } = this;
    if (stream.codec === "text") return this.sink(this.tracks[0], payload.slice(), ptsTicks);
    this.#filters ??= pages.map((page) =>
      stream.kind === "subtitle"
        ? new DvbPageFilter(page, pages.length === 1)
        : new TeletextPageFilter(page.number)
    );
    this.#filters.forEach((filter, index) => {
      const unit = filter.take(payload, ptsTicks);
      if (unit) this.sink(this.tracks[index], unit.bytes, unit.ptsTicks);
    });
  }
}
