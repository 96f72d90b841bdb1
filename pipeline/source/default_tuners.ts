// Joins the tuner manager to the DVB back end, and to the network sources, which tuner/ may not import.
import { TunerManager } from "../tuner/tuner_manager.ts";
import type { HttpTimeouts } from "./network/http_answer.ts";
import type { HttpStreams } from "./network/http_streams.ts";
import type { RtspStreams } from "./rtsp/rtsp_streams.ts";

/**
 * For the options of whatever opens a source.
 *
 * @internal
 */
export interface TunersOption {
  /** Who hands out tuners and network connections. By default one that the whole process shares. */
  tuners?: TunerManager;
}

/** A manager of this machine's tuners. It loads and opens nothing until it is first subscribed to. */
export function createTunerManager(httpTimeouts?: Partial<HttpTimeouts>): TunerManager {
  let http: Promise<HttpStreams> | undefined;
  const loadHttp = (): Promise<HttpStreams> =>
    http ??= import("./network/http_streams.ts").then(({ HttpStreams }) => new HttpStreams(httpTimeouts));
  let rtsp: Promise<RtspStreams> | undefined;
  const loadRtsp = (): Promise<RtspStreams> =>
    rtsp ??= import("./rtsp/rtsp_streams.ts").then(({ RtspStreams }) => new RtspStreams());
  return new TunerManager({
    loadBackend: async () => (await import("../tuner/dvb/dvb_backend.ts")).dvbBackend,
    openUrl: async (source, options) =>
      (await import("./network/subscribe_url.ts")).subscribeUrl(source, options, loadHttp, loadRtsp),
  });
}

/** For callers that pass none. Two managers cannot share a tuner: each sees the other as another program. */
export const defaultTuners: TunerManager = createTunerManager();
