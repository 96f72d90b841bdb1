// Ingest and the main thread's side, joined without threads, and with a clock that the test moves.
import { RingFeeder } from "../../pipeline/player/ingest/ring_feeder.ts";
import { Subtitles } from "../../pipeline/decode/subtitles/subtitles.ts";
import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { TransportStreamDemuxer } from "../../pipeline/demux/transport_stream_demuxer.ts";

/** `cues` have their time in seconds on the timeline, to the next 10 ms. `id` chooses a track outright. */
export function watch(bytes, { id, seconds = 8, openDecoder, ...preference } = {}) {
  const shared = SharedState.create();
  const [cues, events, units] = [[], [], []];
  let nowMs = 0;
  const subtitles = new Subtitles(shared, (event) => {
    if (event.type === "subtitle") cues.push({ at: nowMs / 1000, ...event.cue });
    else events.push(event);
  }, openDecoder);
  subtitles.begin({ wanted: "on", ...preference });
  if (id) subtitles.choose(id);
  const feeder = new RingFeeder(shared, true, (report) => {
    if (report.unit) units.push(report.unit);
    if (report.type === "subtitles") subtitles.receive(report, 0);
  });
  feeder.begin(0);
  const demuxer = new TransportStreamDemuxer({
    source: { read: () => bytes },
    head: [],
    selection: {},
    sink: feeder,
  });
  demuxer.readPacket();
  demuxer.flush();
  for (; nowMs <= seconds * 1000; nowMs += 10) {
    shared.clock.set(nowMs * 1000 + 1, 0, 0);
    subtitles.review();
  }
  const { tracks, track } = subtitles;
  const result = {
    cues: [...cues],
    events: [...events],
    units,
    tracks,
    track,
    main: shared.main,
    ingest: shared.ingest,
  };
  subtitles.begin({ wanted: "off" });
  return result;
}

export const textOf = ({ lines = [] }) =>
  lines.map((line) => line.map(({ text }) => text).join("")).join("\n");
