// One HDHomeRun's web interface: what it is, and how well its tuners receive.
import { YagiError } from "../../base/errors.ts";
import { fetchText } from "../../network/fetch_text.ts";
import { HttpStatusError } from "../../network/http_client.ts";
import { firstAnswer } from "../network/first_answer.ts";
import type { NetworkDevice } from "../network/protocol.ts";
import {
  MAX_TUNERS,
  parseDescription,
  parseStatus,
  parseStatusLine,
  systemsOf,
  type TunerStatus,
} from "./answers.ts";
import { readVariable } from "./control.ts";
import { askForDevices } from "./discover.ts";
import { type DiscoverReply, isLegacyDeviceId } from "./packet.ts";

const MAX_DOCUMENT_BYTES = 4 * 2 ** 20;
const DOCUMENT_TIMEOUT_MS = 5000;
const CONTROL_TIMEOUT_MS = 1000;
/** Nearly every model without /discover.json has two. */
const USUAL_TUNER_COUNT = 2;

/** Its `address` ends in a slash. */
export interface HdHomeRun extends NetworkDevice {
  lineupUrl: string;
  /** A model from before 2014, which sends no stream over HTTP. */
  isLegacy: boolean;
}

/** Null if the device has no such document. @throws {YagiError} "network". */
export async function fetchJson(url: string, signal?: AbortSignal): Promise<unknown> {
  try {
    const { text } = await fetchText({ url }, {
      maxBytes: MAX_DOCUMENT_BYTES,
      timeoutMs: DOCUMENT_TIMEOUT_MS,
      signal,
    });
    return JSON.parse(text);
  } catch (error) {
    if (error instanceof SyntaxError || (error instanceof HttpStatusError && error.status === 404)) {
      return null;
    }
    throw error;
  }
}

function askVariable(address: string, name: string, signal?: AbortSignal): Promise<string | null> {
  const ask = (over: AbortSignal): Promise<string | null> =>
    readVariable(new URL(address).hostname, name, signal ? AbortSignal.any([over, signal]) : over);
  return firstAnswer([ask], CONTROL_TIMEOUT_MS);
}

function askForReply(address: string, signal: AbortSignal): Promise<DiscoverReply | null> {
  const { hostname } = new URL(address);
  const ask = (over: AbortSignal): Promise<DiscoverReply | null> =>
    new Promise((resolve) =>
      askForDevices([hostname], AbortSignal.any([over, signal]), resolve).then(() => resolve(null))
    );
  return hostname.startsWith("[") ? Promise.resolve(null) : firstAnswer([ask], CONTROL_TIMEOUT_MS);
}

/** Null if what is at `address` is no HDHomeRun. `reply` is its answer to discovery, if it has given one. */
export async function describeDevice(
  address: string,
  signal: AbortSignal,
  reply?: DiscoverReply | null,
): Promise<HdHomeRun | null> {
  try {
    const description = parseDescription(await fetchJson(`${address}discover.json`, signal), address);
    const lineupUrl = description.lineupUrl ?? `${address}lineup.json`;
    if (!description.deviceId) {
      if (!Array.isArray(await fetchJson(lineupUrl, signal))) return null;
      [reply, description.model] = await Promise.all([
        reply ?? askForReply(address, signal),
        askVariable(address, "/sys/model", signal).then((model) => model ?? description.model),
      ]);
    }
    const id = description.deviceId ?? reply?.deviceId ??
      new URL(address).host.toUpperCase().replace(/[^\dA-Z]/g, "-");
    const count = Math.min(description.tunerCount ?? reply?.tunerCount ?? USUAL_TUNER_COUNT, MAX_TUNERS);
    // Old firmware does not say so. Servers that imitate a device do describe themselves, with any id.
    const isLegacy = description.isLegacy ||
      (!description.deviceId && isLegacyDeviceId(reply?.deviceId ?? ""));
    return {
      protocol: "hdhomerun",
      id,
      name: `${description.name ?? "HDHomeRun"} ${id}`,
      address,
      tuners: Array.from({ length: count }, () => isLegacy ? [] : systemsOf(description.model)),
      lineupUrl,
      isLegacy,
    };
  } catch (error) {
    if (error instanceof YagiError || signal.aborted) return null;
    throw error;
  }
}

/** Only the control protocol tells the modulation, and older firmware tells nothing by any other way. */
export async function readStatusByControl({ address, tuners }: HdHomeRun): Promise<TunerStatus[]> {
  const statuses = [];
  for (const index of tuners.keys()) {
    const line = await askVariable(address, `/tuner${index}/status`);
    if (line === null) break;
    statuses.push(parseStatusLine(line, await askVariable(address, `/tuner${index}/vchannel`)));
  }
  return statuses;
}

/** Of each tuner, whoever uses it. Empty if the device does not say. */
export async function readStatus(device: HdHomeRun): Promise<TunerStatus[]> {
  const statuses = parseStatus(await fetchJson(`${device.address}status.json`).catch(() => null));
  return statuses.length ? statuses : readStatusByControl(device);
}
