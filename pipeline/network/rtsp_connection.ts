// One TCP connection to an RTSP server.
import { connect as connectTcp, isIP, type Socket } from "node:net";
import { YagiError } from "../base/errors.ts";
import { unlessAborted } from "../base/unless_aborted.ts";
import { type RtspMessage, RtspReader } from "../transport/rtp/rtsp_reader.ts";
import { socketError } from "./socket_error.ts";

export type RtspAnswer = Extract<RtspMessage, { kind: "response" }>;

export interface RtspHandlers {
  /** Interleaved RTP or RTCP. The bytes may be kept. */
  onData?: (channel: number, bytes: Uint8Array) => void;
  /** The server has closed the connection, or broken it. */
  onClose?: (error: YagiError) => void;
}

/** A server that reads nothing cannot make us queue answers and reports without end. */
const MAX_UNSENT_BYTES = 2 ** 20;
/** What servers ask in order to see that we are still there. */
const PING_METHODS = ["OPTIONS", "GET_PARAMETER", "SET_PARAMETER"];

export function portOf(url: URL): number {
  return Number(url.port) || (url.protocol === "rtsps:" ? 322 : 554);
}

async function openSocket(url: URL): Promise<Socket> {
  const address = { host: url.hostname.replace(/^\[|\]$/g, ""), port: portOf(url) };
  if (url.protocol !== "rtsps:") return connectTcp(address);
  const servername = isIP(address.host) ? undefined : address.host;
  const ca = await (await import("./http_transport.ts")).certificateAuthorities();
  return (await import("node:tls")).connect({ ...address, servername, ca });
}

export class RtspConnection implements Disposable {
  readonly #awaited = new Map<number, PromiseWithResolvers<RtspAnswer>>();
  readonly #connected = Promise.withResolvers<void>();
  #sequence = 0;
  #failure: YagiError | null = null;
  #serverAddress = "";

  private constructor(
    private readonly socket: Socket,
    private readonly name: string,
    private readonly handlers: RtspHandlers,
  ) {
    const reader = new RtspReader(name);
    socket.setNoDelay(true);
    socket.once("encrypted" in socket ? "secureConnect" : "connect", () => {
      this.#serverAddress = socket.remoteAddress!;
      this.#connected.resolve();
    });
    socket.on("data", (chunk: Uint8Array) => {
      try {
        // A Buffer's `slice` does not copy.
        for (const message of reader.read(new Uint8Array(chunk))) this.#onMessage(message);
      } catch (error) {
        this.#fail(error instanceof YagiError ? error : socketError(name, error));
      }
    });
    socket.on("error", (error: Error) => this.#fail(socketError(name, error)));
    socket.on(
      "close",
      () => this.#fail(new YagiError("network", `${name} closed the connection: check the server`)),
    );
  }

  /** @throws {YagiError} or the reason of `signal`. */
  static async open(
    url: URL,
    name: string,
    handlers: RtspHandlers,
    signal: AbortSignal,
  ): Promise<RtspConnection> {
    using onFailure = new DisposableStack();
    const connection = onFailure.use(new RtspConnection(await openSocket(url), name, handlers));
    await unlessAborted(connection.#connected.promise, signal);
    onFailure.move();
    return connection;
  }

  get serverAddress(): string {
    return this.#serverAddress;
  }

  get isOpen(): boolean {
    return !this.#failure;
  }

  /** @throws {YagiError} or the reason of `signal`. */
  async request(
    method: string,
    target: string,
    headers: Record<string, string>,
    signal: AbortSignal,
  ): Promise<RtspAnswer> {
    signal.throwIfAborted();
    if (this.#failure) throw this.#failure;
    const sequence = ++this.#sequence;
    const answer = Promise.withResolvers<RtspAnswer>();
    this.#awaited.set(sequence, answer);
    this.#writeHead(`${method} ${target} RTSP/1.0`, { CSeq: String(sequence), ...headers });
    return await unlessAborted(answer.promise, signal).finally(() => this.#awaited.delete(sequence));
  }

  sendData(channel: number, bytes: Uint8Array): void {
    this.#write(Uint8Array.of(0x24, channel, bytes.length >> 8, bytes.length, ...bytes));
  }

  #writeHead(first: string, headers: Record<string, string>): void {
    const lines = [first, ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`), "", ""];
    this.#write(lines.map((line) => line.replace(/[\r\n]/g, " ")).join("\r\n"));
  }

  #write(data: Uint8Array | string): void {
    if (!this.#failure && this.socket.writableLength < MAX_UNSENT_BYTES) this.socket.write(data, "latin1");
  }

  #onMessage(message: RtspMessage): void {
    if (this.#failure) return;
    if (message.kind === "data") return this.handlers.onData?.(message.channel, message.bytes);
    const sequence = parseInt(message.headers.get("cseq") ?? "");
    if (message.kind === "response") {
      // Some servers leave the number out of their refusals.
      this.#awaited.get(Number.isNaN(sequence) ? this.#sequence : sequence)?.resolve(message);
    } else {
      const status = PING_METHODS.includes(message.method) ? "200 OK" : "501 Not Implemented";
      this.#writeHead(`RTSP/1.0 ${status}`, { CSeq: String(sequence || 0) });
    }
  }

  #fail(error: YagiError): void {
    if (this.#close(error) && this.#serverAddress) this.handlers.onClose?.(error);
  }

  /** False if it was closed already. */
  #close(error: YagiError): boolean {
    if (this.#failure) return false;
    this.#failure = error;
    this.socket.destroy();
    for (const { reject } of [this.#connected, ...this.#awaited.values()]) reject(error);
    return true;
  }

  [Symbol.dispose](): void {
    this.#close(new YagiError("network", `The connection to ${this.name} has been closed: open it again`));
  }
}
