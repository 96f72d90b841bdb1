// Asks an HDHomeRun for a multiplex or a line-up channel. The device takes any free tuner, for as long as the connection lasts.
import { sleep } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { HttpClient, HttpStatusError } from "../../network/http_client.ts";
import { placeOf, type Tuning } from "../../types/tuning.ts";
import { type LineupEntry, streamError } from "./answers.ts";
import type { HdHomeRun } from "./device.ts";
import { readLineup } from "./lineup.ts";

const STREAM_PORT = 5004;
const BUSY_RETRY_MS = 50;

export interface StreamTimeouts {
  /** The device itself gives up after 5 s without a signal. */
  answerMs: number;
  /** A refusal that takes longer than this is not for want of a tuner. */
  busyAnswerMs: number;
  /** It keeps the connection open when the signal goes. */
  silenceMs: number;
  /** It frees a tuner only a moment after the connection has closed. */
  releaseMs: number;
}

export const STREAM_TIMEOUTS: StreamTimeouts = {
  answerMs: 12_000,
  busyAnswerMs: 2500,
  silenceMs: 3000,
  releaseMs: 1500,
};

/** What the tuners of one device share. */
const memories = new WeakMap<HdHomeRun, { lineup?: LineupEntry[]; releasedAtMs: number }>();

function memoryOf(device: HdHomeRun): NonNullable<ReturnType<typeof memories.get>> {
  if (!memories.has(device)) memories.set(device, { releasedAtMs: -Infinity });
  return memories.get(device)!;
}

async function urlOf(device: HdHomeRun, tuning: Tuning, signal: AbortSignal): Promise<string> {
  if (!tuning.lineupNumber) {
    return `http://${new URL(device.address).hostname}:${STREAM_PORT}/auto/ch${tuning.frequencyHz}`;
  }
  const memory = memoryOf(device);
  const find = (): LineupEntry | undefined =>
    memory.lineup?.find(({ number }) => number === tuning.lineupNumber);
  if (!find()) memory.lineup = await readLineup(device, signal);
  const entry = find();
  if (!entry) throw streamError(404, undefined, device.name, placeOf(tuning));
  return entry.url;
}

async function* requestOnce(
  device: HdHomeRun,
  tuning: Tuning,
  timeouts: StreamTimeouts,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  const client = new HttpClient({ url: await urlOf(device, tuning, signal) });
  const over = new AbortController();
  const askedAtMs = performance.now();
  let timer = setTimeout(() => over.abort(), timeouts.answerMs);
  let [hasAnswered, tookTuner] = [false, true];
  try {
    const { body } = await client.get(client.url, AbortSignal.any([signal, over.signal]));
    hasAnswered = true;
    for (let next = await body.next(); !next.done; next = await body.next()) {
      clearTimeout(timer);
      timer = setTimeout(() => over.abort(), timeouts.silenceMs);
      yield next.value;
    }
  } catch (error) {
    if (error instanceof HttpStatusError) {
      const refusal = streamError(
        error.status,
        error.header("x-hdhomerun-error"),
        device.name,
        placeOf(tuning),
      );
      // Old firmware gives a bare 503 at once if it is busy, and after a wait if it has no signal.
      const isBare = error.status === 503 && !error.header("x-hdhomerun-error");
      tookTuner = refusal.code !== "busy" ||
        (isBare && performance.now() - askedAtMs > timeouts.busyAnswerMs);
      throw tookTuner && isBare ? streamError(503, "807", device.name, placeOf(tuning)) : refusal;
    }
    if (!hasAnswered && error instanceof YagiError) throw error;
  } finally {
    clearTimeout(timer);
    over.abort();
    if (tookTuner) memoryOf(device).releasedAtMs = performance.now();
  }
  if (!hasAnswered) throw new YagiError("network", `${device.name} does not answer: check that it is on`);
  throw streamError(503, "807", device.name, placeOf(tuning));
}

/** The stream's bytes. It never ends but by throwing, which it also does after `signal`. @throws {YagiError} */
export async function* receive(
  device: HdHomeRun,
  tuning: Tuning,
  timeouts: StreamTimeouts,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  while (true) {
    const mayBeOurs = performance.now() - memoryOf(device).releasedAtMs < timeouts.releaseMs;
    try {
      yield* requestOnce(device, tuning, timeouts, signal);
    } catch (error) {
      if (!(error instanceof YagiError && error.code === "busy" && mayBeOurs) || signal.aborted) throw error;
    }
    await sleep(BUSY_RETRY_MS, signal);
  }
}
