// Splits what follows #EXTINF or #EXTM3U into attributes and a title, however it is quoted.

/** What may follow a value. */
const END = String.raw`(?=\s*(?:,|$|[\w-]+\s*=))`;
const VALUES = [
  `"([^"]*)"${END}`,
  // With quotes or an apostrophe inside.
  `"([^"]*(?:(?<!=)"[^"=]*"[^"]*){1,4}?)"${END}`,
  `'((?:(?!=').){0,8000}?)'${END}`,
  `"([^"]*)"`,
  `[“”„‘]([^“”]{0,8000}?)[“”’]${END}`,
  String.raw`(?![\w-]+=["'])["']?([^\s,]*)`,
  "()",
];
const ATTRIBUTE = new RegExp(String.raw`[\s,]*([\w-]+)\s*=\s*(?:${VALUES.join("|")})`, "sy");
/** After a comma comes the title, such as "E=mc2", unless it is plainly an attribute. */
const TITLE = /\s*,(?![\s,]*(?:[\w-]+=["'“]|(?:tvg-[\w-]+|group-title)\s*=))/iy;
const WORD = /[\s,]*([^\s,]+)/y;

export interface AttributeLine {
  /** By lower-case name. */
  attributes: Map<string, string>;
  title: string;
  /** The words that are neither an attribute nor rightly the title. */
  unread: string[];
}

export function readAttributes(text: string): AttributeLine {
  const line: AttributeLine = { attributes: new Map(), title: "", unread: [] };
  const lastDelimiter = Math.max(text.lastIndexOf(","), text.lastIndexOf('="'));
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  while (!take(TITLE)) {
    const [, key, ...values] = take(ATTRIBUTE) ?? [];
    if (key) {
      line.attributes.set(key.toLowerCase(), values.join("").trim());
      continue;
    }
    // With no comma to come, the rest is the title.
    const word = at < lastDelimiter && take(WORD);
    if (!word) break;
    line.unread.push(word[1]);
  }
  const rest = text.slice(at).trim();
  line.title = rest;
  // An attribute in the title shows that a quote is missing, or one too many.
  line.unread.push(.../\b(?:tvg-\w+|group-title)=\S*/i.exec(rest) ?? []);
  return line;
}
