// RTSP requests through redirects and demands for a password. It decides which server gets the password.
import { YagiError } from "../base/errors.ts";
import { SerialQueue } from "../base/serial_queue.ts";
import type { Credentials } from "./authorisation.ts";
import { portOf, type RtspAnswer, RtspConnection, type RtspHandlers } from "./rtsp_connection.ts";
import { credentialsOf } from "./url_credentials.ts";
import { nameOf } from "./url_name.ts";

const MAX_REDIRECTS = 5;
const REDIRECT_STATUSES = [301, 302, 303, 307];
const ANSWER_TIMEOUT_MS = 10_000;

const PASSWORD_REMEDY = "give a user and password that it accepts, as in rtsp://user:password@host/";
/** Our own words, since the server's may repeat a password. */
const STATUSES: Record<number, string> = {
  401: `Unauthorized: ${PASSWORD_REMEDY}`,
  403: `Forbidden: ${PASSWORD_REMEDY}`,
  404: "Not Found: check the URL, and that the stream is running",
  453: "Not Enough Bandwidth: stop another of the server's streams",
  454: "Session Not Found: check the server",
  461: "Unsupported Transport: let the server send over UDP or TCP",
  503: "Service Unavailable: check that the server is running and has a free tuner",
};

export interface RtspClientOptions extends RtspHandlers {
  /** For connecting, and for each answer. */
  timeoutMs?: number;
}

export interface RtspResponse extends RtspAnswer {
  /** What was asked for in the end, without a password. */
  url: URL;
}

/** `URL.origin` is "null" for RTSP. */
const serverOf = (url: URL): string => `${url.protocol}//${url.hostname.toLowerCase()}:${portOf(url)}`;

function withoutPassword(url: URL): URL {
  return new URL(`${url.protocol}//${url.host}${url.pathname}${url.search}`);
}

/**
 * Every request goes to one server, whatever host its URL names: cameras behind NAT name their private address.
 * Only a redirect changes the server. A connection that the server has closed is opened again.
 */
export class RtspClient implements Disposable {
  /** For messages. */
  readonly name: string;
  readonly #queue = new SerialQueue();
  readonly #disposed = new AbortController();
  #server: URL;
  #credentials: Credentials | undefined;
  #challenge: { text: string; uses: number } | null = null;
  #connection: RtspConnection | null = null;

  constructor(url: URL, private readonly options: RtspClientOptions = {}) {
    this.name = nameOf(url);
    this.#server = url;
    this.#credentials = credentialsOf(url);
  }

  /**
   * Resolves with the server's IP address.
   *
   * @throws {YagiError} or the reason of `signal`.
   */
  connect(signal?: AbortSignal): Promise<string> {
    return this.#run(async (limit) => (await this.#connect(limit)).serverAddress, signal);
  }

  /**
   * Resolves with the answer, whatever its status.
   *
   * @throws {YagiError} or the reason of `signal`.
   */
  request(
    method: string,
    target: string | URL,
    { headers = {}, signal }: { headers?: Record<string, string>; signal?: AbortSignal } = {},
  ): Promise<RtspResponse> {
    return this.#run(async (limit) => {
      let url = withoutPassword(new URL(target));
      for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        const answer = await this.#sendWithPassword(method, url.href, headers, limit);
        const location = REDIRECT_STATUSES.includes(answer.status) && answer.headers.get("location");
        if (!location) return { ...answer, url };
        url = this.#redirect(location, url);
      }
      throw new YagiError("network", `${this.name} redirects without end: check the URL and the server`);
    }, signal);
  }

  statusError({ status }: { status: number }): YagiError {
    const rest = status in STATUSES ? ` ${STATUSES[status]}` : ": check the URL and the server";
    return new YagiError("network", `${this.name} answers ${status}${rest}`);
  }

  sendData(channel: number, bytes: Uint8Array): void {
    this.#connection?.sendData(channel, bytes);
  }

  #run<T>(task: (limit: AbortSignal) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.#queue.run(async () => {
      const timeout = new AbortController();
      const timer = setTimeout(() => {
        timeout.abort(
          new YagiError("network", `${this.name} does not answer: check the network and the server`),
        );
      }, this.options.timeoutMs ?? ANSWER_TIMEOUT_MS);
      const limit = AbortSignal.any([timeout.signal, this.#disposed.signal, ...signal ? [signal] : []]);
      return await task(limit).finally(() => clearTimeout(timer));
    });
  }

  async #connect(signal: AbortSignal): Promise<RtspConnection> {
    signal.throwIfAborted();
    if (!this.#connection?.isOpen) {
      this.#connection = await RtspConnection.open(this.#server, this.name, this.options, signal);
      if (this.#disposed.signal.aborted) this.#connection[Symbol.dispose]();
    }
    return this.#connection;
  }

  #redirect(location: string, base: URL): URL {
    const url = URL.parse(location, base.href);
    if (!url?.hostname || !/^rtsps?:$/.test(url.protocol)) {
      const remedy = "give the URL of the stream itself";
      throw new YagiError("unsupported", `${this.name} leads to something other than RTSP: ${remedy}`);
    }
    if (serverOf(url) !== serverOf(this.#server)) this.#credentials = undefined;
    this.#credentials = credentialsOf(url) ?? this.#credentials;
    this.#challenge = null;
    this.#server = url;
    this.#connection?.[Symbol.dispose]();
    return withoutPassword(url);
  }

  async #sendWithPassword(
    method: string,
    target: string,
    headers: Record<string, string>,
    signal: AbortSignal,
  ): Promise<RtspAnswer> {
    const send = async (): Promise<RtspAnswer> => {
      const all = { "User-Agent": "Yagi", ...headers, ...await this.#authorisation(method, target) };
      return (await this.#connect(signal)).request(method, target, all, signal);
    };
    const connection = await this.#connect(signal);
    const answer = await send();
    const text = answer.headers.get("www-authenticate");
    if (answer.status !== 401 || !text || !this.#credentials) return answer;
    this.#challenge = { text, uses: 0 };
    // Some servers close the connection just after their demand.
    return await send().catch((error) => connection.isOpen ? Promise.reject(error) : send());
  }

  async #authorisation(method: string, target: string): Promise<Record<string, string>> {
    if (!this.#challenge || !this.#credentials) return {};
    const { authorise } = await import("./authorisation.ts");
    const request = { method, nonceCount: ++this.#challenge.uses };
    const value = authorise(this.#challenge.text, this.#credentials, target, undefined, request);
    return value ? { Authorization: value } : {};
  }

  [Symbol.dispose](): void {
    this.#disposed.abort(new YagiError("network", `${this.name} has been closed: open it again`));
    this.#connection?.[Symbol.dispose]();
  }
}
