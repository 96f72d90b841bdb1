import { printable } from "../../base/terminal.ts";

/** Standard output, where on a terminal each update replaces the one before. */
export class MeterOutput {
  readonly live: boolean = Deno.stdout.isTerminal() && Deno.env.get("TERM") !== "dumb";
  #shownLines = 0;

  /** False once nobody reads it any more. */
  show(lines: string[]): boolean {
    let text = lines.map((line) => `${printable(line)}\n`).join("");
    if (this.live) {
      // A line that wrapped or scrolled away would upset the count.
      const { columns, rows } = Deno.consoleSize();
      const fitting = lines.slice(0, (rows || 24) - 1).map((line) =>
        printable(line).slice(0, (columns || 80) - 1)
      );
      text = `${this.#backToTop()}${fitting.map((line) => `${line}\x1b[K\n`).join("")}\x1b[J`;
      this.#shownLines = fitting.length;
    }
    return this.#write(text);
  }

  /** Makes room for a message. */
  erase(): void {
    if (this.#shownLines) this.#write(`${this.#backToTop()}\x1b[J`);
    this.#shownLines = 0;
  }

  #backToTop(): string {
    return this.#shownLines ? `\r\x1b[${this.#shownLines}A` : "";
  }

  #write(text: string): boolean {
    try {
      for (let bytes = new TextEncoder().encode(text); bytes.length;) {
        bytes = bytes.subarray(Deno.stdout.writeSync(bytes));
      }
      return true;
    } catch (error) {
      if (error instanceof Deno.errors.BrokenPipe) return false;
      throw error;
    }
  }
}
