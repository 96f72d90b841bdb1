// Carries guide sections from whoever is reading a multiplex to whoever wants them.
// The reader's own thread picks them out, so the guide needs no second read of a stream, nor a second connection.
import type { GuideSection } from "../../pipeline/transport/guide/section_tap.ts";
import type { Origin } from "./service_keys.ts";

/** Takes what is found in one multiplex, from a tuner or a URL. */
export interface SectionSink {
  onSections(sections: GuideSection[]): void;
  /** The service that plays when a channel names none. */
  onDefaultService(serviceId: number): void;
}

export class TunedMultiplexes {
  readonly #subscribers = new Set<(origin: Origin) => SectionSink>();

  /** `onTuned` is called for each multiplex that somebody begins to read from now on. */
  subscribe(onTuned: (origin: Origin) => SectionSink): Disposable {
    this.#subscribers.add(onTuned);
    return { [Symbol.dispose]: () => this.#subscribers.delete(onTuned) };
  }

  /** For a reader whose stream has begun. It passes what it finds to the result. */
  publish(origin: Origin): SectionSink {
    const sinks = [...this.#subscribers].map((subscriber) => ({ subscriber, sink: subscriber(origin) }));
    const forEachSink = (action: (sink: SectionSink) => void): void => {
      for (const { subscriber, sink } of sinks) if (this.#subscribers.has(subscriber)) action(sink);
    };
    return {
      onSections: (sections) => forEachSink((sink) => sink.onSections(sections)),
      onDefaultService: (serviceId) => forEachSink((sink) => sink.onDefaultService(serviceId)),
    };
  }
}
