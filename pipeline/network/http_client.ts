// A request through redirects and demands for a password. It decides which server gets which secret.
import { STATUS_CODES } from "node:http";
import { YagiError } from "../base/errors.ts";
import { type ListReader, READ_LIST, type WithListReader } from "../types/list_answer.ts";
import type { UrlSource } from "../types/source.ts";
import type { Credentials } from "./authorisation.ts";
import { CookieJar } from "./cookie_jar.ts";
import { ConnectionPool, type HttpResponse, send } from "./http_transport.ts";
import { socketError } from "./socket_error.ts";
import { credentialsOf } from "./url_credentials.ts";
import { nameOf } from "./url_name.ts";

const MAX_REDIRECTS = 20;
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const DEFAULT_HEADERS = { "User-Agent": "Yagi", "Accept": "*/*" };
/** They decide how the body is framed, so a playlist may not set them. */
const RESERVED_HEADERS =
  /^(range|if-range|connection|content-length|transfer-encoding|upgrade|icy-metadata)$/i;

const PASSWORD_REMEDY = "give a user and password that it accepts, as in http://user:password@host/";
/** 405 and 503 as Tvheadend uses them. */
const REMEDIES: Record<number, string> = {
  401: PASSWORD_REMEDY,
  403: PASSWORD_REMEDY,
  405: "check the URL, and the account's limit of connections and its streaming profile",
  503: "check that the server is running and has a free tuner",
};

export type HttpTarget = Omit<UrlSource, "kind"> & WithListReader;

/** The server answered, but not with success. Its own reason phrase is left out: it may repeat a password. */
export class HttpStatusError extends YagiError {
  constructor(
    name: string,
    readonly status: number,
    readonly header: HttpResponse["header"] = () => undefined,
  ) {
    const remedy = REMEDIES[status] ?? "check the URL and the server";
    super("network", `${name} answers ${`${status} ${STATUS_CODES[status] ?? ""}`.trim()}: ${remedy}`);
  }
}

function connectionError(name: string, cause: unknown): YagiError {
  const { code: anyCode } = cause as { code?: unknown };
  const code = typeof anyCode === "string" ? anyCode : "";
  // This is how Tvheadend reports a service that does not start.
  if (code === "ECONNRESET") {
    const remedy = "check the URL, and that the server has a free tuner and a signal";
    return new YagiError("network", `${name} closed the connection without an answer: ${remedy}`);
  }
  return socketError(name, cause);
}

/** Names get their usual case, and values become the bytes of their UTF-8. */
function headersOf(given: Record<string, string>, name: string): Record<string, string> {
  const entries = Object.entries(given).filter(([header]) => !RESERVED_HEADERS.test(header));
  return Object.fromEntries(entries.map(([header, value]) => {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(header) || /(?!\t)\p{Cc}/u.test(value)) {
      throw new YagiError(
        "network",
        `A header for ${name} has a character that HTTP forbids: correct the list`,
      );
    }
    const bytes = Array.from(new TextEncoder().encode(value), (byte) => String.fromCharCode(byte));
    return [header.replace(/(?<=^|-)[a-z]/g, (letter) => letter.toUpperCase()), bytes.join("")];
  }));
}

/** Providers redirect to a second server that checks these too. Any other header may hold a secret. */
function headersForAnyServer(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => /^(user-agent|referer)$/i.test(name)));
}

/** Requests for one target, and for wherever its server sends us. */
export class HttpClient {
  readonly url: URL;
  /** For messages. */
  readonly name: string;
  readonly readList: ListReader | undefined;
  readonly #headers: Record<string, string>;
  readonly #credentialsByOrigin = new Map<string | undefined, Credentials>();
  readonly #cookies = new CookieJar();
  #pool?: ConnectionPool;

  /** @throws {YagiError} if the URL or a header is not valid. */
  constructor(
    { url, headers = {}, credentials, [READ_LIST]: readList }: HttpTarget,
    private readonly sharedPool?: ConnectionPool,
  ) {
    const parsed = URL.parse(url);
    if (!parsed || !/^https?:$/.test(parsed.protocol)) {
      throw new YagiError("unsupported", "That is not a valid HTTP URL: begin it with http:// or https://");
    }
    this.url = parsed;
    this.readList = readList;
    this.name = nameOf(parsed);
    this.#headers = headersOf(headers, this.name);
    if (credentials) this.#credentialsByOrigin.set(URL.parse(credentials.origin)?.origin, credentials);
  }

  /** From now until `signal` aborts, connections stay open for further requests. */
  keepConnections(signal: AbortSignal): void {
    if (signal.aborted) return;
    this.#pool ??= this.sharedPool ?? new ConnectionPool();
    this.#pool.useUntil(signal);
  }

  /** Resolves a redirect's or a playlist's address. Only HTTP is followed, so a server cannot name a local file. */
  resolve(address: string, base: URL): URL {
    const url = URL.parse(address, base.href);
    if (url && /^https?:$/.test(url.protocol)) return url;
    const what = url?.protocol === "rtsp:" ? "an rtsp:// stream" : "something other than HTTP";
    throw new YagiError("unsupported", `${this.name} leads to ${what}: give the URL of the stream itself`);
  }

  /**
   * Resolves with a successful response, and the URL that gave it.
   *
   * @throws {YagiError} or the reason of `signal`, which also aborts the body.
   */
  async get(
    start: URL,
    signal: AbortSignal,
    extraHeaders: Record<string, string> = {},
  ): Promise<HttpResponse & { url: URL }> {
    let next = start;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const credentials = credentialsOf(next);
      if (credentials) this.#credentialsByOrigin.set(next.origin, credentials);
      const url = new URL(next.origin + next.pathname + next.search);
      const response = await this.#sendWithPassword(url, extraHeaders, signal);
      this.#cookies.keep(url, response.cookies);
      if (response.status >= 200 && response.status < 300) return { ...response, url };
      response.close();
      const location = REDIRECT_STATUSES.includes(response.status) && response.header("location");
      if (!location) throw new HttpStatusError(this.name, response.status, response.header);
      // A header's bytes arrive as Latin-1.
      next = this.resolve(
        location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`),
        url,
      );
    }
    throw new YagiError("network", `${this.name} redirects without end: check the URL and the server`);
  }

  async #sendWithPassword(
    url: URL,
    extraHeaders: Record<string, string>,
    signal: AbortSignal,
  ): Promise<HttpResponse> {
    const headers: Record<string, string> = {
      ...DEFAULT_HEADERS,
      ...url.origin === this.url.origin ? this.#headers : headersForAnyServer(this.#headers),
      "Accept-Encoding": "identity",
      ...extraHeaders,
    };
    const cookies = this.#cookies.pairsFor(url);
    if (cookies.length) headers.Cookie = [...cookies, headers.Cookie].filter(Boolean).join("; ");
    try {
      const response = await send(url, headers, signal, "GET", this.#pool);
      const credentials = this.#credentialsByOrigin.get(url.origin);
      if (response.status !== 401 || !credentials) return response;
      const { authorise } = await import("./authorisation.ts");
      const answer = authorise(
        response.header("www-authenticate") ?? "",
        credentials,
        url.pathname + url.search,
      );
      if (!answer) return response;
      response.close();
      // It goes first, as Enigma2 judges a request by its first 512 bytes.
      const others = Object.entries(headers).filter(([header]) => header.toLowerCase() !== "authorization");
      return await send(
        url,
        { Authorization: answer, ...Object.fromEntries(others) },
        signal,
        "GET",
        this.#pool,
      );
    } catch (cause) {
      signal.throwIfAborted();
      throw connectionError(this.name, cause);
    }
  }
}
