// Makes a scan the channel list without touching a file of the user's, and works out what it has changed.
import { resolve } from "node:path";
import { replaceAtomically } from "../base/files.ts";
import { configFolder } from "../base/folders.ts";
import type { Channel } from "../channels/channel.ts";
import { LineupService } from "../channels/lists/lineup_service.ts";
import { prepareOutput, type SavedScan, saveScan } from "../channels/scan/save_scan.ts";
import type { ListFormat } from "../channels/write_channels.ts";
import { type Configuration, scannedListPath } from "../settings/load_settings.ts";
import { findReferenced } from "../timers/channel_reference.ts";
import { TimerStore } from "../timers/timer_store.ts";

const FORMAT_VERSION = 1;
/** Lists round a frequency, or give it with an offset. */
const SAME_CARRIER_HZ = 3e6;

export interface ScanDestination {
  path: string;
  /** It is added to the line-up, and does not take the channel list's place. */
  isBeside?: boolean;
  /** The user's own list, whose channels are left out. */
  complements?: string;
}

export interface ScanChanges {
  added: { number: number; name: string }[];
  gone: { number: number; name: string }[];
  /** Those whose channel has gone. */
  timers: { id: number; title: string; channel: string }[];
}

export interface AdoptedScan {
  saved: SavedScan;
  /** What was found is now in the line-up. */
  isNewList: boolean;
  /** The line-up's number for the first free television channel that was found. */
  firstChannel?: number;
  /** None for a first scan. */
  changes?: ScanChanges;
}

const receiptPath = ({ state_dir }: Configuration): string => `${state_dir}/scanned.json`;

async function digestOf(path: string): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", await Deno.readFile(path))).toHex();
}

async function hasContent(path: string): Promise<boolean> {
  const file = await Deno.stat(path).catch(() => null);
  return file !== null && file.isFile && file.size > 0;
}

/** A list is the user's unless it is, byte for byte, what the last scan wrote. */
async function isUsersList(path: string, configuration: Configuration): Promise<boolean> {
  if (!await hasContent(path)) return false;
  const receipt = await Deno.readTextFile(receiptPath(configuration)).then(JSON.parse).catch(() => null);
  return receipt?.sha256 !== await digestOf(path).catch(() => "");
}

/** @throws {YagiError} now, and not after the scan, if it cannot be written. */
export async function scanDestination(configuration: Configuration): Promise<ScanDestination> {
  const { channels, channelsNamed, state_dir } = configuration;
  const inState = scannedListPath(state_dir);
  if (!await isUsersList(channels, configuration)) {
    try {
      await prepareOutput(channels);
      return { path: channels };
    } catch (error) {
      // The service may not write among its settings.
      if (channelsNamed) throw error;
    }
  }
  // Of the two usual places the newer counts, but a list that is named always does.
  const isBeside = channelsNamed ||
    (resolve(state_dir) === resolve(configFolder()) && await isUsersList(inState, configuration));
  const path = isBeside ? `${state_dir}/scanned.conf` : inState;
  await prepareOutput(path);
  return { path, isBeside, ...isBeside && { complements: channels } };
}

function channelsOf({ sources, lineup }: LineupService, path: string): Channel[] {
  const source = sources.find(({ location }) => resolve(location) === resolve(path));
  const table = source?.list?.table;
  return Array.from(
    { length: table?.length ?? 0 },
    (_, row) => lineup.byId(`${source!.id}:${table!.idOf(row)}`)!,
  )
    .sort((a, b) => a.number - b.number);
}

function missingFrom(others: Channel[], channels: Channel[]): Channel[] {
  const ids = new Set(others.map(({ id }) => id));
  return channels.filter(({ id }) => !ids.has(id));
}

function isSameService(a: Channel, b: Channel): boolean {
  return a.serviceId === b.serviceId && a.tuning?.polarisation === b.tuning?.polarisation &&
    Math.abs((a.tuning?.frequencyHz ?? NaN) - (b.tuning?.frequencyHz ?? NaN)) < SAME_CARRIER_HZ;
}

/** So that no channel is in the line-up twice. */
function notIn(own: Channel[], found: Channel[]): Channel[] {
  const byService = Map.groupBy(own, ({ serviceId }) => serviceId);
  return found.filter((each) => !byService.get(each.serviceId)?.some((other) => isSameService(each, other)));
}

async function strandedTimers(
  stateFolder: string,
  lists: LineupService,
  gone: Channel[],
): Promise<ScanChanges["timers"]> {
  if (!gone.length) return [];
  const timers = await new TimerStore(stateFolder, lists.warn).read();
  return timers.flatMap(({ id, title, channel }) =>
    channel && findReferenced(channel, gone) && !findReferenced(channel, lists.lineup)
      ? [{ id, title, channel: channel.name }]
      : []
  );
}

/** An unfinished scan leaves an existing list in force. @throws {YagiError} if it cannot be saved. */
export async function adoptScan(
  configuration: Configuration,
  { path, isBeside, complements }: ScanDestination,
  scan: { channels: Channel[]; complete: boolean },
  format: ListFormat,
): Promise<AdoptedScan> {
  const replaced = isBeside ? path : configuration.channels;
  if (!scan.complete && await hasContent(configuration.channels)) {
    const beside = await prepareOutput(`${configuration.channels}.partial`).then(
      () => configuration.channels,
      () => path,
    );
    return {
      saved: await saveScan(`${beside}.partial`, { ...scan, complete: true }, format, { keepsOld: false }),
      isNewList: false,
    };
  }
  // A pipe or a device takes the list, and cannot give it back.
  if (await Deno.stat(path).then(({ isFile }) => !isFile, () => false)) {
    return { saved: await saveScan(path, scan, format), isNewList: false };
  }
  const lists = LineupService.of(configuration);
  lists.includeAll();
  await lists.loadKept();
  // The kept copy is what the channels are recognised by.
  await lists.keep();
  const before = channelsOf(lists, replaced);
  const own = complements ? channelsOf(lists, complements) : [];
  const channels = notIn(own, scan.channels);
  const saved = channels.length ? await saveScan(path, { ...scan, channels }, format) : { path, losses: [] };
  if (saved.path !== path) return { saved, isNewList: false };

  const warn = (error: Error): void => lists.warn(error.message);
  if (!channels.length) {
    if (before.length) await lists.remove(lists.find(path));
  } else if (isBeside) await lists.add(path);
  else {
    configuration.channels = path;
    const receipt = { version: FORMAT_VERSION, sha256: await digestOf(path) };
    await replaceAtomically(receiptPath(configuration), `${JSON.stringify(receipt)}\n`).catch(warn);
    await lists.loadKept();
  }
  const after = channelsOf(lists, path);
  const all = [...own, ...after];
  const first = all.find(({ scrambled, radio, hidden }) => !scrambled && !radio && !hidden) ?? all[0];
  const adopted = { saved, isNewList: all.length > 0, firstChannel: first?.number };
  if (!before.length && !own.length) return adopted;

  const [added, gone] = [missingFrom(before, after), missingFrom(after, before)];
  await lists.changeMarks((user) => user.fresh = added.map(({ id }) => id!)).catch(warn);
  const named = (channels: Channel[]): ScanChanges["added"] =>
    channels.map(({ number, name }) => ({ number, name }));
  const timers = await strandedTimers(configuration.state_dir, lists, gone).catch((
    error,
  ) => (warn(error), []));
  return { ...adopted, changes: { added: named(added), gone: named(gone), timers } };
}
