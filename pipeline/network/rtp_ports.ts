// The two UDP ports at which one RTP stream and its RTCP arrive.
import type { Descriptor } from "../../ffi/libc.ts";
import { acceptOnlyFrom, listenForDatagrams, receiveBufferBytes, sendDatagram } from "../../ffi/udp.ts";
import { YagiError } from "../base/errors.ts";
import { ReorderBuffer } from "../transport/rtp/reorder_buffer.ts";
import { type ReceptionCounts, RtcpType } from "../transport/rtp/rtcp.ts";
import { parseRtp, RTP_VERSION, type RtpPacket } from "../transport/rtp/rtp_packet.ts";
import { type DatagramBatch, readBatches, readBatchesInWorker } from "./datagram_batches.ts";

const RTP_BUFFER_BYTES = 8 * 2 ** 20;
const RTCP_BUFFER_BYTES = 64 * 1024;
/** The kernel counts about 2,300 bytes for a full datagram, so this holds 360 ms at 50 Mbit/s. */
const ENOUGH_BUFFER_BYTES = 4 * 2 ** 20;
/** The dynamic ports (RFC 6335). */
const FIRST_PORT = 49152, PAIR_COUNT = 8192;
const MAX_BIND_ATTEMPTS = 50;
const EXPIRY_GRACE_MS = 10;

export interface RtpHandlers {
  /** In the order in which they were sent. They may be kept. */
  onPackets(packets: RtpPacket[]): void;
  onRtcp(bytes: Uint8Array): void;
}

export interface RtpPortsOptions {
  /** The stream is too thin to be worth a thread, as sound is. */
  isThin?: boolean;
  /** What to ask of the kernel. */
  bufferBytes?: number;
}

function bindPair(server: string, bufferBytes: number): { port: number; rtp: Descriptor; rtcp: Descriptor } {
  const address = server.includes(":") ? "::" : "0.0.0.0";
  for (let attempt = 1;; attempt++) {
    const port = FIRST_PORT + 2 * Math.floor(Math.random() * PAIR_COUNT);
    using onFailure = new DisposableStack();
    try {
      const rtp = onFailure.use(listenForDatagrams({ address, port, bufferBytes }));
      const rtcp = onFailure.use(
        listenForDatagrams({ address, port: port + 1, bufferBytes: RTCP_BUFFER_BYTES }),
      );
      for (const { fd } of [rtp, rtcp]) acceptOnlyFrom(fd, server);
      onFailure.move();
      return { port, rtp, rtcp };
    } catch (cause) {
      if (attempt < MAX_BIND_ATTEMPTS) continue;
      throw new YagiError("network", `${(cause as Error).message}: check the network`, { cause });
    }
  }
}

function datagramsOf({ bytes, ends }: DatagramBatch): Uint8Array[] {
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

/**
 * Takes datagrams from the server's address only. While the main thread is busy they wait in the socket; where the
 * kernel grants too small a buffer for that, a worker reads them.
 */
export class RtpPorts implements AsyncDisposable {
  /** Even. RTCP's is the next. */
  readonly rtpPort: number;
  readonly #rtp: Descriptor;
  readonly #rtcp: Descriptor;
  readonly #closed = new AbortController();
  readonly #reading: Promise<unknown>;
  readonly #ordered: RtpPacket[] = [];
  readonly #reorder = new ReorderBuffer((packet) => this.#ordered.push(packet));
  #expiry: ReturnType<typeof setTimeout> | undefined;

  /** @throws {YagiError} */
  constructor(
    private readonly serverAddress: string,
    private readonly handlers: RtpHandlers,
    { isThin = false, bufferBytes = RTP_BUFFER_BYTES }: RtpPortsOptions = {},
  ) {
    ({ port: this.rtpPort, rtp: this.#rtp, rtcp: this.#rtcp } = bindPair(serverAddress, bufferBytes));
    const { signal } = this.#closed;
    const needsWorker = !isThin && receiveBufferBytes(this.#rtp.fd) < ENOUGH_BUFFER_BYTES;
    this.#reading = Promise.all([
      (needsWorker ? readBatchesInWorker : readBatches)(this.#rtp.fd, (batch) => this.#onRtp(batch), signal),
      readBatches(this.#rtcp.fd, (batch) => datagramsOf(batch).forEach((it) => handlers.onRtcp(it)), signal),
    ]);
  }

  get counts(): ReceptionCounts {
    return this.#reorder.counts;
  }

  get lostPackets(): number {
    return this.counts.lostPackets;
  }

  /** Sends an empty packet to each of the server's ports, so that a firewall or NAT lets its packets in. */
  openFirewall([rtpPort, rtcpPort]: [number, number]): void {
    const rtp = new Uint8Array(12).fill(RTP_VERSION << 6, 0, 1);
    sendDatagram(this.#rtp.fd, this.serverAddress, rtpPort, rtp);
    this.sendRtcp(Uint8Array.of(RTP_VERSION << 6, RtcpType.receiverReport, 0, 1, 0, 0, 0, 0), rtcpPort);
  }

  sendRtcp(bytes: Uint8Array<ArrayBuffer>, serverPort: number): void {
    sendDatagram(this.#rtcp.fd, this.serverAddress, serverPort, bytes);
  }

  #onRtp(batch: DatagramBatch): void {
    const nowMs = performance.now();
    for (const datagram of datagramsOf(batch)) {
      const packet = parseRtp(datagram);
      if (packet) this.#reorder.push(packet, nowMs);
    }
    if (!batch.isPartial) this.#reorder.expire(nowMs);
    this.#handOver();
  }

  #handOver(): void {
    clearTimeout(this.#expiry);
    const { deadlineMs } = this.#reorder;
    if (deadlineMs < Infinity) {
      // In two steps, so that after a busy spell what has arrived meanwhile is read first.
      this.#expiry = setTimeout(() => {
        this.#expiry = setTimeout(() => {
          this.#reorder.expire(deadlineMs);
          this.#handOver();
        }, EXPIRY_GRACE_MS);
      }, Math.max(0, deadlineMs - performance.now()));
    }
    if (this.#ordered.length) this.handlers.onPackets(this.#ordered.splice(0));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closed.abort();
    clearTimeout(this.#expiry);
    await this.#reading;
    this.#rtp[Symbol.dispose]();
    this.#rtcp[Symbol.dispose]();
  }
}
