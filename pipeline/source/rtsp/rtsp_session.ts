// One RTSP session, from DESCRIBE to TEARDOWN.
import { sleep } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { RtpPorts } from "../../network/rtp_ports.ts";
import { RtspClient, type RtspResponse } from "../../network/rtsp_client.ts";
import { ReorderBuffer } from "../../transport/rtp/reorder_buffer.ts";
import {
  parseSenderReport,
  receiverReport,
  type ReceptionCounts,
  rtcpPackets,
  RtcpType,
} from "../../transport/rtp/rtcp.ts";
import { parseRtp, type RtpPacket } from "../../transport/rtp/rtp_packet.ts";
import {
  parseRtpInfo,
  parseSession,
  parseTransport,
  type RtspSessionId,
} from "../../transport/rtp/rtsp_headers.ts";
import type { RtpRemuxer, RtpTrack } from "./rtp_remuxer.ts";
import { type MediaDescription, parseSessionDescription } from "./session_description.ts";

const UNSUPPORTED_TRANSPORT = 461, SESSION_NOT_FOUND = 454;
const TEARDOWN_TIMEOUT_MS = 500;
/** How many are kept of those that come before the answer to PLAY. */
const MAX_EARLY_PACKETS = 4096;

export interface RtspTimeouts {
  /** For connecting, and for each answer. */
  answerMs: number;
  /** For the first packet over UDP, before TCP is tried. */
  firstDatagramMs: number;
  /** For any other packet. */
  stallMs: number;
  /** Between receiver reports. */
  reportMs: number;
  /** How often those are looked at. */
  checkMs: number;
  /** The longest pause between attempts. */
  maxRetryMs: number;
}

export interface SessionOptions {
  transport: "udp" | "tcp";
  timeouts: RtspTimeouts;
  remuxerFor(media: MediaDescription[]): RtpRemuxer;
  /** Ends the session. */
  signal: AbortSignal;
}

/** "no-udp": the server refuses UDP, or none arrives. "ended": by the signal, or at a recording's end. */
export type SessionEnd = "no-udp" | "ended";

/** The way back to the sender of one track. */
interface Link {
  source: { counts: ReceptionCounts };
  reported: ReceptionCounts | null;
  sendRtcp(bytes: Uint8Array<ArrayBuffer>): void;
}

const isSuccess = ({ status }: RtspResponse): boolean => status >= 200 && status < 300;

export class RtspSession {
  readonly #client: RtspClient;
  readonly #ports = new AsyncDisposableStack();
  readonly #links: Link[] = [];
  readonly #channels = new Map<number, (bytes: Uint8Array) => void>();
  readonly #finishedTracks = new Set<RtpTrack>();
  readonly #ssrc = Math.floor(Math.random() * 2 ** 32);
  #remuxer!: RtpRemuxer;
  #controlUrl = "";
  #session: RtspSessionId | null = null;
  /** Null once the answer to PLAY has said where the timestamps start. */
  #early: [RtpTrack, RtpPacket][] | null = [];
  #lastPacketMs = NaN;
  #closure: YagiError | null = null;
  #keepAliveMethod = "GET_PARAMETER";

  constructor(private readonly url: URL, private readonly options: SessionOptions) {
    this.#client = new RtspClient(url, {
      timeoutMs: options.timeouts.answerMs,
      onData: (channel, bytes) => this.#channels.get(channel)?.(bytes),
      onClose: (error) => this.#closure = error,
    });
  }

  /**
   * Plays until it cannot go on, and releases all that it had.
   *
   * @throws {YagiError} or the reason of the signal.
   */
  async run(): Promise<SessionEnd> {
    using _client = this.#client;
    await using _ports = this.#ports;
    try {
      const hasEnd = await this.#describe();
      for (const track of this.#remuxer.tracks) if (!await this.#setUp(track)) return "no-udp";
      await this.#play();
      return await this.#watch(hasEnd);
    } finally {
      await this.#tearDown();
    }
  }

  #request(
    method: string,
    url: string | URL,
    headers = {},
    signal = this.options.signal,
  ): Promise<RtspResponse> {
    const session = this.#session && { Session: this.#session.id };
    return this.#client.request(method, url, { headers: { ...session, ...headers }, signal });
  }

  #checked(response: RtspResponse): RtspResponse {
    if (!isSuccess(response)) throw this.#client.statusError(response);
    return response;
  }

  /** Returns whether the stream has an end. */
  async #describe(): Promise<boolean> {
    const { headers, body, url } = this.#checked(
      await this.#request("DESCRIBE", this.url, { Accept: "application/sdp" }),
    );
    const base = URL.parse(headers.get("content-base") ?? headers.get("content-location") ?? "", url.href);
    const { media, controlUrl, hasEnd } = parseSessionDescription(body, (base?.hostname ? base : url).href);
    this.#controlUrl = controlUrl;
    this.#remuxer = this.options.remuxerFor(media);
    return hasEnd;
  }

  /** False if the server refuses UDP. */
  async #setUp(track: RtpTrack): Promise<boolean> {
    const onPackets = (packets: RtpPacket[]): void => this.#onPackets(track, packets);
    const onRtcp = (bytes: Uint8Array): void => this.#onRtcp(track, bytes);
    let ports: RtpPorts | null = null;
    if (this.options.transport === "udp") {
      const address = await this.#client.connect(this.options.signal);
      const isThin = track.media.kind === "audio" && track.media.encoding !== "MP2T";
      ports = this.#ports.use(new RtpPorts(address, { onPackets, onRtcp }, { isThin }));
    }
    const channel = 2 * this.#links.length;
    const response = await this.#request("SETUP", track.media.controlUrl, {
      Transport: ports
        ? `RTP/AVP;unicast;client_port=${ports.rtpPort}-${ports.rtpPort + 1}`
        : `RTP/AVP/TCP;unicast;interleaved=${channel}-${channel + 1}`,
    });
    if (ports && response.status === UNSUPPORTED_TRANSPORT) return false;
    const { headers } = this.#checked(response);
    this.#session ??= parseSession(headers.get("session"));
    const { serverPorts, interleaved } = parseTransport(headers.get("transport"));
    if (ports && !interleaved) {
      if (serverPorts) ports.openFirewall(serverPorts);
      const sendRtcp: Link["sendRtcp"] = (bytes) => serverPorts && ports.sendRtcp(bytes, serverPorts[1]);
      this.#links.push({ source: ports, reported: null, sendRtcp });
      return true;
    }
    const [rtpChannel, rtcpChannel] = interleaved ?? [channel, channel + 1];
    // TCP keeps the order, but a server drops packets for a slow reader: nothing is waited for.
    const source = new ReorderBuffer((packet) => onPackets([packet]), { maxDelayMs: 0, maxPackets: 0 });
    this.#channels.set(rtcpChannel, onRtcp).set(rtpChannel, (bytes) => {
      const packet = parseRtp(bytes);
      if (packet) source.push(packet, 0);
    });
    this.#links.push({
      source,
      reported: null,
      sendRtcp: (bytes) => this.#client.sendData(rtcpChannel, bytes),
    });
    return true;
  }

  async #play(): Promise<void> {
    this.#closure = null;
    const { headers } = this.#checked(await this.#request("PLAY", this.#controlUrl, { Range: "npt=0.000-" }));
    const entries = parseRtpInfo(headers.get("rtp-info"));
    // Servers name a track with another host, or only by the last part.
    const tailOf = (url: string): string => url.slice(url.lastIndexOf("/") + 1);
    const startOf = ({ media }: RtpTrack): number | undefined => {
      const found = entries.filter(({ url }) => tailOf(url) === tailOf(media.controlUrl));
      return found.length === 1 ? found[0].timestamp : undefined;
    };
    this.#remuxer.setStart(this.#remuxer.tracks.map(startOf));
    const early = this.#early!;
    this.#early = null;
    for (const [track, packet] of early) this.#onPackets(track, [packet]);
  }

  #onPackets(track: RtpTrack, packets: RtpPacket[]): void {
    if (this.#early) {
      for (const packet of packets) {
        if (this.#early.push([track, packet]) > MAX_EARLY_PACKETS) this.#early.shift();
      }
      return;
    }
    const nowMs = performance.now();
    // Packets that make no frame count as silence, so that they too end in an error.
    if (this.#remuxer.push(track, packets, nowMs)) this.#lastPacketMs = nowMs;
  }

  #onRtcp(track: RtpTrack, bytes: Uint8Array): void {
    for (const packet of rtcpPackets(bytes)) {
      const report = parseSenderReport(packet);
      if (report) track.clock.setReport(report);
      if (packet.type === RtcpType.goodbye) this.#finishedTracks.add(track);
    }
  }

  async #watch(hasEnd: boolean): Promise<SessionEnd> {
    const { timeouts, signal } = this.options;
    const isInterleaved = this.#channels.size > 0;
    const keepAliveMs = (this.#session?.timeoutSeconds ?? Infinity) * 1000 / 2;
    const startMs = performance.now();
    let reportedMs = startMs, keptAliveMs = startMs;
    while (true) {
      await sleep(timeouts.checkMs, signal);
      if (signal.aborted) return "ended";
      const nowMs = performance.now();
      if (this.#finishedTracks.size === this.#links.length) {
        if (!hasEnd) {
          throw new YagiError(
            "network",
            `The stream from ${this.#client.name} has stopped: check the sender`,
          );
        }
        for (const track of this.#remuxer.tracks) track.end();
        return "ended";
      }
      if (this.#closure && isInterleaved) throw this.#closure;
      const silentMs = nowMs - (this.#lastPacketMs || startMs);
      if (!isInterleaved && !this.#lastPacketMs && silentMs > timeouts.firstDatagramMs) return "no-udp";
      if (silentMs > timeouts.stallMs) {
        throw new YagiError("no-signal", `Nothing arrives from ${this.#client.name}: check the sender`);
      }
      if (nowMs - reportedMs >= timeouts.reportMs) {
        reportedMs = nowMs;
        this.#sendReports();
      }
      // A session over UDP may outlive its connection, and the answer says whether it has.
      if (this.#closure || nowMs - keptAliveMs >= keepAliveMs) {
        keptAliveMs = nowMs;
        await this.#keepAlive();
      }
    }
  }

  #sendReports(): void {
    for (const link of this.#links) {
      const { counts } = link.source;
      link.sendRtcp(receiverReport(this.#ssrc, counts, link.reported ?? counts));
      link.reported = counts;
    }
  }

  /** Some servers count only GET_PARAMETER as a sign of life, and others do not know it or never answer it. */
  async #keepAlive(): Promise<void> {
    this.#closure = null;
    const sentMs = performance.now();
    const response = await this.#request(this.#keepAliveMethod, this.#controlUrl).catch((error) => {
      const isFlowing = this.#lastPacketMs > sentMs + this.options.timeouts.checkMs;
      if (!isFlowing) throw error;
    });
    if (response?.status === SESSION_NOT_FOUND) throw this.#client.statusError(response);
    if (!response || !isSuccess(response)) this.#keepAliveMethod = "OPTIONS";
  }

  async #tearDown(): Promise<void> {
    if (!this.#session) return;
    // If it fails, the session's timeout frees what the server holds.
    await this.#request("TEARDOWN", this.#controlUrl, {}, AbortSignal.timeout(TEARDOWN_TIMEOUT_MS)).catch(
      () => {},
    );
  }
}
