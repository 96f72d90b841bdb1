// One request on the wire. It uses node:http, since `fetch` sends header names in lower case, which Enigma2 does not
// understand, and refuses some ports.
import { Buffer } from "node:buffer";
import http from "node:http";
import { BlockList, isIP, type Socket } from "node:net";

/** The next channel is often on the same server, and then needs no new connection. */
const LINGER_MS = 2000;

export interface HttpResponse {
  status: number;
  header(lowerCaseName: string): string | undefined;
  /** Its Set-Cookie headers. */
  cookies: string[];
  /** Throws if the connection breaks before the end that the server announced. */
  body: AsyncIterator<Uint8Array<ArrayBuffer>>;
  close(): void;
}

function variable(name: string): string | undefined {
  return Deno.env.get(name.toUpperCase()) || Deno.env.get(name) || undefined;
}

/** Whether one entry of NO_PROXY, a domain, an address or a subnet, covers `url`. */
function isExempt(url: URL, entry: string): boolean {
  const withoutBrackets = (text: string): string => text.replace(/^\[(.*)\]$/, "$1");
  const host = withoutBrackets(url.hostname);
  const [address, prefixBits] = withoutBrackets(entry).split("/");
  if (isIP(host) && isIP(host) === isIP(address)) {
    const [family, maxBits] = isIP(host) === 4 ? ["ipv4", 32] as const : ["ipv6", 128] as const;
    const subnet = new BlockList();
    subnet.addSubnet(address, Math.min(Number(prefixBits ?? maxBits) || 0, maxBits), family);
    return subnet.check(host, family);
  }
  const domain = entry.replace(/^\*?\./, "");
  return entry === "*" || entry === url.host || host === domain || host.endsWith(`.${domain}`);
}

function proxyFor(url: URL): string | undefined {
  const proxy = variable(url.protocol === "https:" ? "https_proxy" : "http_proxy") ?? variable("all_proxy");
  const exemptions = variable("no_proxy")?.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (!proxy || exemptions.some((entry) => isExempt(url, entry))) return undefined;
  return proxy.includes("://") ? proxy : `http://${proxy}`;
}

/** Deno's own, the system's, and those in the files that the environment names. */
export async function certificateAuthorities(): Promise<string[]> {
  const { getCACertificates } = (await import("node:tls")).default;
  const paths = [Deno.env.get("SSL_CERT_FILE"), Deno.env.get("DENO_CERT")];
  const files = await Promise.all(paths.map((path) => path ? Deno.readTextFile(path).catch(() => "") : ""));
  return [...new Set([...getCACertificates("default"), ...getCACertificates("system"), ...files])]
    .filter(Boolean);
}

/** node:http speaks to HTTP proxies only; `fetch` knows SOCKS too, and finds it in the environment. */
async function sendByFetch(
  url: URL,
  headers: Record<string, string>,
  signal: AbortSignal,
  method: string,
): Promise<HttpResponse> {
  const closed = new AbortController();
  const response = await fetch(url, {
    method,
    headers,
    redirect: "manual",
    signal: AbortSignal.any([signal, closed.signal]),
  });
  return {
    status: response.status,
    header: (name) => response.headers.get(name) ?? undefined,
    cookies: response.headers.getSetCookie(),
    body: (response.body ?? new Blob().stream()).values(),
    close: () => closed.abort(),
  };
}

/** A message's own iterator discards what it has buffered when the connection breaks. */
async function* chunksOf(message: http.IncomingMessage): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  try {
    yield* message;
  } catch (error) {
    for (let chunk = message.read(); chunk; chunk = message.read()) yield chunk;
    throw error;
  }
}

/** SHOUTcast answers "ICY 200 OK", which the parser takes only as HTTP/1.0. */
function acceptIcy(socket: Socket): void {
  const { push } = socket;
  socket.push = (chunk: Buffer | null): boolean => {
    socket.push = push;
    const isIcy = chunk?.subarray(0, 4).toString() === "ICY ";
    return socket.push(isIcy ? Buffer.concat([Buffer.from("HTTP/1.0"), chunk!.subarray(3)]) : chunk);
  };
}

/** Some servers compress although they were asked not to. */
function decode(message: http.IncomingMessage): HttpResponse {
  const encoding = message.headers["content-encoding"]?.toLowerCase();
  const format = encoding === "gzip" ? "gzip" : encoding === "br" ? "brotli" : undefined;
  const body = format
    ? ReadableStream.from<Uint8Array<ArrayBuffer>>(message).pipeThrough(new DecompressionStream(format))
    : chunksOf(message);
  // An error reaches whoever reads the body. Without a listener it would also end the process.
  message.on("error", () => {});
  return {
    status: message.statusCode!,
    header: (name) => message.headers[name]?.toString(),
    cookies: message.headers["set-cookie"] ?? [],
    body: body[Symbol.asyncIterator](),
    close: () => void message.destroy(),
  };
}

async function newAgent(url: URL, proxy: string | undefined, keepAlive: boolean): Promise<http.Agent> {
  const isSecure = url.protocol === "https:";
  const { Agent } = isSecure ? (await import("node:https")).default : http;
  const options = {
    keepAlive,
    ca: isSecure ? await certificateAuthorities() : undefined,
    proxyEnv: proxy ? { http_proxy: proxy, https_proxy: proxy } : undefined,
  };
  return new Agent(options);
}

/** Keeps connections open for further requests. */
export class ConnectionPool {
  readonly #agents = new Map<string, Promise<http.Agent>>();
  #users = 0;
  #closeTimer: ReturnType<typeof setTimeout> | undefined;

  /** They are closed soon after the last user's signal has aborted. */
  useUntil(signal: AbortSignal): void {
    this.#users++;
    clearTimeout(this.#closeTimer);
    signal.addEventListener("abort", () => {
      if (--this.#users === 0) Deno.unrefTimer(this.#closeTimer = setTimeout(() => this.#close(), LINGER_MS));
    });
  }

  agentFor(url: URL, proxy: string | undefined): Promise<http.Agent> {
    const id = `${url.protocol} ${proxy}`;
    if (!this.#agents.has(id)) this.#agents.set(id, newAgent(url, proxy, true));
    return this.#agents.get(id)!;
  }

  #close(): void {
    for (const agent of this.#agents.values()) agent.then((each) => each.destroy(), () => {});
    this.#agents.clear();
  }
}

/** `url` must hold no password. `signal` aborts the request and its body. */
export async function send(
  url: URL,
  headers: Record<string, string>,
  signal: AbortSignal,
  method: "GET" | "POST" = "GET",
  pool?: ConnectionPool,
): Promise<HttpResponse> {
  const proxy = proxyFor(url);
  if (proxy && !/^https?:/i.test(proxy)) return sendByFetch(url, headers, signal, method);
  const client = url.protocol === "https:" ? (await import("node:https")).default : http;
  const agent = await (pool?.agentFor(url, proxy) ?? newAgent(url, proxy, false));
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    // The lenient parser accepts lines that end in a bare line feed, as small servers send them.
    const options = { method, headers, insecureHTTPParser: true, maxHeaderSize: 256 * 1024 };
    const request = client.get(url, { ...options, agent });
    const abort = (): void => {
      reject(signal.reason);
      request.destroy();
    };
    signal.addEventListener("abort", abort);
    request.on("socket", acceptIcy);
    request.on("close", () => signal.removeEventListener("abort", abort));
    let isAnswered = false;
    request.on("error", (error) => {
      // The server may have closed an idle connection just as it was used again.
      if (request.reusedSocket && !isAnswered && !signal.aborted) {
        resolve(send(url, headers, signal, method, pool));
      } else reject(error);
    });
    request.on("response", (message) => {
      isAnswered = true;
      resolve(decode(message));
    });
  });
}
