import type { Television } from "../viewer/television.ts";
import type { Guide } from "./guide.ts";
import { VISIT_TIMES, visitMultiplexes, type VisitTimes } from "./idle_visits.ts";
import type { MultiplexListener } from "./multiplex_listener.ts";

export interface GatherOptions {
  idleTuners: boolean;
  notify: (message: string) => void;
  times?: VisitTimes;
}

/** Keeps the guide filled from what is being watched, and from idle tuners. Dispose of it before the guide. */
export function gatherGuide(
  guide: Guide,
  television: Television,
  { idleTuners, notify, times = VISIT_TIMES }: GatherOptions,
): AsyncDisposable {
  let listener: MultiplexListener | null = null;
  const noteService = (): void => {
    const { current, service } = television;
    if (service && current?.selection.service === undefined) listener?.plays(service.id);
  };
  const owned = new AsyncDisposableStack();
  owned.use(television.listen((event) => {
    // Until the new stream begins, sections are still those of the old.
    if (event.type === "show") listener = null;
    else if (event.type === "service") noteService();
    else if (event.type === "sections" && event.sections.length) listener?.hear(event.sections);
    else if (event.type === "sections") {
      const channel = television.current?.channel;
      listener = channel ? guide.listenTo(channel) : null;
      noteService();
    }
  }));
  television.player.reportSections(true);
  owned.defer(() => television.player.reportSections(false));
  if (idleTuners) {
    const stop = new AbortController();
    const visiting = visitMultiplexes(guide, television, times, stop.signal, notify);
    owned.defer(() => (stop.abort(), visiting));
  }
  return owned;
}
