// Server-sent events: each `data:` line is one JSON object with a `type`.
import { HttpError } from "./errors.ts";
import type { Limits } from "./limits.ts";
import type { EventSource } from "./route.ts";

const RECONNECT_MS = 2000;
const encoder = new TextEncoder();

interface Client {
  queue: ReadableStreamDefaultController<Uint8Array>;
  hangUp(): void;
}

function encode(event: object): Uint8Array {
  return encoder.encode(`data: ${JSON.stringify(event)}\n\n`);
}

export class EventStreams {
  readonly #clients = new Set<Client>();
  /** The subscription and the heartbeat, which exist only while there are clients. */
  #running: DisposableStack | null = null;

  constructor(private readonly source: EventSource, private readonly limits: Limits) {}

  broadcast<Event extends { type: string }>(event: Event): void {
    if (!this.#clients.size) return;
    const bytes = encode(event);
    for (const client of this.#clients) {
      // It will connect again, and then reads everything afresh.
      if (client.queue.desiredSize! < 0) client.hangUp();
      else client.queue.enqueue(bytes);
    }
  }

  /** @throws {HttpError} */
  open(hangUp: () => void): ReadableStream<Uint8Array> {
    const { eventStreams, eventBacklogBytes } = this.limits;
    if (this.#clients.size >= eventStreams) {
      throw new HttpError(503, "busy", `There are ${eventStreams} event streams already: close a page`);
    }
    let client: Client;
    return new ReadableStream<Uint8Array>({
      start: (queue) => {
        queue.enqueue(encoder.encode(`retry: ${RECONNECT_MS}\n`));
        queue.enqueue(encode({ type: "hello" }));
        this.#clients.add(client = { queue, hangUp });
        this.#running ??= this.#start();
      },
      cancel: () => {
        this.#clients.delete(client);
        if (this.#clients.size) return;
        this.#running?.dispose();
        this.#running = null;
      },
    }, new ByteLengthQueuingStrategy({ highWaterMark: eventBacklogBytes }));
  }

  #start(): DisposableStack {
    const running = new DisposableStack();
    running.use(this.source.listen((event) => this.broadcast(event)));
    running.adopt(
      setInterval(() => this.broadcast({ type: "heartbeat" }), this.limits.heartbeatMs),
      clearInterval,
    );
    return running;
  }
}
