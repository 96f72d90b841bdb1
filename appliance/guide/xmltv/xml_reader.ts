// Reads XML as a stream of tags and texts. `sax` forgives what real files get wrong, but builds every name and value
// a character at a time. So it gets only what `ElementScanner`, which is many times as fast, does not take.
import sax from "sax";
import { CDATA, ElementScanner, END_TAG, START_TAG } from "./element_scanner.ts";

/** Names are in lower case. */
export interface Tag {
  readonly name: string;
  attribute(name: string): string | undefined;
}

export interface XmlHandler {
  /** While it is false, `onText` need not be called. */
  readonly wantsText: boolean;
  onOpen(tag: Tag): void;
  onText(text: string): void;
  onClose(): void;
}

const REFERENCE = /&(?:#(\d+)|#x([\da-f]+)|(\w+));/gi;
const MAX_HELD_CHARACTERS = 16_384;

function isXmlCharacter(code: number): boolean {
  if (code < 0x20) return code === 0x09 || code === 0x0a || code === 0x0d;
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
}

/** As `sax` does it: HTML's names are known, and a reference that means nothing stays as it is. */
function resolveReferences(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(REFERENCE, (whole, decimal, hex, name) => {
    if (name) return sax.ENTITIES[name] ?? sax.ENTITIES[name.toLowerCase()] ?? whole;
    const code = decimal ? Number(decimal) : parseInt(hex, 16);
    return isXmlCharacter(code) ? String.fromCodePoint(code) : whole;
  });
}

/** Few attributes are asked for, so they stay as they are written. */
class ScannedTag implements Tag {
  constructor(
    readonly name: string,
    private readonly text: string,
    private readonly start: number,
    private readonly end: number,
  ) {}

  attribute(name: string): string | undefined {
    const written = this.text.slice(this.start, this.end);
    for (let equals = written.indexOf("="); equals >= 0;) {
      const end = written.indexOf(written[equals + 1], equals + 2);
      const start = equals - name.length;
      if (written.charCodeAt(start - 1) <= 0x20 && written.startsWith(name, start)) {
        return resolveReferences(written.slice(equals + 2, end));
      }
      equals = written.indexOf("=", end);
    }
    return undefined;
  }
}

/** It reads no DTD, so it expands and fetches nothing. The handler's strings may be slices that keep a whole piece. */
export class XmlReader {
  readonly #sax = sax.parser(false, { lowercase: true, noscript: true });
  readonly #scanner = new ElementScanner();
  readonly #recordEnd: RegExp;
  /** The start of a record whose end has not come yet. */
  #held = "";
  /** The lines that `sax` has not seen. */
  #scannedLines = 0;

  /** @param recordNames Elements that a file has very many of. After the end of one, `sax` hands back to the scanner. */
  constructor(private readonly handler: XmlHandler, recordNames: string[]) {
    this.#recordEnd = new RegExp(`</(?:${recordNames.join("|")})>`, "g");
    // sax ignores what follows the root, so a root of our own encloses documents that have been joined into one file.
    this.#sax.write("<yagi-file>");
    this.#sax.onopentag = (
      { name, attributes }: { name: string; attributes: Record<string, string> },
    ): void => handler.onOpen({ name, attribute: (wanted) => attributes[wanted] });
    this.#sax.onclosetag = (): void => handler.onClose();
    this.#sax.ontext = this.#sax.oncdata = (text: string): void => handler.onText(text);
    this.#sax.onerror = (): never => {
      throw new Error(`it is broken at line ${this.line}`);
    };
  }

  /** From 1. Within a well-formed element, the line on which that ends. */
  get line(): number {
    return this.#sax.line + this.#scannedLines + 1;
  }

  /** @throws {Error} with the reason, or what the handler throws. */
  push(piece: string): void {
    // Unlike "+", this makes a flat string.
    const text = [this.#held, piece].join("");
    let at = 0;
    while (true) {
      // In another state, sax is within a tag, a comment or the like.
      const end = this.#sax.state === sax.STATE.TEXT ? this.#scanner.scan(text, at) : -1;
      if (end >= 0) {
        this.#reportScanned(text);
        at = end;
        continue;
      }
      this.#recordEnd.lastIndex = at;
      if (!this.#recordEnd.test(text)) break;
      this.#sax.write(text.slice(at, at = this.#recordEnd.lastIndex));
    }
    this.#held = text.slice(at);
    if (!at || this.#held.length > MAX_HELD_CHARACTERS) this.flush();
  }

  /** Call it after the last piece. @throws as `push` does. */
  flush(): void {
    this.#sax.write(this.#held);
    this.#held = "";
  }

  #reportScanned(text: string): void {
    const { handler } = this;
    const { kinds, starts, ends, names, count, lineFeeds } = this.#scanner;
    if (this.#sax.textNode) this.#sax.flush();
    this.#scannedLines += lineFeeds;
    for (let index = 0; index < count; index++) {
      const kind = kinds[index];
      if (kind === START_TAG) handler.onOpen(new ScannedTag(names[index], text, starts[index], ends[index]));
      else if (kind === END_TAG) handler.onClose();
      else if (handler.wantsText) {
        const written = text.slice(starts[index], ends[index]);
        handler.onText(kind === CDATA ? written : resolveReferences(written));
      }
    }
  }
}
