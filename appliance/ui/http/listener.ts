// Carries requests between TCP and a fetch handler, within limits.
// It stands on node:http because Deno.serve can neither count, time out nor close a single connection.
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { YagiError } from "../../../pipeline/base/errors.ts";
import { formatAddress, type ListenAddress } from "../../base/listen_address.ts";
import type { Grant } from "../../core/token_store.ts";
import { errorResponse, HttpError } from "./errors.ts";
import type { Limits } from "./limits.ts";
import type { Exchange } from "./route.ts";

export type Handler = (request: Request, exchange: Exchange) => Response | Promise<Response>;

const LISTEN_FAILURES: Record<string, string> = {
  EADDRINUSE: "another program uses that port",
  EACCES: "a port below 1024 needs a privilege",
  EADDRNOTAVAIL: "this machine does not have that address",
};

interface Connection {
  /** Runs while a request is awaited. */
  deadline?: ReturnType<typeof setTimeout>;
  /** The answers in progress, each with its token once that has been checked. */
  answers: Map<AbortController, Grant | null>;
}

function readBody(incoming: IncomingMessage, maxBytes: number): Promise<Blob> {
  return new Promise((resolve, reject) => {
    const refuse = (): void =>
      reject(new HttpError(413, "too-large", `The body is over ${maxBytes} bytes`, { connection: "close" }));
    if (Number(incoming.headers["content-length"]) > maxBytes) return refuse();
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    let bytes = 0;
    incoming.on("data", (chunk) => (bytes += chunk.length) > maxBytes ? refuse() : chunks.push(chunk));
    incoming.on("end", () => resolve(new Blob(chunks))).on("error", reject);
  });
}

function toRequest({ method, url = "", headers }: IncomingMessage, body: Blob, signal: AbortSignal): Request {
  try {
    if (!url.startsWith("/") || !/^[\w.:[\]-]+$/.test(headers.host ?? "")) throw new TypeError();
    return new Request(`http://${headers.host}${url}`, {
      method,
      headers: Object.entries(headers).map(([name, value]) => [name, String(value)]),
      body: method === "POST" ? body : null,
      signal,
    });
  } catch {
    throw new HttpError(400, "bad-request", "The request needs a usual method, a path and a Host header");
  }
}

/** Reads the body only as fast as the client takes it. */
async function send(
  response: Response,
  outgoing: ServerResponse,
  signal: AbortSignal,
  stalledWriteMs: number,
): Promise<void> {
  const reader = response.body?.getReader();
  let resume = (): void => {};
  const cancel = (): void => {
    reader?.cancel().catch(() => {});
    resume();
  };
  if (signal.aborted) return cancel();
  signal.addEventListener("abort", cancel);
  outgoing.writeHead(response.status, Object.fromEntries(response.headers));
  if (reader) outgoing.flushHeaders();
  while (reader) {
    const { done, value } = await reader.read();
    if (signal.aborted) return;
    if (done) break;
    const timeout = setTimeout(() => outgoing.destroy(), stalledWriteMs);
    // Until it has been written, not merely queued: a body may free a chunk when it is asked for the next.
    await new Promise<void>((resolve) => {
      resume = resolve;
      outgoing.write(value, () => resolve());
    });
    clearTimeout(timeout);
  }
  outgoing.end();
}

export class Listener implements AsyncDisposable {
  readonly #server: ReturnType<typeof createServer>;
  /** Oldest first. */
  readonly #connections = new Map<Socket, Connection>();

  private constructor(private readonly handler: Handler, private readonly limits: Limits) {
    // Node's own timeouts poll, so each connection has a timer instead.
    const options = { maxHeaderSize: limits.headerBytes, connectionsCheckingInterval: 2 ** 30 };
    this.#server = createServer(options, (incoming, outgoing) => {
      this.#answer(incoming, outgoing).catch(() => outgoing.destroy());
    });
    this.#server.on("connection", (socket) => this.#accept(socket));
  }

  /** @throws {YagiError} */
  static async listen(address: ListenAddress, handler: Handler, limits: Limits): Promise<Listener> {
    const listener = new Listener(handler, limits);
    await new Promise<void>((resolve, reject) => {
      listener.#server.on("error", (cause: Error & { code?: string }) => {
        const reason = LISTEN_FAILURES[cause.code ?? ""] ?? cause.message;
        const message = `Cannot listen on ${
          formatAddress(address)
        } (${reason}): choose another with --listen`;
        reject(new YagiError("network", message, { cause }));
      }).listen(address.port, address.host, resolve);
    });
    return listener;
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  #accept(socket: Socket): void {
    if (this.#connections.size >= this.limits.connections) {
      // One that is serving no token makes way, so that strangers cannot keep paired devices out.
      const spare = this.#connections.entries().find(([, { answers }]) =>
        answers.values().every((grant) => grant === null)
      );
      this.#hangUp(spare?.[0] ?? socket);
      if (!spare) return;
    }
    this.#connections.set(socket, { answers: new Map() });
    socket.on("close", () => this.#hangUp(socket));
    // Finds a phone that has left the network in mid-stream.
    socket.setKeepAlive(true, 60_000);
    this.#awaitRequest(socket);
  }

  #awaitRequest(socket: Socket): void {
    const connection = this.#connections.get(socket);
    if (!connection) return;
    clearTimeout(connection.deadline);
    connection.deadline = setTimeout(() => this.#hangUp(socket), this.limits.requestMs);
  }

  #hangUp(socket: Socket): void {
    const connection = this.#connections.get(socket);
    this.#connections.delete(socket);
    socket.destroy();
    clearTimeout(connection?.deadline);
    for (const answer of connection?.answers.keys() ?? []) answer.abort();
  }

  async #answer(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const { socket } = incoming;
    const connection = this.#connections.get(socket);
    if (!connection) return;
    const { answers } = connection;
    // Pipelining would let one connection hold any number of streams.
    if (answers.size > 1) return this.#hangUp(socket);
    const answer = new AbortController();
    const { signal } = answer;
    answers.set(answer, null);
    outgoing.on("finish", () => {
      answers.delete(answer);
      if (!answers.size) this.#awaitRequest(socket);
    });
    let response: Response;
    try {
      const request = toRequest(incoming, await readBody(incoming, this.limits.bodyBytes), signal);
      response = await this.handler(request, {
        remoteAddress: socket.remoteAddress ?? "",
        signal,
        hangUp: () => answers.has(answer) && this.#hangUp(socket),
        admit: (grant) => {
          if (grant?.role === "watch") this.#checkShare(grant.id);
          answers.set(answer, grant);
          clearTimeout(connection.deadline);
        },
      });
    } catch (error) {
      response = errorResponse(error);
    }
    await send(response, outgoing, signal, this.limits.stalledWriteMs);
  }

  #checkShare(tokenId: number): void {
    const watching = [...this.#connections.values()].flatMap(({ answers }) => [...answers.values()])
      .filter((grant) => grant?.role === "watch");
    const own = watching.filter((grant) => grant!.id === tokenId);
    if (watching.length < this.limits.watchAnswers && own.length < this.limits.watchAnswersPerToken) return;
    throw new HttpError(503, "busy", "Too many streams are open: close one", { connection: "close" });
  }

  /** Ends every answer that is being given to this token. */
  hangUpOn(tokenId: number): void {
    for (const [socket, { answers }] of this.#connections) {
      if (answers.values().some((grant) => grant?.id === tokenId)) this.#hangUp(socket);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    for (const socket of this.#connections.keys()) this.#hangUp(socket);
    await closed;
  }
}
