import sax from "sax";
import { inBestLanguage } from "../../../pipeline/transport/guide/findings.ts";
import { withoutControlCodes } from "../../../pipeline/transport/text.ts";
import { parseXmltvTime } from "./xmltv_time.ts";

const MAX_DEPTH = 32;
const MAX_TEXTS = 64;
const MAX_CHARACTERS: Record<string, number> = {
  "display-name": 256,
  title: 256,
  "sub-title": 1024,
  desc: 8192,
};

export interface XmltvProgramme {
  channelId: string;
  /** Either is NaN if it is missing or no time. */
  startMs: number;
  stopMs: number;
  title: string;
  summary: string;
  description: string;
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

function tidy({ name, text }: Text): string {
  const lines = text.split("\n").map((line) => withoutControlCodes(line.replace(/\s+/g, " ")).trim()).filter(
    Boolean,
  );
  return lines.join(name === "desc" ? "\n" : " ").slice(0, MAX_CHARACTERS[name]).toWellFormed();
}

/** Forgives what real files get wrong, such as a bare "&". It reads no DTD, so it expands and fetches nothing. */
export class XmltvParser {
  readonly #parser = sax.parser(false, { lowercase: true, noscript: true });
  readonly #open: Tag[] = [];
  #texts: Text[] = [];
  #current: Text | null = null;
  #hasRoot = false;

  constructor(private readonly sink: XmltvSink, private readonly languages: readonly string[] = []) {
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
    if (this.#open.length) throw new Error("it is cut short");
  }

  #enter(tag: Tag): void {
    const { name, attributes } = tag;
    if (!this.#hasRoot && name !== "tv") throw new Error("it is not XMLTV");
    this.#hasRoot = true;
    if (this.#open.push(tag) > MAX_DEPTH) {
      throw new Error(`it is nested too deeply at line ${this.#parser.line + 1}`);
    }
    if (this.#open.length === 2) this.#texts = [];
    if (this.#open.length === 3 && Object.hasOwn(MAX_CHARACTERS, name) && this.#texts.length < MAX_TEXTS) {
      this.#current = { name, language: (attributes.lang ?? "").split(/[-_]/)[0].toLowerCase(), text: "" };
    } else if (this.#current && name === "br") this.#current.text += "\n";
  }

  #leave(): void {
    const { name, attributes: { id, channel = "", start = "", stop = "" } } = this.#open.pop()!;
    if (this.#open.length === 2 && this.#current) {
      this.#texts.push({ ...this.#current, text: tidy(this.#current) });
      this.#current = null;
    }
    if (this.#open.length !== 1) return;
    const all = (wanted: string): Text[] => this.#texts.filter(({ name, text }) => name === wanted && text);
    const best = (wanted: string): string => inBestLanguage(all(wanted), this.languages)[0]?.text ?? "";
    if (name === "channel" && id !== undefined) {
      this.sink.onChannel(
        id,
        all("display-name").map(({ text }) => text),
      );
    }
    if (name !== "programme") return;
    this.sink.onProgramme({
      channelId: channel,
      startMs: parseXmltvTime(start),
      stopMs: parseXmltvTime(stop),
      title: best("title"),
      summary: best("sub-title"),
      description: best("desc"),
    });
  }
}
