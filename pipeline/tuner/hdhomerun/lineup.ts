// The channels that an HDHomeRun has found by itself.
import { sleep } from "../../base/back_off.ts";
import { YagiError } from "../../base/errors.ts";
import { send } from "../../network/http_transport.ts";
import { type LineupEntry, type LineupStatus, parseLineup, parseLineupStatus } from "./answers.ts";
import { fetchJson, type HdHomeRun } from "./device.ts";

const POLL_MS = 1000;
const POST_TIMEOUT_MS = 5000;
/** A scan of a full cable network takes about ten minutes. */
const MAX_SCAN_MS = 30 * 60_000;

export interface LineupOptions {
  signal?: AbortSignal;
  /** Called while the device scans. */
  onProgress?(status: LineupStatus): void;
  pollMs?: number;
}

/** @throws {YagiError} "network", "bad-channel-list", or "unsupported" for a model that is too old. */
export async function readLineup(device: HdHomeRun, signal?: AbortSignal): Promise<LineupEntry[]> {
  if (device.isLegacy) {
    throw new YagiError(
      "unsupported",
      `${device.name} sends no stream over HTTP: use a model from 2014 or later`,
    );
  }
  const url = new URL(device.lineupUrl);
  // Newer firmware then adds each channel's frequency. Older ignores it, and imitations may not know the page.
  url.search += url.search ? "&tuning" : "tuning";
  const json = await fetchJson(url.href, signal) ?? await fetchJson(device.lineupUrl, signal);
  return parseLineup(json, device.lineupUrl, device.name);
}

async function post({ address, name }: HdHomeRun, query: Record<string, string>): Promise<void> {
  const url = new URL(`${address}lineup.post?${new URLSearchParams(query)}`);
  const response = await send(url, { "Content-Length": "0" }, AbortSignal.timeout(POST_TIMEOUT_MS), "POST")
    .catch(() => null);
  response?.close();
  if (response && response.status < 300) return;
  throw new YagiError(
    response ? "busy" : "network",
    `${name} does not start its scan: start it on its web page`,
  );
}

/** As `readLineup`, but waits for a scan that the device is making, and starts one if the line-up is empty. */
export async function findLineup(
  device: HdHomeRun,
  { signal, onProgress, pollMs = POLL_MS }: LineupOptions = {},
): Promise<LineupEntry[]> {
  const readScan = async (): Promise<LineupStatus> =>
    parseLineupStatus(await fetchJson(`${device.address}lineup_status.json`, signal));
  const entries = await readLineup(device, signal);
  let status = await readScan();
  const isOurs = !status.isScanning;
  if (isOurs && (entries.length || !status.canScan)) return entries;
  if (isOurs) await post(device, { scan: "start", ...status.source && { source: status.source } });
  try {
    for (const untilMs = performance.now() + MAX_SCAN_MS; performance.now() < untilMs;) {
      onProgress?.(status);
      await sleep(pollMs, signal);
      status = await readScan();
      if (!status.isScanning) return await readLineup(device, signal);
    }
    throw new YagiError("failed", `${device.name} does not finish its scan: restart it`);
  } finally {
    if (isOurs && signal?.aborted) await post(device, { scan: "abort" }).catch(() => {});
  }
}
