import { YagiError } from "../base/errors.ts";
import { readChunks } from "../source/stream_reader.ts";
import { defaultTuners, type TunersOption } from "../source/default_tuners.ts";
import type { TunerSetup } from "../types/tuner_setup.ts";
import type { Tuning } from "../types/tuning.ts";
import { MultiplexSurvey, type Survey } from "../transport/multiplex_survey.ts";
import type { CharacterSet } from "../transport/text.ts";
import { ownTuningIn } from "./follow_network.ts";

/** Many demodulators report nothing until they lock, and allow themselves up to 3 s for that. */
const SIGNAL_TIMEOUT_MS = 3200;
// From the first packet. TR 101 290 has the PAT and PMTs repeat within 0.5 s, the SDT within 2 and the NIT within 10.
const PMT_WAIT_MS = 2000;
const NAMES_WAIT_MS = 2500;
const NIT_WAIT_MS = 10_200;
const FIRST_PACKET_TIMEOUT_MS = 4000;
const REVIEW_INTERVAL_MS = 20;

export interface ReceiveOptions extends TunersOption {
  adapter?: number;
  /** Only this network device is used. */
  server?: string;
  setup?: TunerSetup;
  characterSet?: CharacterSet;
  signal?: AbortSignal;
  onNotice?: (message: string) => void;
}

export interface ReceivedMultiplex extends Survey {
  /** As the tuner detected it. */
  tuning: Tuning;
  adapter: number;
  cnrDb: number | null;
  strengthDbm: number | null;
  strengthPercent: number | null;
}

/** Whether a NIT that is already received describes this multiplex, so that its own need not be waited for. */
export type IsInKnownNetwork = (identity: MultiplexSurvey["identity"]) => boolean;

/**
 * Tunes, and reads all tables at once until each has come or timed out. An abort after the lock gives
 * what has been read. With `isGuess`, it gives up sooner on a frequency where the tuner sees nothing.
 *
 * @throws {YagiError} as `TunerManager.subscribe` does, and "no-signal" for a carrier without a transport stream.
 */
export async function receiveMultiplex(
  tuning: Tuning,
  isInKnownNetwork: IsInKnownNetwork,
  { tuners = defaultTuners, adapter, server, setup, characterSet, signal, onNotice }: ReceiveOptions,
  isGuess = false,
): Promise<ReceivedMultiplex> {
  await using subscription = await tuners.subscribe({ kind: "tuner", tuning, adapter, server, setup }, {
    signal,
    onNotice,
    giveUpWithoutSignalMs: isGuess ? SIGNAL_TIMEOUT_MS : undefined,
  });
  // ABNT NBR 15603 has this in place of ISO 6937.
  const survey = new MultiplexSurvey(characterSet ?? (tuning.system === "ISDBT" ? "ISO-8859-15" : undefined));
  const enough = new AbortController();
  const lockMs = performance.now();
  let firstPacketMs: number | undefined;
  const review = setInterval(() => {
    const isOver = firstPacketMs === undefined
      ? performance.now() - lockMs > FIRST_PACKET_TIMEOUT_MS
      : performance.now() - firstPacketMs >= waitMs(survey, tuning, isInKnownNetwork);
    if (isOver || signal?.aborted) enough.abort();
  }, REVIEW_INTERVAL_MS);
  try {
    for await (const chunk of readChunks(subscription.streamHandle, enough.signal)) {
      firstPacketMs ??= performance.now();
      survey.push(chunk);
    }
  } catch (error) {
    if (!(error instanceof YagiError && error.code === "not-transport-stream")) throw error;
  } finally {
    clearInterval(review);
  }

  const result = survey.result();
  if (!survey.has.pat && !result.services.length && !result.network.length) {
    throw new YagiError("no-signal", "The tuner locked, but no tables came: check the aerial and its cable");
  }
  const { cnrDb, strengthDbm, strengthPercent } = await subscription.signal();
  const detected = await subscription.detectedTuning();
  // No tuner reports the gold code, though some find it by themselves.
  const scramblingIndex = tuning.scramblingIndex || ownTuningIn(result, tuning)?.scramblingIndex;
  const stored = { ...detected, ...scramblingIndex ? { scramblingIndex } : {} };
  return { ...result, tuning: stored, adapter: subscription.adapter, cnrDb, strengthDbm, strengthPercent };
}

/** How long the slowest of the missing tables may take. */
function waitMs({ has, identity }: MultiplexSurvey, { system }: Tuning, isKnown: IsInKnownNetwork): number {
  const hasNoNit = has.vct || system === "ATSC" || system === "DVBC/ANNEX_B";
  if (has.pat && !has.nit && !hasNoNit && !(has.names && isKnown(identity))) return NIT_WAIT_MS;
  if (!has.names) return NAMES_WAIT_MS;
  return has.pmts ? 0 : PMT_WAIT_MS;
}
