// All output to the user goes through here, so that text from the air or a file cannot control the terminal.

const CONTROL_CHARACTERS = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export function printable(text: string): string {
  return text.replace(CONTROL_CHARACTERS, "\ufffd");
}

function write(stream: { writeSync(bytes: Uint8Array): number }, text: string): void {
  const bytes = new TextEncoder().encode(text);
  try {
    for (let at = 0; at < bytes.length;) at += stream.writeSync(bytes.subarray(at));
  } catch (error) {
    // The reader, such as `head`, has seen enough.
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  }
}

/** For text that is already safe. */
export function writeError(text: string): void {
  write(Deno.stderr, text);
}

/** For text that is already safe. */
export function writeStandardOutput(text: string): void {
  write(Deno.stdout, text);
}

let copyMessage: ((line: string) => void) | null = null;

/** `listener` is given each line of `say` as well, until the result is disposed of. */
export function copyMessagesTo(listener: (line: string) => void): Disposable {
  copyMessage = listener;
  return { [Symbol.dispose]: (): void => void (copyMessage = null) };
}

/** One line of message or progress, on standard error. */
export function say(line: string): void {
  sayMarked("", line);
}

/** As `say`, behind a control character for the program that reads standard error. */
export function sayMarked(mark: string, line: string): void {
  writeError(`${mark}${printable(line)}\n`);
  copyMessage?.(line);
}

/** A command's result, on standard output. */
export function printLines(lines: string[]): void {
  write(Deno.stdout, lines.map((line) => `${printable(line)}\n`).join(""));
}

function jsonText(value: unknown): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  // JSON has escaped those below a space itself.
  return JSON.stringify(value, null, 2).replace(/[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g, escape);
}

export function printJson(value: unknown): void {
  write(Deno.stdout, `${jsonText(value)}\n`);
}

/** As `printJson` of an object with a text that is too long to be held. `rest` is called after the text's last piece. */
export function printJsonWithText(key: string, pieces: Iterable<string>, rest: () => object): void {
  write(Deno.stdout, `{\n  ${jsonText(key)}: "`);
  for (const piece of pieces) write(Deno.stdout, jsonText(piece).slice(1, -1));
  write(Deno.stdout, `",${jsonText(rest()).slice(1)}\n`);
}

/** As `printJson` of an array that is too long to be held. */
export function printJsonArray(items: Iterable<unknown>): void {
  let [text, isEmpty] = ["[", true];
  for (const item of items) {
    // Inside an array, it comes indented.
    text += (isEmpty ? "" : ",") + jsonText([item]).slice(1, -2);
    isEmpty = false;
    if (text.length < 65_536) continue;
    write(Deno.stdout, text);
    text = "";
  }
  write(Deno.stdout, `${text}${isEmpty ? "" : "\n"}]\n`);
}
