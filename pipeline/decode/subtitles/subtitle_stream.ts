import type { SubtitleTrack } from "../../types/subtitle_cue.ts";
import type { Packet } from "../../transport/packets/packet.ts";
import { PayloadQueue } from "../../transport/pes/payload_queue.ts";
import { PesReader, type PesSink } from "../../transport/pes/pes_reader.ts";
import type { DeclaredStream, SubtitlePage } from "../../transport/tables/pmt.ts";
import { DvbPageFilter } from "./dvb_segments.ts";
import { TeletextPageFilter } from "./teletext_page.ts";

const MAX_PES_BYTES = 2 ** 16;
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
export class SubtitleStream implements PesSink {
  readonly tracks: SubtitleTrack[];
  readonly #pes: PesReader = new PesReader("audio", { pesErrors: 0 }, this);
  readonly #payload = new PayloadQueue();
  #filters: (DvbPageFilter | TeletextPageFilter)[] | null = null;
  #ptsTicks = NaN;
  #isIntact = false;

  constructor(
    private readonly stream: DeclaredStream,
    private readonly pages: readonly SubtitlePage[],
    private readonly sink: UnitSink,
  ) {
    this.tracks = pages.map((page) => trackOf(stream, page));
  }

  push(packet: Packet): void {
    this.#pes.push(packet);
    if (this.#pes.complete) this.#finish();
  }

  reset(): void {
    this.#pes.reset();
    this.#filters = null;
    this.#isIntact = false;
  }

  onPesStart(ptsTicks: number): void {
    this.#finish();
    this.#payload.clear();
    this.#ptsTicks = ptsTicks;
    this.#isIntact = true;
  }

  onPayload(packet: Packet, start: number, end: number): void {
    this.#isIntact &&= this.#payload.length + end - start <= MAX_PES_BYTES;
    if (this.#isIntact) this.#payload.append(packet.view, start, end);
  }

  /** The data before the gap is intact. */
  onLoss(): void {
    this.#finish();
  }

  #finish(): void {
    if (!this.#isIntact) return;
    this.#isIntact = false;
    const { stream, pages } = this;
    const payload = this.#payload.bytes.subarray(0, this.#payload.length);
    if (stream.codec === "text") return this.sink(this.tracks[0], payload.slice(), this.#ptsTicks);
    this.#filters ??= pages.map((page) =>
      stream.kind === "subtitle"
        ? new DvbPageFilter(page, pages.length === 1)
        : new TeletextPageFilter(page.number)
    );
    this.#filters.forEach((filter, index) => {
      const unit = filter.take(payload, this.#ptsTicks);
      if (unit) this.sink(this.tracks[index], unit.bytes, unit.ptsTicks);
    });
  }
}
