// The network devices that one manager knows, as a list of frontends. Nothing here blocks the pool: a device is
// asked in the background, and its tuners appear when it has answered.
import { lookup } from "node:dns/promises";
import { YagiError } from "../../base/errors.ts";
import type { NetworkTunerAddress, TunerSetup } from "../../types/tuner_setup.ts";
import type { TunerSource } from "../../types/source.ts";
import type { FrontendInfo, NetworkBackend, Tuner } from "../backend.ts";
import { type NetworkDevice, planNetworkTuning } from "./protocol.ts";
import { discoverDevices, probeDevice, PROTOCOLS } from "./protocols.ts";

/** The first device's tuners are adapters 100, 101 and so on, and the second's begin at 200. */
const ADAPTERS_PER_DEVICE = 100;
/** Work that nobody waits for asks a silent device again no sooner than this. */
const RETRY_MS = 30_000;

export type Wanted = Pick<TunerSource, "setup" | "server" | "adapter">;

interface Entry {
  readonly named: NetworkTunerAddress;
  readonly firstAdapter: number;
  /** Only a stream's URL has named it. */
  readonly isUnlisted: boolean;
  /** Its id, and every `host:port` that is known to mean it. */
  readonly servers: string[];
  discovery?: string[];
  /** Null while it does not answer. */
  device: NetworkDevice | null;
  asking?: Promise<void>;
  askedAtMs?: number;
}

/** The `index` is its place among the configured devices. */
export function frontendsOf(device: NetworkDevice, index: number): FrontendInfo[] {
  return describe(device, {
    firstAdapter: (index + 1) * ADAPTERS_PER_DEVICE,
    isUnlisted: false,
    servers: [],
  });
}

function describe(
  { protocol, id, name, tuners }: NetworkDevice,
  { firstAdapter, isUnlisted, servers }: Pick<Entry, "firstAdapter" | "isUnlisted" | "servers">,
): FrontendInfo[] {
  return tuners.slice(0, ADAPTERS_PER_DEVICE).map((systems, index) => ({
    adapter: firstAdapter + index,
    frontend: 0,
    demux: 0,
    network: { protocol, id, index, servers, isUnlisted },
    name,
    systems,
    frequencyHz: { least: 0, most: 0, step: 0 },
    symbolRate: { least: 0, most: 0 },
    capabilities: [],
  }));
}

/** A typed device is whatever answers at its address. A remembered one is looked for if it has moved. */
export async function locateDevice(
  { address, id }: NetworkTunerAddress,
  discovery?: string[],
): Promise<NetworkDevice | null> {
  const device = await probeDevice(address);
  if (id === undefined || device?.id === id) return device;
  return (await discoverDevices(discovery)).find((found) => found.id === id) ?? null;
}

async function withNumericHost(server: string): Promise<string> {
  const [, host, port] = /^\[?(.*?)\]?:(\d+)$/.exec(server) ?? [];
  return await lookup(host, { family: 4 }).then(({ address }) => `${address}:${port}`, () => server);
}

export class NetworkTuners implements NetworkBackend {
  readonly plan = planNetworkTuning;
  readonly #entries: Entry[] = [];

  constructor(private readonly onMoved: (device: NetworkDevice) => void) {}

  known(wanted: Wanted): FrontendInfo[] {
    const entries = this.#entriesFor(wanted);
    return entries.flatMap((entry) => {
      const isRepeat = entries.find(({ device }) => device?.id === entry.device?.id) !== entry;
      return entry.device && !isRepeat ? describe(entry.device, entry) : [];
    });
  }

  async locate(wanted: Wanted, isUrgent: boolean): Promise<void> {
    if (wanted.server !== undefined) await this.#identify(wanted.server, wanted.setup);
    const isDue = ({ device, asking, askedAtMs = -Infinity }: Entry): boolean =>
      !device && (isUrgent || asking !== undefined || performance.now() - askedAtMs > RETRY_MS);
    await Promise.all(this.#entriesFor(wanted).filter(isDue).map((entry) => this.#ask(entry)));
  }

  async locateNext(wanted: Wanted): Promise<boolean> {
    const asking = this.#entriesFor(wanted).flatMap(({ asking }) => asking ?? []);
    if (asking.length) await Promise.race(asking);
    return asking.length > 0;
  }

  refusal(wanted: Wanted): YagiError | undefined {
    const entries = this.#entriesFor(wanted);
    if (wanted.server !== undefined && !entries.length) {
      const remedy = "check that it is on, and put its address in network_tuners in the settings";
      return new YagiError("network", `The network tuner ${wanted.server} is not known: ${remedy}`);
    }
    const silent = entries.find(({ device }) => !device);
    if (!silent) return;
    const where = URL.parse(silent.named.address)?.host || silent.named.address;
    return new YagiError(
      "network",
      `The network tuner at ${where} does not answer: check that it is on, or look for it with "yagi tuners"`,
    );
  }

  forget(info: FrontendInfo): void {
    this.#entryOf(info).device = null;
  }

  async open(info: FrontendInfo): Promise<Tuner> {
    const entry = this.#entryOf(info);
    const protocol = await PROTOCOLS[info.network!.protocol]!();
    if (!entry.device) throw new YagiError("network", `${info.name} does not answer: check that it is on`);
    return protocol.open(entry.device, info, () => this.#ask(entry).then(() => entry.device));
  }

  #entryOf({ network }: FrontendInfo): Entry {
    return this.#entries.find(({ servers }) => servers === network!.servers)!;
  }

  #listed({ networkTuners = [], discovery }: TunerSetup = {}): Entry[] {
    return networkTuners.map((named, index) => {
      const key = named.id ?? named.address;
      const entry = this.#entries.find((each) =>
        !each.isUnlisted && (each.named.id ?? each.named.address) === key
      );
      return Object.assign(entry ?? this.#add(named, index, false), { discovery });
    });
  }

  #add(named: NetworkTunerAddress, index: number, isUnlisted: boolean): Entry {
    let firstAdapter = (index + 1) * ADAPTERS_PER_DEVICE;
    while (this.#entries.some((entry) => entry.firstAdapter === firstAdapter)) {
      firstAdapter += ADAPTERS_PER_DEVICE;
    }
    const entry = {
      named: { ...named },
      firstAdapter,
      isUnlisted,
      servers: named.id === undefined ? [] : [named.id],
      device: null,
    };
    this.#entries.push(entry);
    return entry;
  }

  #entriesFor({ setup, server, adapter }: Wanted): Entry[] {
    const listed = this.#listed(setup);
    if (server !== undefined) {
      return this.#entries.filter(({ servers }) => servers.includes(server)).slice(0, 1);
    }
    return listed.filter(({ firstAdapter }) =>
      adapter === undefined || (adapter >= firstAdapter && adapter < firstAdapter + ADAPTERS_PER_DEVICE)
    );
  }

  /** Finds the entry that a URL's server is, under this name or another, or adds one. */
  async #identify(server: string, setup?: TunerSetup): Promise<void> {
    const find = (name: string): Entry | undefined =>
      this.#entries.find(({ servers }) => servers.includes(name));
    const listed = this.#listed(setup);
    if (find(server)) return;
    const isId = !/:\d+$/.test(server);
    if (isId) return void await Promise.all(listed.flatMap((entry) => entry.device ? [] : this.#ask(entry)));
    const numeric = await withNumericHost(server);
    const hostOf = (address: string): string | undefined =>
      URL.parse(address.includes("://") ? address : `http://${address}`)?.hostname;
    // Only those on the same host are asked, so that a silent device elsewhere costs nothing.
    await Promise.all(listed.map(async (entry) => {
      if (entry.device) return;
      const host = await withNumericHost(`${hostOf(entry.named.address)}:0`);
      if (hostOf(host) === hostOf(numeric)) await this.#ask(entry);
    }));
    const entry = find(numeric) ?? find(server) ??
      this.#add({ address: `rtsp://${server}` }, listed.length, true);
    entry.servers.push(server, numeric);
  }

  #ask(entry: Entry): Promise<void> {
    return entry.asking ??= (async () => {
      const device = await locateDevice(entry.named, entry.discovery);
      const names = device?.server ? [device.server, await withNumericHost(device.server)] : [];
      if (device) names.push(device.id);
      entry.servers.push(...names.filter((name) => !entry.servers.includes(name)));
      Object.assign(entry, { device, askedAtMs: performance.now(), asking: undefined });
      if (!device || entry.named.id === undefined || device.address === entry.named.address) return;
      entry.named.address = device.address;
      this.onMoved(device);
    })();
  }
}
