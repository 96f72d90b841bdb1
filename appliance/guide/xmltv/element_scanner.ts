// Finds the tags and texts of one well-formed XML element, without copying any of them.

export const [TEXT, CDATA, START_TAG, END_TAG] = [0, 1, 2, 3];
const MAX_DEPTH = 8;
const [TAB, LINE_FEED, CARRIAGE_RETURN, SPACE, BANG, QUOTE, APOSTROPHE, SLASH, LESS, EQUALS, GREATER] = [
  ..."\t\n\r !\"'/<=>",
].map((character) => character.charCodeAt(0));
const [CDATA_START, CDATA_END] = ["<![CDATA[", "]]>"];
const NAME_SLOTS = 1024;
const FAILED = -1;

function isNameStart(code: number): boolean {
  return code >= 0x61 && code <= 0x7a;
}

/** a to z, digits, and "-.:_". */
function isNamePart(code: number): boolean {
  return isNameStart(code) || (code >= 0x2d && code <= 0x3a && code !== SLASH) || code === 0x5f;
}

/** It takes only the plainest XML: names in lower case, quoted attributes, and no comments or instructions. */
export class ElementScanner {
  /** The tokens of the last scan, from index 0 to `count`. A start tag's span is that of its attributes. */
  readonly kinds: number[] = [];
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly names: string[] = [];
  count = 0;
  lineFeeds = 0;
  /** By a hash. Names that are made only once are also quick to compare. */
  readonly #knownNames = new Array<string>(NAME_SLOTS).fill("");
  readonly #open = new Array<string>(MAX_DEPTH).fill("");

  /** Scans the text at `from` and the element after it. Returns where that ends, or -1 if it is not whole and plain. */
  scan(text: string, from: number): number {
    this.count = this.lineFeeds = 0;
    let depth = 0;
    let at = from;
    do {
      const tagAt = this.#find(LESS, text, at);
      if (tagAt === FAILED || tagAt + 1 === text.length) return FAILED;
      if (tagAt > at) this.#add(TEXT, at, tagAt, "");
      const first = text.charCodeAt(tagAt + 1);
      if (first === SLASH) at = depth ? this.#endTag(text, tagAt + 2, this.#open[--depth]) : FAILED;
      else if (first === BANG) at = this.#cdata(text, tagAt);
      else if (isNameStart(first) && depth < MAX_DEPTH) {
        at = this.#startTag(text, tagAt + 1);
        if (at !== FAILED && this.kinds[this.count - 1] === START_TAG) {
          this.#open[depth++] = this.names[this.count - 1];
        }
      } else return FAILED;
    } while (depth && at !== FAILED);
    return at;
  }

  #add(kind: number, start: number, end: number, name: string): void {
    this.kinds[this.count] = kind;
    this.starts[this.count] = start;
    this.ends[this.count] = end;
    this.names[this.count++] = name;
  }

  #find(wanted: number, text: string, from: number): number {
    for (let at = from; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === wanted) return at;
      if (code === LINE_FEED) this.lineFeeds++;
    }
    return FAILED;
  }

  // Each of these returns where its token ends.

  #endTag(text: string, at: number, name: string): number {
    const end = at + name.length;
    if (end >= text.length || text.charCodeAt(end) !== GREATER || !text.startsWith(name, at)) return FAILED;
    this.#add(END_TAG, at, end, name);
    return end + 1;
  }

  #cdata(text: string, at: number): number {
    const end = text.startsWith(CDATA_START, at) ? text.indexOf(CDATA_END, at) : FAILED;
    if (end === FAILED) return FAILED;
    this.#add(CDATA, at + CDATA_START.length, end, "");
    while (at < end) if (text.charCodeAt(at++) === LINE_FEED) this.lineFeeds++;
    return end + CDATA_END.length;
  }

  #startTag(text: string, from: number): number {
    let at = from;
    let hash = 0;
    for (; at < text.length && isNamePart(text.charCodeAt(at)); at++) {
      hash = (hash * 31 + text.charCodeAt(at)) % NAME_SLOTS;
    }
    let name = this.#knownNames[hash];
    if (name.length !== at - from || !text.startsWith(name, from)) {
      // A property's name is interned, and is no slice of `text`.
      name = this.#knownNames[hash] = Object.keys({ [text.slice(from, at)]: 0 })[0];
    }
    const attributesAt = at;
    for (let isSpaced = false; at !== FAILED && at < text.length;) {
      const code = text.charCodeAt(at);
      if (code === GREATER || code === SLASH) {
        this.#add(START_TAG, attributesAt, at, name);
        if (code === GREATER) return at + 1;
        this.#add(END_TAG, at, at, name);
        return text.startsWith(">", at + 1) ? at + 2 : FAILED;
      }
      if (code === LINE_FEED) this.lineFeeds++;
      const isSpace = code === SPACE || code === LINE_FEED || code === CARRIAGE_RETURN || code === TAB;
      at = isSpace ? at + 1 : isSpaced && isNameStart(code) ? this.#attribute(text, at) : FAILED;
      isSpaced = isSpace;
    }
    return FAILED;
  }

  #attribute(text: string, at: number): number {
    while (at < text.length && isNamePart(text.charCodeAt(at))) at++;
    if (at + 1 >= text.length || text.charCodeAt(at) !== EQUALS) return FAILED;
    const quote = text.charCodeAt(at + 1);
    const end = quote === QUOTE || quote === APOSTROPHE ? this.#find(quote, text, at + 2) : FAILED;
    return end === FAILED ? FAILED : end + 1;
  }
}
