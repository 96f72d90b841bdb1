// One RTSP session with a SAT>IP server, and the ports or the connection by which its packets come.
import { sleep } from "../../base/back_off.ts";
import { type ErrorCode, YagiError } from "../../base/errors.ts";
import { RtpPorts } from "../../network/rtp_ports.ts";
import { RtspClient, type RtspResponse } from "../../network/rtsp_client.ts";
import { parseRtp, type RtpPacket } from "../../transport/rtp/rtp_packet.ts";
import { parseSession, parseTransport } from "../../transport/rtp/rtsp_headers.ts";
import type { SatipServer } from "./find_server.ts";

/** Some servers answer only when the tuner has locked or given up. */
const ANSWER_TIMEOUT_MS = 7000;
const TEARDOWN_TIMEOUT_MS = 1500;

export type RefusalCause = "tuner" | "pids" | "tuning" | "session" | "transport" | "other";

const REFUSALS: Record<RefusalCause, [ErrorCode, string]> = {
  tuner: ["busy", "has no free tuner for this channel: stop another of its clients"],
  pids: ["unsupported", "refuses the list of PIDs: check the server"],
  tuning: ["unsupported", "refuses the parameters: check the channel list"],
  session: ["network", "has forgotten the session: check the server"],
  transport: ["network", "refuses the transport: let it send RTP over UDP"],
  other: ["network", "refuses to play: check that it is a SAT>IP server"],
};

export class Refusal extends YagiError {
  constructor(name: string, status: number, readonly about: RefusalCause) {
    super(REFUSALS[about][0], `${name} answers ${status}, and ${REFUSALS[about][1]}`);
  }
}

function causeOf({ status, body }: RtspResponse): RefusalCause {
  if ([400, 403, 503].includes(status) && /^\s*[a-z-]+:[ a-z,]*\bpids\b/i.test(body)) return "pids";
  // minisatip says 404 when it has no tuner free.
  if (status === 503 || status === 404 || status === 453) return "tuner";
  if (status === 400 || status === 403) return "tuning";
  return status === 454 ? "session" : status === 461 ? "transport" : "other";
}

export interface SessionHandlers {
  onPackets(packets: RtpPacket[]): void;
  onRtcp(bytes: Uint8Array): void;
}

export class SatipSession implements AsyncDisposable {
  readonly #client: RtspClient;
  readonly #root: string;
  #ports: RtpPorts | undefined;
  #channels = [0, 1];
  #id: string | undefined;
  #streamId = "";
  #keepAliveMs = Infinity;
  #requestedAtMs = 0;
  #closedConnections = 0;
  #isDisposed = false;

  constructor(
    private readonly server: SatipServer,
    readonly transport: "udp" | "tcp",
    private readonly handlers: SessionHandlers,
  ) {
    this.#root = `rtsp://${server.server.replace(/:554$/, "")}/`;
    this.#client = new RtspClient(new URL(this.#root), {
      timeoutMs: ANSWER_TIMEOUT_MS,
      onClose: () => this.#closedConnections++,
      onData: (channel, bytes) => {
        if (this.#isDisposed) return;
        const packet = channel === this.#channels[0] && parseRtp(bytes);
        if (packet) handlers.onPackets([packet]);
        else if (channel === this.#channels[1]) handlers.onRtcp(bytes);
      },
    });
  }

  /** Its packets came by a connection that has closed. */
  get isBroken(): boolean {
    return this.transport === "tcp" && this.#closedConnections > 0;
  }

  /**
   * Once it is sent, it is not aborted: the session that it makes could not be ended.
   *
   * @throws {YagiError}
   */
  async setUp(query: string, signal: AbortSignal): Promise<void> {
    await this.server.released;
    const address = await this.#client.connect(signal);
    const ports = this.#ports = this.transport === "udp" ? new RtpPorts(address, this.handlers) : undefined;
    const { headers } = await this.#request("SETUP", `?${query}`, undefined, {
      Transport: ports
        ? `RTP/AVP;unicast;client_port=${ports.rtpPort}-${ports.rtpPort + 1}`
        : "RTP/AVP/TCP;interleaved=0-1",
    });
    const session = parseSession(headers.get("session"));
    this.#id = this.server.quirks.needsShortSessionId ? session?.id.replace(/^0+(?=.)/, "") : session?.id;
    this.#streamId = /^\d+/.exec(headers.get("com.ses.streamid") ?? "")?.[0] ?? "";
    if (!session || !this.#streamId) throw new Refusal(this.server.name, 200, "other");
    this.#keepAliveMs = session.timeoutSeconds * 1000 / 2;
    const { interleaved, serverPorts } = parseTransport(headers.get("transport"));
    this.#channels = interleaved ?? this.#channels;
    if (serverPorts) ports?.openFirewall(serverPorts);
  }

  /** Starts, retunes or changes the PIDs. @throws {YagiError} */
  async play(query: string, signal: AbortSignal): Promise<void> {
    await this.#request("PLAY", `stream=${this.#streamId}${query && `?${query}`}`, signal);
  }

  /** Does nothing until it is due. @throws {YagiError} */
  async keepAlive(signal: AbortSignal): Promise<void> {
    if (performance.now() - this.#requestedAtMs >= this.#keepAliveMs) {
      await this.#request("OPTIONS", "", signal);
    }
  }

  async #request(
    method: string,
    target: string,
    signal?: AbortSignal,
    headers: Record<string, string> = { Session: this.#id! },
  ): Promise<RtspResponse> {
    const send = (): Promise<RtspResponse> =>
      this.#client.request(method, this.#root + target, { headers, signal });
    const closedBefore = this.#closedConnections;
    this.#requestedAtMs = performance.now();
    // A server may close an idle connection just as the request leaves.
    const response = await send().catch((error) =>
      this.#closedConnections > closedBefore && !signal?.aborted ? send() : Promise.reject(error)
    );
    if (response.status !== 200) throw new Refusal(this.server.name, response.status, causeOf(response));
    return response;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isDisposed = true;
    const portsClosed = this.#ports?.[Symbol.asyncDispose]();
    if (this.#id !== undefined) {
      // If it fails, the server ends the session at its timeout.
      const ended = this.#request(
        "TEARDOWN",
        `stream=${this.#streamId}`,
        AbortSignal.timeout(TEARDOWN_TIMEOUT_MS),
      )
        .catch(() => {});
      const { released, quirks: { teardownMs } } = this.server;
      this.server.released = ended.then(() => sleep(teardownMs)).then(() => released);
      await ended;
    }
    this.#client[Symbol.dispose]();
    await portsClosed;
  }
}
