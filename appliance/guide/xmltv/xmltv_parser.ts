import sax from "sax";
import { inBestLanguage } from "../../../pipeline/transport/guide/findings.ts";
import { ageOfLabel, ratedFor } from "../../../pipeline/transport/guide/ratings.ts";
import { withoutControlCodes } from "../../../pipeline/transport/text.ts";
import { type Tag, type XmlHandler, XmlReader } from "./xml_reader.ts";

const MAX_DEPTH = 32;
const MAX_TEXTS = 64;
const MAX_CHARACTERS = new Map([
  ["display-name", 256],
  ["title", 256],
  ["sub-title", 1024],
  ["desc", 8192],
  ["rating", 64],
]);
/** Of one text as it is written, before it is tidied. */
const MAX_RAW_CHARACTERS = 16_384;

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

interface Text {
  tag: Tag;
  text: string;
}

/** Most texts need no tidying: they have no reference, no two spaces, and only letters, signs and plain spaces. */
const MAY_BE_UNTIDY =
  /[^ -~\xa1-\u167f\u1e00-\u1fff\u2010-\u2027\u20a0-\u2fff\u3001-\ud7ff\uff01-\uffef]| {2}|&#?\w+;/;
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

function tidy({ tag: { name }, text }: Text): string {
  const maxCharacters = MAX_CHARACTERS.get(name);
  if (!MAY_BE_UNTIDY.test(text)) return text.trim().slice(0, maxCharacters);
  const lines = mendReferences(text).split("\n")
    .map((line) => withoutControlCodes(line.replace(/\s+/g, " ")).trim())
    .filter(Boolean);
  return lines.join(name === "desc" ? "\n" : " ").slice(0, maxCharacters).toWellFormed();
}

/** Finds the channels and programmes. Its strings may be slices that keep a whole piece in memory. */
export class XmltvParser implements XmlHandler {
  readonly #reader: XmlReader = new XmlReader(this, ["programme", "channel"]);
  readonly #open: Tag[] = [];
  /** Of the open item, tidied. */
  #texts: Text[] = [];
  /** The open channel or programme. */
  #item: Tag | null = null;
  #current: Text | null = null;
  #hasRoot = false;

  constructor(private readonly sink: XmltvSink, private readonly languages: readonly string[] = []) {}

  /** @throws {Error} with the reason. */
  push(text: string): void {
    this.#reader.push(text);
  }

  /** @throws {Error} with the reason. */
  end(): void {
    this.#reader.flush();
    if (!this.#hasRoot) throw new Error("it is not XMLTV");
    if (this.#item || this.#open.some(({ name }) => name === "tv")) throw new Error("it is cut short");
  }

  get wantsText(): boolean {
    return this.#current !== null;
  }

  onText(text: string): void {
    if (this.#current && this.#current.text.length < MAX_RAW_CHARACTERS) this.#current.text += text;
  }

  onOpen(tag: Tag): void {
    const { name } = tag;
    if (!this.#hasRoot && name !== "tv") throw new Error("it is not XMLTV");
    this.#hasRoot = true;
    if (this.#open.push(tag) > MAX_DEPTH) {
      throw new Error(`it is nested too deeply at line ${this.#reader.line}`);
    }
    if (name === "channel" || name === "programme") {
      // The one before may lack its end tag.
      this.#endItem();
      this.#item = tag;
    } else if (this.#item && this.#open.at(-2) === this.#item && MAX_CHARACTERS.has(name)) {
      if (this.#texts.length < MAX_TEXTS) this.#current = { tag, text: "" };
    } else if (this.#current && name === "br") this.#current.text += "\n";
  }

  onClose(): void {
    const tag = this.#open.pop();
    if (this.#current && tag === this.#current.tag) {
      this.#texts.push({ tag, text: tidy(this.#current) });
      this.#current = null;
    }
    if (tag === this.#item) this.#endItem();
  }

  #textsNamed(name: string): Text[] {
    return this.#texts.filter(({ tag, text }) => text && tag.name === name);
  }

  #inBestLanguage(name: string): string {
    const texts = this.#textsNamed(name);
    if (texts.length < 2) return texts[0]?.text ?? "";
    const versions = texts.map(({ tag, text }) => ({
      text,
      language: (tag.attribute("lang") ?? "").split(/[-_]/)[0].toLowerCase(),
    }));
    return inBestLanguage(versions, this.languages)[0].text;
  }

  #endItem(): void {
    const item = this.#item;
    if (!item) return;
    this.#item = this.#current = null;
    if (item.name === "programme") {
      const ages = this.#textsNamed("rating").map(({ text }) => ageOfLabel(text));
      this.sink.onProgramme({
        channelId: item.attribute("channel")?.trim() ?? "",
        start: item.attribute("start") ?? "",
        stop: item.attribute("stop") ?? "",
        title: this.#inBestLanguage("title"),
        summary: this.#inBestLanguage("sub-title"),
        description: this.#inBestLanguage("desc"),
        minimumAge: ratedFor(ages).minimumAge,
      });
    } else {
      const id = item.attribute("id");
      const names = this.#textsNamed("display-name").map(({ text }) => text);
      if (id !== undefined) this.sink.onChannel(id.trim(), names);
    }
    this.#texts = [];
  }
}
