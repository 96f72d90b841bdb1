// RTSP URLs as sources: one session for all subscribers, which is set up again when it breaks.
import { BackOff } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { toYagiError } from "../../base/to_yagi_error.ts";
import { nameOf } from "../../network/url_name.ts";
import { joinBytes } from "../../transport/bytes.ts";
import { TransportMuxer } from "../../transport/mux/transport_muxer.ts";
import type { SubscribeOptions, Subscription } from "../../types/subscription.ts";
import { type Reception, SharedStreams } from "../network/shared_streams.ts";
import { RtpRemuxer } from "./rtp_remuxer.ts";
import { RtspSession, type RtspTimeouts, type SessionOptions } from "./rtsp_session.ts";
import type { MediaDescription } from "./session_description.ts";

const FIRST_RETRY_MS = 100;

const RTSP_TIMEOUTS: RtspTimeouts = {
  answerMs: 10_000,
  firstDatagramMs: 2000,
  stallMs: 10_000,
  reportMs: 5000,
  checkMs: 250,
  maxRetryMs: 1500,
};

class RtspReception implements Reception {
  readonly name: string;
  readonly isFile = false;
  readonly isPushed = true;
  /** It outlasts the sessions, so that PIDs and continuity counters go on. */
  readonly #muxer = new TransportMuxer((packets) => this.#write(packets));
  readonly #opened = Promise.withResolvers<void>();
  readonly #unread: Uint8Array[] = [];
  /** What the user has been told of the tracks, and of faults since data last came. */
  readonly #notices = new Set<string>();
  readonly #complaints = new Set<string>();
  #transport: SessionOptions["transport"];
  #running: Promise<void> = Promise.resolve();
  #hasFlowed = false;
  #isOver = false;
  #wakeReader = (): void => {};

  constructor(
    private readonly url: URL,
    private readonly timeouts: RtspTimeouts,
    private readonly notify: (message: string) => void,
    private readonly signal: AbortSignal,
  ) {
    this.name = nameOf(url);
    // Over UDP the stream would leave the encrypted connection.
    this.#transport = url.protocol === "rtsps:" ? "tcp" : "udp";
  }

  open(): Promise<void> {
    const nothing = new YagiError("no-signal", `Nothing arrives from ${this.name}: check the sender`);
    this.#running = this.#run().catch(this.#opened.reject).finally(() => {
      this.#opened.reject(nothing);
      this.#isOver = true;
      this.#wakeReader();
    });
    return this.#opened.promise;
  }

  async *chunks(): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    while (this.#unread.length || !this.#isOver) {
      if (this.#unread.length) yield joinBytes(this.#unread.splice(0)) as Uint8Array<ArrayBuffer>;
      else await new Promise<void>((resolve) => this.#wakeReader = resolve);
    }
  }

  closed(): Promise<void> {
    return this.#running;
  }

  /** Only a failure before the first data is final. */
  async #run(): Promise<void> {
    const { timeouts, signal } = this;
    const backOff = new BackOff(Math.min(FIRST_RETRY_MS, timeouts.maxRetryMs), timeouts.maxRetryMs);
    while (!signal.aborted) {
      try {
        const end = await new RtspSession(this.url, {
          transport: this.#transport,
          timeouts,
          signal,
          remuxerFor: (media) => this.#remuxerFor(media),
        }).run();
        if (end === "ended") return;
        this.#transport = "tcp";
      } catch (error) {
        if (!this.#hasFlowed || signal.aborted) throw error;
        this.#sayOnce(this.#complaints, `${toYagiError(error).message}. Yagi keeps trying`);
        await backOff.wait(signal);
      }
    }
  }

  #remuxerFor(media: MediaDescription[]): RtpRemuxer {
    const remuxer = new RtpRemuxer(media, this.#muxer, (packets) => this.#write(packets), this.name);
    for (const notice of remuxer.notices) this.#sayOnce(this.#notices, notice);
    return remuxer;
  }

  #write(packets: Uint8Array): void {
    if (!packets.length) return;
    if (this.#complaints.size) this.notify(`The stream from ${this.name} is back`);
    this.#complaints.clear();
    this.#unread.push(packets);
    if (!this.#hasFlowed) this.#opened.resolve();
    this.#hasFlowed = true;
    this.#wakeReader();
  }

  #sayOnce(said: Set<string>, message: string): void {
    if (!said.has(message)) this.notify(message);
    said.add(message);
  }
}

/** The RTSP sessions of one tuner manager. */
export class RtspStreams {
  readonly #streams = new SharedStreams();

  constructor(private readonly timeouts: Partial<RtspTimeouts> = {}) {}

  /**
   * Resolves when the first data has come. After that it connects again until it is disposed of.
   *
   * @throws {YagiError} if the first session fails, or has nothing that can be played.
   */
  async subscribe(url: URL, options: SubscribeOptions = {}): Promise<Subscription> {
    if (!url.hostname) {
      throw new YagiError("unsupported", "That RTSP URL names no server: write rtsp://host/path");
    }
    return await this.#streams.subscribe(
      url.href,
      (notify, signal) => new RtspReception(url, { ...RTSP_TIMEOUTS, ...this.timeouts }, notify, signal),
      options,
    );
  }
}
