// Reads XML as a stream of tags and texts. `sax` forgives what real files get wrong, but looks at one character at a
// time. So the well-formed records that nearly all of a guide consists of are matched by pattern instead.
import sax from "sax";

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

/** Other names are left to `sax`. */
const NAME = /[a-z][a-z\d_:.-]*/.source;
const SPACE = /[ \t\r\n]/.source;
const ATTRIBUTES = `(?:${SPACE}+${NAME}=(?:"[^"<]*"|'[^'<]*'))*${SPACE}*`;
/** Text, and then: a start tag, with its text and end tag if nothing else is in it; an end tag; or CDATA. */
const TOKEN = new RegExp(
  `([^<]*)<(?:(${NAME})(${ATTRIBUTES})(?:(/)>|>(?:([^<]*)</\\2>)?)|/(${NAME})>|!\\[CDATA\\[(.*?)\\]\\]>)`,
  "sy",
);
const REFERENCE = /&(?:#(\d+)|#x([\da-f]+)|(\w+));/gi;
/** A deeper record is left to `sax`. */
const MAX_RECORD_DEPTH = 8;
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
class MatchedTag implements Tag {
  constructor(readonly name: string, private readonly written: string) {}

  attribute(name: string): string | undefined {
    const { written } = this;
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

/** The matches of `TOKEN` that make up `text`, or null unless it is whole elements whose tags all pair up. */
function tokensOf(text: string): RegExpExecArray[] | null {
  const tokens: RegExpExecArray[] = [];
  const open: string[] = [];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length;) {
    const token = TOKEN.exec(text);
    if (!token) return null;
    const { 2: name, 4: slash, 5: content, 6: endName } = token;
    if (endName && endName !== open.pop()) return null;
    if (name && !slash && content === undefined && open.push(name) > MAX_RECORD_DEPTH) return null;
    tokens.push(token);
  }
  return open.length ? null : tokens;
}

function countLineFeeds(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** It reads no DTD, so it expands and fetches nothing. The handler's strings may be slices that keep a whole piece. */
export class XmlReader {
  readonly #sax = sax.parser(false, { lowercase: true, noscript: true });
  readonly #recordEnd: RegExp;
  /** The start of a record whose end has not come yet. */
  #held = "";
  /** The lines that `sax` has not seen. */
  #matchedLines = 0;

  /** @param recordNames The elements that a file has very many of. They affect only the speed. */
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

  /** From 1. Within a well-formed record, the line on which that ends. */
  get line(): number {
    return this.#sax.line + this.#matchedLines + 1;
  }

  /** @throws {Error} with the reason, or what the handler throws. */
  push(piece: string): void {
    const text = this.#held + piece;
    let at = 0;
    for (this.#recordEnd.lastIndex = 0; this.#recordEnd.test(text); at = this.#recordEnd.lastIndex) {
      this.#read(text.slice(at, this.#recordEnd.lastIndex));
    }
    this.#held = text.slice(at);
    if (!at || this.#held.length > MAX_HELD_CHARACTERS) this.flush();
  }

  /** Call it after the last piece. @throws as `push` does. */
  flush(): void {
    this.#sax.write(this.#held);
    this.#held = "";
  }

  #read(text: string): void {
    // Otherwise sax is within a tag, a comment or the like.
    const tokens = this.#sax.state === sax.STATE.TEXT && tokensOf(text);
    if (!tokens) return void this.#sax.write(text);
    if (this.#sax.textNode) this.#sax.flush();
    this.#matchedLines += countLineFeeds(text);
    const { handler } = this;
    for (const { 1: before, 2: name, 3: attributes, 4: slash, 5: content, 6: endName, 7: data } of tokens) {
      if (before && handler.wantsText) handler.onText(resolveReferences(before));
      if (name) handler.onOpen(new MatchedTag(name, attributes));
      if (content && handler.wantsText) handler.onText(resolveReferences(content));
      if (data) handler.onText(data);
      if (endName || slash || content !== undefined) handler.onClose();
    }
  }
}
