// Removes private data from free text, such as a log, before it is stored or put in a bug report.

const HEX_PAIR = "[0-9a-f]{2}";

/** In order. Each errs towards taking too much. */
const RULES: [RegExp, string][] = [
  // A complaint about a line of a file quotes that line.
  [/((?::|\bline )\d+: [^"]*)".*/g, '$1"…"'],
  // All of a URL: some providers put the account in the path, and some in the host's name.
  [/"([a-z][\w+.-]{0,30}:\/\/)[^"]*"/gi, '"$1…"'],
  [/:\/\/\S*/g, "://…"],
  // One that lacks its scheme.
  [/(?<=^|[\s"])(?:[\w-]+\.)+(?:[a-z]{2,}|\d+\.\d+\.\d+)(?::\d+)?\/[^\s"]+/gi, "…"],
  // The kernel's video=HDMI-A-1:1920x1080@60 only looks like user:password@host.
  [/(?<=^|[\s"])(?!video=[\w-]+:\d+x\d+)(?=[^\s":]+:[^\s"@]+@|[^\s"?]*\?[^\s"=]+=)[^\s"]+/g, "…"],
  [
    /\b(authorization|cookie|password|passwd|secret|token|api[-_]?key|serial[ _-]?(?:number|no)?|uniq)( ?[:=]).*/gi,
    "$1$2 …",
  ],
  [/\bBearer \S+/g, "Bearer …"],
  // MAC and Bluetooth addresses, UUIDs, and machine ids.
  [new RegExp(`(?<![0-9a-f])${HEX_PAIR}([:_-])${HEX_PAIR}(?:\\1${HEX_PAIR}){4,}`, "gi"), "…"],
  [/\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b|[0-9a-f]{24,}/gi, "…"],
];

/** Takes out whatever has the form of an address, a credential or an identifier. */
export function redact(line: string): string {
  return RULES.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), line);
}
