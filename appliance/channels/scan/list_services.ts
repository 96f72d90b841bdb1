// Turns scanned multiplexes into a channel list: removes duplicate services and assigns numbers.
import { describes } from "../../../pipeline/scan/follow_network.ts";
import type { ReceivedMultiplex } from "../../../pipeline/scan/receive_multiplex.ts";
import type { SurveyedService } from "../../../pipeline/transport/multiplex_survey.ts";
import type { NetworkEntry } from "../../../pipeline/transport/tables/nit.ts";
import type { DeclaredStream } from "../../../pipeline/transport/tables/pmt.ts";
import type { Channel, ChannelStream } from "../channel.ts";

const KIND_ORDER: readonly SurveyedService["kind"][] = ["television", "radio", "data"];
/** More damage than this shows on the screen, whatever the tuner's figures say. */
const WATCHABLE_DAMAGED_SHARE = 0.001;
const NO_PCR_PID = 0x1fff;

interface Found {
  service: SurveyedService;
  multiplex: ReceivedMultiplex;
  /** Its logical channel numbers (LCNs), the preferred one first. */
  logicalNumbers: number[];
  /** An HD simulcast, which takes its SD version's number. */
  isSimulcast: boolean;
  /** Major and minor number. */
  virtual: number[];
}

/** The services of `multiplexes` in the order of their numbers. It does not depend on which was received first. */
export function listServices(multiplexes: readonly ReceivedMultiplex[]): Channel[] {
  const bestFirst = multiplexes.toSorted(byReception);
  const distinct = new Map<string, Found>();
  for (const multiplex of bestFirst) {
    const entries = [multiplex, ...bestFirst].flatMap(({ network }) =>
      network.filter((entry) => describes(entry, multiplex))
    );
    for (const service of multiplex.services) {
      // Unconfigured head ends all send the same ids, so the name must agree too.
      const { originalNetworkId, transportStreamId, tuning } = multiplex;
      const name = service.name ?? [tuning.frequencyHz, tuning.polarisation, tuning.streamId];
      const key = JSON.stringify([originalNetworkId, transportStreamId, service.id, name]);
      const isBetter = !distinct.has(key) ||
        (!distinct.get(key)?.service.streams.length && service.streams.length);
      if (isBetter) distinct.set(key, withNumbers(service, multiplex, entries));
    }
  }
  return [...assignNumbers([...distinct.values()])].sort(([a], [b]) => a - b)
    .map(([number, found]) => toChannel(number, found));
}

function byReception(a: ReceivedMultiplex, b: ReceivedMultiplex): number {
  const damage = ({ damagedShare }: ReceivedMultiplex): number =>
    Math.max(damagedShare, WATCHABLE_DAMAGED_SHARE);
  const lead = (figure: "cnrDb" | "strengthDbm" | "strengthPercent"): number =>
    (b[figure] ?? NaN) - (a[figure] ?? NaN);
  return damage(a) - damage(b) || lead("cnrDb") || lead("strengthDbm") || lead("strengthPercent") ||
    byFrequency(a, b);
}

function byFrequency({ tuning: a }: ReceivedMultiplex, { tuning: b }: ReceivedMultiplex): number {
  return a.frequencyHz - b.frequencyHz || (a.polarisation ?? "").localeCompare(b.polarisation ?? "") ||
    (a.streamId ?? 0) - (b.streamId ?? 0);
}

function withNumbers(service: SurveyedService, multiplex: ReceivedMultiplex, entries: NetworkEntry[]): Found {
  const { number, simulcastNumber } = entries.map(({ logicalChannels }) => logicalChannels.get(service.id))
    .find(Boolean) ?? {};
  const isSimulcast = service.highDefinition && simulcastNumber !== undefined;
  const { major, minor, hidden } = service.virtualChannel ?? {};
  const onePartNumber = minor === null && !hidden ? major : undefined;
  const key = multiplex.tuning.system === "ISDBT" ? entries[0]?.remoteControlKey : undefined;
  const virtual = key
    ? [key, multiplex.services.filter(({ id }) => id <= service.id).length]
    : [major, minor];
  const wanted = isSimulcast ? [simulcastNumber, number] : [number, simulcastNumber, onePartNumber];
  return {
    service,
    multiplex,
    logicalNumbers: wanted.filter((number): number is number => Boolean(number)),
    isSimulcast,
    virtual: virtual.filter((part) => typeof part === "number"),
  };
}

/**
 * A contested number goes to an HD simulcast, then to the best received (first in `found`).
 * Losers try their second number, and the rest follow the highest.
 */
function assignNumbers(found: Found[]): Map<number, Found> {
  const numbered = new Map<number, Found>();
  let left = found.toSorted((a, b) => Number(b.isSimulcast) - Number(a.isSimulcast));
  for (const choice of [0, 1]) {
    left = left.filter((claimant) => {
      const number = claimant.logicalNumbers[choice];
      if (number === undefined || numbered.has(number)) return true;
      numbered.set(number, claimant);
      return false;
    });
  }
  let highest = Math.max(0, ...numbered.keys());
  for (const rest of left.sort(byFallbackOrder)) numbered.set(++highest, rest);
  return numbered;
}

function byFallbackOrder(a: Found, b: Found): number {
  const rank = ({ service, virtual }: Found): number[] => [
    Number(service.virtualChannel?.hidden ?? false),
    virtual[0] ?? Number.MAX_SAFE_INTEGER,
    virtual[1] ?? 0,
    KIND_ORDER.indexOf(service.kind),
    Number(service.scrambled),
  ];
  const rankOfB = rank(b);
  return rank(a).map((value, index) => value - rankOfB[index]).find(Boolean) ??
    (byFrequency(a.multiplex, b.multiplex) || a.service.id - b.service.id);
}

function toChannel(number: number, { service, multiplex, virtual }: Found): Channel {
  const streams = (wanted: DeclaredStream["kind"]): ChannelStream[] =>
    service.streams.filter(({ kind }) => kind === wanted).map(({ pid, streamType, language, codec }) => ({
      pid,
      streamType,
      ...language && { language },
      ...codec.endsWith("ac3") && { dolby: true },
    }));
  return {
    number,
    name: service.name ?? `Service ${service.id}`,
    tuning: multiplex.tuning,
    serviceId: service.id,
    networkId: multiplex.originalNetworkId,
    transportStreamId: multiplex.transportStreamId,
    provider: service.provider ?? undefined,
    virtualChannel: virtual.length === 2 ? virtual.join(".") : undefined,
    radio: service.kind === "radio" || undefined,
    scrambled: service.scrambled || undefined,
    // A VDR list takes any id to mean that the service is scrambled.
    caSystemIds: service.scrambled && service.caSystemIds?.length ? service.caSystemIds : undefined,
    video: streams("video")[0],
    audio: streams("audio"),
    subtitles: streams("subtitle"),
    teletextPid: streams("teletext")[0]?.pid,
    pcrPid: service.pcrPid === NO_PCR_PID ? undefined : service.pcrPid,
  };
}
