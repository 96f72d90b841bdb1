// Looks for one teletext page in a transport stream, without playing it.
import { YagiError } from "../../base/errors.ts";
import { type KnownService, Multiplex } from "../../transport/multiplex.ts";
import type { Packet } from "../../transport/packets/packet.ts";
import { PacketBacklog } from "../../transport/packets/packet_backlog.ts";
import { PacketReader } from "../../transport/packets/packet_reader.ts";
import type { ServiceSelection } from "../../transport/service.ts";
import { findService } from "../../transport/service_choice.ts";
import type { DeclaredStream } from "../../transport/tables/pmt.ts";
import { Carousel, type Subpage } from "../../transport/teletext/carousel.ts";
import { isViewerPage, LineReader, pagesStreamOf } from "../../transport/teletext/teletext_packets.ts";
import { newTransportCounts } from "../../transport/transport_counts.ts";
import { SDT_WAIT_TICKS } from "../../transport/waits.ts";
import { formatPage, type TeletextPage } from "./format_page.ts";
import { pageText } from "./page_text.ts";

export interface PageRequest {
  number: number;
  /** By default whichever comes first. */
  subpage?: number;
  selection: ServiceSelection;
}

export interface FoundPage {
  page: TeletextPage;
  service: KnownService;
  pid: number;
}

const nameOf = ({ id, name }: KnownService): string => name ? `${id} (${name})` : String(id);

/** Such as "100-104, 200". */
function rangesOf(numbers: number[]): string {
  const shown = numbers.map((number) => Number(number.toString(16)));
  return shown.map((number, index) => {
    const [follows, isFollowed] = [shown[index - 1] === number - 1, shown[index + 1] === number + 1];
    return follows ? (isFollowed ? "" : `-${number}`) : `${index ? ", " : ""}${number}`;
  }).join("");
}

/** It takes the first whole transmission that has any text, or failing that an empty one. */
export class PageFinder {
  readonly #multiplex: Multiplex;
  readonly #packets: PacketReader;
  readonly #backlog: PacketBacklog;
  readonly #carousel = new Carousel((page) => this.#take(page));
  readonly #lines = new LineReader((bytes, at) => this.#carousel.push(bytes, at));
  #chosen: { service: KnownService; stream: DeclaredStream } | null = null;
  #revision = -1;
  #page: TeletextPage | null = null;
  isDone = false;

  constructor(private readonly request: PageRequest) {
    const counts = newTransportCounts();
    this.#multiplex = new Multiplex(counts, request.selection.characterSet);
    this.#backlog = new PacketBacklog(counts);
    this.#packets = new PacketReader(counts, { onPacket: (packet) => this.#onPacket(packet) });
  }

  /** @throws {YagiError} as soon as it is plain that there is no teletext. */
  push(bytes: Uint8Array): void {
    this.#packets.push(bytes);
  }

  /** `searched` is such as "in 60 s". @throws {YagiError} if the page has not come, listing those that have. */
  end(searched: string): FoundPage {
    this.#packets.end();
    if (!this.#chosen) this.#choose(true);
    const { service, stream } = this.#chosen!;
    if (this.#page) return { page: this.#page, service, pid: stream.pid };
    const { number, subpage } = this.request;
    const subpages = this.#carousel.subpagesOf(number).map((page) => page.subpage).sort((a, b) => a - b);
    const numbers = this.#carousel.numbers.filter(isViewerPage);
    const name = number.toString(16);
    let message = `Teletext page ${name} did not come ${searched}: choose from ${rangesOf(numbers)}`;
    if (!numbers.length) {
      message = `Service ${nameOf(service)} lists teletext, but no page came ${searched}: read for longer`;
    } else if (subpages.length && subpage !== undefined) {
      message = `Subpage ${subpage.toString(16)} of teletext page ${name} did not come ${searched}: ` +
        (subpages[0] ? `choose from ${rangesOf(subpages)}` : "it has no subpages");
    }
    throw new YagiError("nothing-to-play", message);
  }

  #onPacket(packet: Packet): void {
    if (this.#chosen) {
      if (packet.pid === this.#chosen.stream.pid) this.#lines.push(packet);
      return;
    }
    this.#multiplex.push(packet);
    this.#backlog.add(packet, this.#multiplex.clock.nowTicks);
    const isLastChance = this.#multiplex.clock.nowTicks >= SDT_WAIT_TICKS;
    if (isLastChance || this.#multiplex.revision !== this.#revision) this.#choose(isLastChance);
  }

  #choose(isLastChance: boolean): void {
    this.#revision = this.#multiplex.revision;
    const { service: wanted, pids = [] } = this.request.selection;
    const content = isLastChance ? this.#multiplex.contentService() : null;
    const services = [...this.#multiplex.listedServices(), ...content ? [content] : []];
    const hinted = services.filter(({ streams }) => streams.some(({ pid }) => pids.includes(pid)));
    const named = wanted === undefined ? undefined : findService(services, wanted);
    const candidates = wanted !== undefined ? (named ? [named] : []) : hinted.length ? hinted : services;
    const hasTeletext = ({ streams }: KnownService): boolean => pagesStreamOf(streams) !== undefined;
    const service = candidates.find((each) => hasTeletext(each) || (each.awaitsPmt && !isLastChance));
    const stream = service && pagesStreamOf(service.streams);
    if (stream) {
      this.#chosen = { service, stream };
      return this.#backlog.forEach((packet) => this.#onPacket(packet));
    }
    if (!isLastChance) return;
    if (wanted !== undefined && !named) {
      const choices = services.length ? `choose from ${services.map(nameOf).join(", ")}` : "none is listed";
      throw new YagiError("unknown-service", `There is no service "${wanted}": ${choices}`);
    }
    const others = services.filter(hasTeletext).map(nameOf).join(", ");
    throw new YagiError(
      "nothing-to-play",
      `${named ? `Service ${nameOf(named)}` : "The source"} has no teletext: ` +
        (others ? `choose from ${others}` : "try another channel"),
    );
  }

  #take(sent: Subpage): void {
    const { number, subpage = sent.subpage } = this.request;
    if (this.isDone || sent.number !== number || sent.subpage !== subpage) return;
    this.#page = formatPage(sent, this.#carousel, this.#chosen!.stream.language) ?? this.#page;
    this.isDone = this.#page !== null && pageText(this.#page).length > 0;
  }
}
