import { becomesReady } from "../../../ffi/libc.ts";
import { isMulticast, listenForDatagrams } from "../../../ffi/udp.ts";
import { YagiError } from "../../base/errors.ts";
import { type SubscribeOptions, type Subscription, subscriptionOf } from "../../types/subscription.ts";
import type { UrlSource } from "../../types/source.ts";
import type { RtspStreams } from "../rtsp/rtsp_streams.ts";
import type { HttpStreams } from "./http_streams.ts";

/** As VLC and ffmpeg write them: `udp://@239.0.0.1:1234`, `rtp://sender@group:5004`, `udp://:1234`. */
const DATAGRAM_URL =
  /^(?:udp|rtp):\/\/(?:\[?([^@\]]*)\]?@)?(?:\[([^\]]+)\]|([^:/?@]*)):(\d{1,5})(?:[/?].*)?$/i;
const SOCKET_BUFFER_BYTES = 8 * 2 ** 20;
const FIRST_DATAGRAM_TIMEOUT_MS = 10_000;

async function subscribeDatagrams(url: string, { signal }: SubscribeOptions): Promise<Subscription> {
  const [, sender, v6, v4, port] = DATAGRAM_URL.exec(url) ?? [];
  const example = "write udp://239.0.0.1:1234 for a group, or udp://:1234 for what is sent to this machine";
  if (!(Number(port) > 0 && Number(port) < 65536)) {
    throw new YagiError("network", `${url} has no valid port: ${example}`);
  }
  using owned = new DisposableStack();
  const address = v6 ?? (v4 === "localhost" ? "127.0.0.1" : v4 || "0.0.0.0");
  let socket;
  try {
    socket = owned.use(
      listenForDatagrams({ address, port: Number(port), sender, bufferBytes: SOCKET_BUFFER_BYTES }),
    );
  } catch (cause) {
    throw new YagiError("network", `${(cause as Error).message}: check the network, and ${example}`, {
      cause,
    });
  }
  const hasData = await becomesReady(socket.fd, "read", signal, FIRST_DATAGRAM_TIMEOUT_MS);
  signal?.throwIfAborted();
  if (!hasData) {
    throw new YagiError("no-signal", `Nothing arrives at ${url}: check the sender and the firewall`);
  }
  owned.move();
  const multicast = isMulticast(address);
  return subscriptionOf(socket, { name: url, live: true, datagrams: true, network: true, multicast });
}

/** Each loader is called only for its protocol, whose modules take time and memory. */
export async function subscribeUrl(
  source: UrlSource,
  options: SubscribeOptions,
  loadHttp: () => Promise<HttpStreams>,
  loadRtsp: () => Promise<RtspStreams>,
): Promise<Subscription> {
  if (/^(udp|rtp):/i.test(source.url)) return subscribeDatagrams(source.url, options);
  const scheme = URL.parse(source.url)?.protocol;
  if (scheme === "http:" || scheme === "https:") return (await loadHttp()).subscribe(source, options);
  if (scheme === "rtsp:" || scheme === "rtsps:") {
    return (await loadRtsp()).subscribe(new URL(source.url), options);
  }
  const what = scheme ? `${scheme}// URLs cannot be played` : "That is not a valid URL";
  throw new YagiError("unsupported", `${what}: use http, https, rtsp, udp or rtp`);
}
