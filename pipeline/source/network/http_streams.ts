import type { SubscribeOptions, Subscription } from "../../types/subscription.ts";
import { HTTP_TIMEOUTS, type HttpTimeouts } from "./http_answer.ts";
import { HttpClient, type HttpTarget } from "../../network/http_client.ts";
import { ConnectionPool } from "../../network/http_transport.ts";
import { HttpReception } from "./http_reception.ts";
import { RecentHls } from "./recent_hls.ts";
import { SharedStreams } from "./shared_streams.ts";

/** The HTTP connections of one tuner manager. */
export class HttpStreams {
  readonly #streams = new SharedStreams();
  readonly #pool = new ConnectionPool();
  readonly #recent = new RecentHls();
  readonly #timeouts: HttpTimeouts;

  constructor(timeouts: Partial<HttpTimeouts> = {}) {
    this.#timeouts = { ...HTTP_TIMEOUTS, ...timeouts };
  }

  /**
   * Resolves when the first data has come. After that it connects again until it is disposed of.
   *
   * @throws {YagiError} if the first request fails, or brings no transport stream.
   */
  async subscribe(target: HttpTarget, options: SubscribeOptions = {}): Promise<Subscription> {
    const client = new HttpClient(target, this.#pool);
    return await this.#streams.subscribe(
      client.url.href,
      (notify, signal, preferences) => {
        const recent = this.#recent.take(target);
        const chosen = recent?.client ?? client;
        return new HttpReception(chosen, this.#timeouts, notify, signal, preferences, {
          playlist: recent?.playlist,
          keep: (playlist) => this.#recent.keep(target, { client: chosen, playlist }),
        });
      },
      options,
    );
  }
}
