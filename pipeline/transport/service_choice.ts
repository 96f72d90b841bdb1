import { isPlayable, type KnownService, type Multiplex } from "./multiplex.ts";
import { CONTENT_SERVICE_ID, type ServiceSelection } from "./service.ts";
import { mayBeSound } from "./tables/stream_types.ts";
import { foldName } from "./text.ts";
import { chooseTracks, type Tracks } from "./track_choice.ts";
import { DATA_WAIT_TICKS, TABLE_WAIT_TICKS } from "./waits.ts";

/** The service to play, or null while there is none or a better one may yet come. */
export function chooseService(
  multiplex: Multiplex,
  selection: ServiceSelection,
  waitedTicks: number,
): KnownService | null {
  const services: KnownService[] = multiplex.listedServices();
  const listed: KnownService | undefined = selection.service === undefined
    ? withPids(services, multiplex, selection.pids, waitedTicks) ??
      firstThatDelivers(services, multiplex, waitedTicks)
    : findService(services, selection.service);
  if (listed !== undefined && !listed.awaitsPmt) return listed;
  const isEarly: boolean = waitedTicks < TABLE_WAIT_TICKS;
  if (isEarly && (selection.videoPid === undefined || selection.service === undefined)) return null;
  const content: KnownService | null = multiplex.contentService();
  if (content === null || !content.streams.some(isPlayable)) return null;
  // A channel's known video need not wait for the tables.
  if (isEarly && !content.streams.some(({ pid, kind }) => pid === selection.videoPid && kind === "video")) {
    return null;
  }
  if (selection.service === undefined || selection.service === CONTENT_SERVICE_ID) return content;
  // Only the PIDs from a channel list can show that unlisted streams are the service that was asked for.
  const isHinted: boolean = content.streams.some(({ pid }) =>
    pid === selection.videoPid || pid === selection.audioPid
  );
  return isHinted && (listed !== undefined || !multiplex.tables.hasPat) ? content : null;
}

/** By id or by name. A string of digits that is no service's name is an id. Of namesakes, a clear one. */
export function findService(
  services: readonly KnownService[],
  wanted: number | string,
): KnownService | undefined {
  if (typeof wanted === "number") return services.find(({ id }) => id === wanted);
  const folded: string = foldName(wanted);
  const named: KnownService[] = services.filter(({ name }) => name !== null && foldName(name) === folded);
  return named.find(({ scrambled }) => !scrambled) ?? named[0] ??
    services.find(({ id }) => `${id}` === folded);
}

/** Services may share a stream, so one that still awaits its PMT may be the better match. */
function withPids(
  services: readonly KnownService[],
  { tables }: Multiplex,
  pids: readonly number[] | undefined,
  waitedTicks: number,
): KnownService | undefined {
  if (!pids?.length) return undefined;
  const named = services.filter(({ id }) => pids.includes(tables.pmtPidOf(id) ?? NaN));
  const candidates = named.length ? named : services;
  const awaited = waitedTicks < TABLE_WAIT_TICKS ? candidates.find(({ awaitsPmt }) => awaitsPmt) : undefined;
  const matches = ({ streams }: KnownService): number =>
    streams.filter(({ pid }) => pids.includes(pid)).length;
  return awaited ??
    candidates.filter((each) => named.length || matches(each)).sort((a, b) => matches(b) - matches(a))[0];
}

/** Whether clear data arrives on a track that would be played. */
export function delivers(service: KnownService, { census }: Multiplex, waitedTicks: number): boolean {
  const { video, audio }: Tracks = chooseTracks(service, census, {}, waitedTicks);
  return [video, audio].some((stream) => stream !== null && census.delivers(stream.pid));
}

function firstThatDelivers(
  services: readonly KnownService[],
  multiplex: Multiplex,
  waitedTicks: number,
): KnownService | undefined {
  const clear: KnownService[] = services.filter(({ scrambled }) => !scrambled);
  if (waitedTicks >= DATA_WAIT_TICKS) {
    // The last resort is a service with scrambled pictures and clear sound.
    return [...clear, ...services].find((service) => delivers(service, multiplex, waitedTicks));
  }
  const first: KnownService | undefined = clear.find((service) =>
    service.awaitsPmt || service.streams.some(isPlayable) || mayHideSound(service)
  );
  return first !== undefined && !mayHideSound(first) && delivers(first, multiplex, waitedTicks)
    ? first
    : undefined;
}

/** It has no sound so far, but a private stream that has not been recognised yet. */
function mayHideSound({ streams }: KnownService): boolean {
  return !streams.some(({ kind }) => kind === "audio") &&
    streams.some(mayBeSound);
}
