import sax from "sax";
import { inBestLanguage } from "../../../pipeline/transport/guide/findings.ts";
import { ageOfLabel, ratedFor } from "../../../pipeline/transport/guide/ratings.ts";
import { withoutControlCodes } from "../../../pipeline/transport/text.ts";

const MAX_DEPTH = 32;
const MAX_TEXTS = 64;
const MAX_CHARACTERS: Record<string, number> = {
  "display-name": 256,
  title: 256,
  "sub-title": 1024,
  desc: 8192,
  rating: 64,
};

export interface XmltvProgramme {
  channelId: string;
  /** As written. Either may be empty. */
  start: string;
  stop: string;
  title: string;
  summary: string;
  description: string;
  minimumAge?: number;
}

export interface XmltvSink {
  onChannel(id: string, names: string[]): void;
  onProgramme(programme: XmltvProgramme): void;
}

interface Tag {
  name: string;
  attributes: Record<string, string | undefined>;
}

interface Text {
  name: string;
  language: string;
  text: string;
}

const WINDOWS_1252 = new TextDecoder("windows-1252");

/** Mends references that were escaped twice, that give half a surrogate pair, or that count in Windows-1252. */
function mendReferences(text: string): string {
  return text.replace(/&(?:amp;)*(?:#(\d{1,7})|#x([\da-f]{1,6})|(\w+));/gi, (whole, decimal, hex, name) => {
    if (name) return Object.hasOwn(sax.ENTITIES, name) ? sax.ENTITIES[name] : whole;
    const code = decimal ? Number(decimal) : parseInt(hex, 16);
    return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  })
    // 0x86 and 0x87 are more often DVB's marks of emphasis than daggers.
    .replace(/[\x80-\x85\x88-\x9f]/g, (code) => WINDOWS_1252.decode(Uint8Array.of(code.charCodeAt(0))));
}

function tidy({ name, text }: Text): string {
  const lines = mendReferences(text).split("\n").map((line) =>
    withoutControlCodes(line.replace(/\s+/g, " ")).trim()
  ).filter(
    Boolean,
  );
  return lines.join(name === "desc" ? "\n" : " ").slice(0, MAX_CHARACTERS[name]).toWellFormed();
}

/** Forgives what real files get wrong, such as a bare "&". It reads no DTD, so it expands and fetches nothing. */
export class XmltvParser {
  readonly #parser = sax.parser(false, { lowercase: true, noscript: true });
  readonly #open: Tag[] = [];
  #texts: Text[] = [];
  /** The open channel or programme. */
  #item: Tag | null = null;
  #current: (Text & { tag: Tag }) | null = null;
  #hasRoot = false;

  constructor(private readonly sink: XmltvSink, private readonly languages: readonly string[] = []) {
    // sax ignores what follows the root, so a root of our own encloses guides that have been joined into one file.
    this.#parser.write("<yagi-file>");
    this.#parser.onopentag = (tag: Tag): void => this.#enter(tag);
    this.#parser.onclosetag = (): void => this.#leave();
    this.#parser.ontext = this.#parser.oncdata = (text: string): void => {
      if (this.#current && this.#current.text.length < 2 * MAX_CHARACTERS.desc) this.#current.text += text;
    };
    this.#parser.onerror = (): never => {
      throw new Error(`it is broken at line ${this.#parser.line + 1}`);
    };
  }

  /** @throws {Error} with the reason. */
  push(text: string): void {
    this.#parser.write(text);
  }

  /** @throws {Error} with the reason. */
  end(): void {
    if (!this.#hasRoot) throw new Error("it is not XMLTV");
    if (this.#item || this.#open.some(({ name }) => name === "tv")) throw new Error("it is cut short");
  }

  #enter(tag: Tag): void {
    const { name, attributes } = tag;
    if (!this.#hasRoot && name !== "tv") throw new Error("it is not XMLTV");
    this.#hasRoot = true;
    if (this.#open.push(tag) > MAX_DEPTH) {
      throw new Error(`it is nested too deeply at line ${this.#parser.line + 1}`);
    }
    if (name === "channel" || name === "programme") {
      // The one before may lack its end tag.
      this.#endItem();
      this.#item = tag;
    } else if (this.#item && this.#open.at(-2) === this.#item && Object.hasOwn(MAX_CHARACTERS, name)) {
      const language = (attributes.lang ?? "").split(/[-_]/)[0].toLowerCase();
      if (this.#texts.length < MAX_TEXTS) this.#current = { tag, name, language, text: "" };
    } else if (this.#current && name === "br") this.#current.text += "\n";
  }

  #leave(): void {
    const tag = this.#open.pop();
    if (this.#current && tag === this.#current.tag) {
      this.#texts.push({ ...this.#current, text: tidy(this.#current) });
      this.#current = null;
    }
    if (tag === this.#item) this.#endItem();
  }

  #endItem(): void {
    if (!this.#item) return;
    const { name, attributes: { id, channel = "", start = "", stop = "" } } = this.#item;
    const texts = this.#texts;
    this.#item = this.#current = null;
    this.#texts = [];
    const all = (wanted: string): Text[] => texts.filter(({ name, text }) => name === wanted && text);
    const best = (wanted: string): string => inBestLanguage(all(wanted), this.languages)[0]?.text ?? "";
    if (name === "channel" && id !== undefined) {
      this.sink.onChannel(
        id.trim(),
        all("display-name").map(({ text }) => text),
      );
    }
    if (name !== "programme") return;
    this.sink.onProgramme({
      channelId: channel.trim(),
      start,
      stop,
      title: best("title"),
      summary: best("sub-title"),
      description: best("desc"),
      ...ratedFor(all("rating").map(({ text }) => ageOfLabel(text))),
    });
  }
}
