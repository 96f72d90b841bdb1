// Which network tuners are used: those that were typed, and those that were discovered and are remembered by id.
import { YagiError } from "../../pipeline/base/errors.ts";
import type { NetworkTunerAddress } from "../../pipeline/types/tuner_setup.ts";
import { replaceAtomically } from "../base/files.ts";
import type { Options } from "../base/options.ts";
import { readTextFile } from "../base/text_file.ts";
import { UsageError } from "../base/usage_error.ts";

const VERSION = 1;
const MAX_FILE_BYTES = 2 ** 16;
const MAX_REMEMBERED = 32;

export const NETWORK_ADDRESS_REMEDY = 'write a host, host:port or http:// URL, such as "fritz.box"';
export const DISCOVERY_REMEDY =
  'write "on", "off", or the addresses to ask, such as "192.168.1.255,10.0.0.7"';

/** "on" asks the local network. A list has the addresses to ask instead, and is empty for "off". */
export type Discovery = "on" | string[];

interface NetworkSettings {
  networkTuners?: NetworkTunerAddress[];
  discovery?: Discovery;
}

export function networkAddressIn(text: string): string | null {
  const url = URL.parse(text.includes("://") ? text : `http://${text}`);
  return url?.hostname && /^(https?|rtsp|satip):$/.test(url.protocol) ? text : null;
}

export function discoveryIn(text: string): Discovery | null {
  if (text === "on") return text;
  const targets = text === "off" ? [] : text.split(",").map((target) => target.trim());
  return targets.every((target) => /^\d+(\.\d+){3}(:\d+)?$/.test(target) && URL.canParse(`http://${target}`))
    ? targets
    : null;
}

/** For `discoverDevices`. */
export function discoveryTargets({ discovery }: NetworkSettings): string[] | undefined {
  return discovery === "on" ? undefined : discovery;
}

function pathIn(stateDir: string): string {
  return `${stateDir}/network-tuners.json`;
}

/** Null for the file of a later Yagi. One that is damaged counts as empty: a scan finds its tuners again. */
async function readRemembered(stateDir: string): Promise<NetworkTunerAddress[] | null> {
  try {
    const { version, tuners } = JSON.parse(await readTextFile(pathIn(stateDir), MAX_FILE_BYTES));
    if (version > VERSION) return null;
    return (tuners as NetworkTunerAddress[]).slice(0, MAX_REMEMBERED)
      .filter(({ id, address }) => typeof id === "string" && typeof address === "string")
      .map(({ id, address }) => ({ id, address }));
  } catch {
    return [];
  }
}

/** The flags replace the setting, and YAGI_DISCOVERY overrules `discovery`. */
export async function networkSettings(
  options: Options,
  file: { network_tuners?: string[]; discovery?: Discovery },
  stateDir: string,
): Promise<NetworkSettings> {
  const wrong = options["network-tuner"]?.find((address) => !networkAddressIn(address));
  if (wrong !== undefined) {
    throw new UsageError(`--network-tuner cannot be "${wrong}": ${NETWORK_ADDRESS_REMEDY}`);
  }
  const variable = Deno.env.get("YAGI_DISCOVERY");
  const discovery = variable ? discoveryIn(variable) : file.discovery;
  if (variable && !discovery) {
    throw new YagiError("bad-settings", `YAGI_DISCOVERY cannot be "${variable}": ${DISCOVERY_REMEDY}`);
  }
  const typed = (options["network-tuner"] ?? file.network_tuners ?? []).map((address) => ({ address }));
  const networkTuners = [...typed, ...await readRemembered(stateDir) ?? []];
  return { ...networkTuners.length ? { networkTuners } : {}, ...discovery && { discovery } };
}

/**
 * Adds devices to the state folder's file and to `configuration`, or notes their new addresses.
 *
 * @throws {YagiError} if the file cannot be written.
 */
export async function rememberNetworkTuners(
  configuration: NetworkSettings & { state_dir: string },
  devices: { id: string; address: string }[],
): Promise<void> {
  const merged = (known: NetworkTunerAddress[]): NetworkTunerAddress[] => {
    const all = [...known, ...devices.map(({ id, address }) => ({ id, address }))];
    return [...new Map(all.map((each) => [each.id ?? each.address, each])).values()];
  };
  configuration.networkTuners = merged(configuration.networkTuners ?? []);
  const path = pathIn(configuration.state_dir);
  const stored = await readRemembered(configuration.state_dir);
  if (!stored) throw new YagiError("unwritable", `${path} is from a later Yagi: upgrade, or delete it`);
  await replaceAtomically(path, JSON.stringify({ version: VERSION, tuners: merged(stored) }, null, 2) + "\n");
}
