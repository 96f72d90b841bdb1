// One command a line in, one line of JSON out.
import { sleep } from "../../../pipeline/base/back_off.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { reasonOf } from "../../base/files.ts";
import type { CommandErrorCode, Reply } from "../../commands/results.ts";
import { readLines, writeLine } from "../../base/lines.ts";

export const MAX_LINE_BYTES = 4096;
export const MAX_CLIENTS = 32;
/** Leaves the owner and the group able to read and write. */
const SOCKET_UMASK = 0o117;
/** How long closing waits for answers that are on their way, such as that to `quit`. */
const LAST_ANSWER_MS = 200;

/** Removes a socket that a crash left behind, and nothing else. */
async function makeWay(path: string): Promise<void> {
  const existing = await Deno.lstat(path).catch(() => null);
  if (!existing) {
    return await Deno.mkdir(path.slice(0, path.lastIndexOf("/") + 1) || ".", { recursive: true });
  }
  if (!existing.isSocket) throw new Error("another file has that name");
  try {
    (await Deno.connect({ transport: "unix", path })).close();
  } catch (error) {
    if (error instanceof Deno.errors.ConnectionRefused) return await Deno.remove(path);
    throw error;
  }
  throw new Error("another Yagi is listening there");
}

export class ControlSocket implements AsyncDisposable {
  readonly #clients = new Set<Deno.Conn>();
  readonly #answers = new Set<Promise<void>>();

  private constructor(
    private readonly path: string,
    private readonly listener: Deno.UnixListener,
    private readonly execute: (line: string) => Promise<Reply>,
  ) {
    this.#accept();
  }

  /** @throws {YagiError} */
  static async listen(path: string, execute: (line: string) => Promise<Reply>): Promise<ControlSocket> {
    try {
      await makeWay(path);
      // A chmod afterwards would leave a moment in which anyone could connect.
      const umask = Deno.umask(SOCKET_UMASK);
      try {
        return new ControlSocket(path, Deno.listen({ transport: "unix", path }), execute);
      } finally {
        Deno.umask(umask);
      }
    } catch (cause) {
      throw new YagiError(
        "unwritable",
        `Cannot listen on ${path} (${reasonOf(cause)}): choose another with --control`,
        { cause },
      );
    }
  }

  async #accept(): Promise<void> {
    // A client that goes away, and our own closing, end these with errors that mean nothing.
    try {
      for await (const client of this.listener) this.#serve(client).catch(() => {});
    } catch { /* closed */ }
  }

  async #serve(connection: Deno.Conn): Promise<void> {
    using client = connection;
    const refuse = (code: CommandErrorCode, error: string): Promise<void> =>
      writeLine(client, JSON.stringify({ ok: false, error, code }));
    if (this.#clients.size >= MAX_CLIENTS) {
      return await refuse("busy", `There are ${MAX_CLIENTS} clients already`);
    }
    this.#clients.add(client);
    try {
      for await (const line of readLines(client.readable, MAX_LINE_BYTES)) {
        if (line === null) await refuse("bad-argument", `The line is over ${MAX_LINE_BYTES} bytes`);
        else await this.#answer(client, line);
      }
    } finally {
      this.#clients.delete(client);
    }
  }

  async #answer(client: Deno.Conn, line: string): Promise<void> {
    const answer = this.execute(line).then((reply) => writeLine(client, JSON.stringify(reply)));
    this.#answers.add(answer);
    await answer.finally(() => this.#answers.delete(answer));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.listener.close();
    await Deno.remove(this.path).catch(() => {});
    const timeout = new AbortController();
    await Promise.race([Promise.allSettled(this.#answers), sleep(LAST_ANSWER_MS, timeout.signal)]);
    timeout.abort();
    for (const client of this.#clients) client[Symbol.dispose]();
  }
}
