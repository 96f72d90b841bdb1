import { YagiError } from "../../../pipeline/base/errors.ts";
import { nameOf } from "../../../pipeline/network/url_name.ts";
import { boxZoneAt } from "../../../pipeline/base/time_zone.ts";
import { toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import type { ReadingLimits } from "../../../pipeline/scan/read_sections.ts";
import { foldName } from "../../../pipeline/transport/text.ts";
import type { Channel } from "../../channels/channel.ts";
import type { Lineup } from "../../channels/lineup.ts";
import { isHttpUrl } from "../../base/files.ts";
import type { Options } from "../../base/options.ts";
import { throwAsMisplaced } from "../../base/misplaced_file.ts";
import { printJson, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { parseSeconds, parseService } from "../../base/values.ts";
import { Guide } from "../../guide/guide.ts";
import { TitlePattern } from "../../guide/title_pattern.ts";
import type { GuideEvent } from "../../guide/programme_guide.ts";
import { StoredListing } from "../../guide/stored_listing.ts";
import { printGuide } from "../print_guide.ts";
import { type Schedule, schedulesOf } from "../../guide/schedule.ts";
import { placeOf } from "../../guide/service_keys.ts";
import type { GuideSource } from "../../guide/xmltv/import_xmltv.ts";
import {
  configuredChannels,
  resolveChannel,
  type ResolvedSource,
  resolveSource,
} from "../../channels/resolve_source.ts";
import { type Configuration, loadSettings } from "../../settings/load_settings.ts";
import { StopSignal } from "../../base/stop_signal.ts";

const FETCH_LIMITS = { maxBytes: 2 ** 28, timeoutMs: 600_000 };

/** Shorter than a background visit, as the user is waiting. */
async function liveLimits(): Promise<ReadingLimits> {
  const { VISIT_TIMES } = await import("../../guide/idle_visits.ts");
  return { quietSeconds: 11, maxSeconds: VISIT_TIMES.quietSeconds };
}

/** @throws {YagiError} if there is no channel list. */
async function listedChannels(configuration: Configuration): Promise<Lineup> {
  const channels = await configuredChannels(configuration);
  await resolveChannel(undefined, configuration, channels);
  return channels;
}

function ofService(schedules: Iterable<Schedule>, { service }: Options): Iterable<Schedule> {
  if (service === undefined) return schedules;
  const wanted = parseService(service);
  const chosen = Iterator.from(schedules).filter(({ channel }) =>
    channel.serviceId === wanted || foldName(channel.name) === foldName(service)
  ).toArray();
  if (chosen.length) return chosen;
  throw new YagiError(
    "unknown-service",
    `The guide has no service "${service}": leave out --service to see them all`,
  );
}

function print(
  schedules: Iterable<Schedule>,
  options: Options,
  zoneAt: (atMs: number) => string,
  whenEmpty: string,
): void {
  if (printGuide(schedules, options, zoneAt) > 0) return;
  say(options.search ? `No event has "${options.search}" in its title` : whenEmpty);
}

/** Ctrl-C ends the reading, and what has come is listed. */
async function untilStopped<T>(read: (signal: AbortSignal) => Promise<T>): Promise<T> {
  using stop = new StopSignal();
  return await read(stop.signal).catch((error) => Promise.reject(toYagiError(error)));
}

async function listCapture(
  { source }: ResolvedSource,
  options: Options,
  configuration: Configuration,
  asked?: ReadingLimits,
): Promise<void> {
  const { readCapture } = await import("../../guide/capture.ts");
  const text = { languages: configuration.languages, characterSet: configuration.character_set };
  const limits = asked ?? (source.kind === "url" || source.kind === "tuner" ? await liveLimits() : {});
  const captured = await untilStopped((signal) => readCapture(source, text, { ...limits, signal }));
  if (captured.isFull) say("The capture has more events than can be listed: the rest are left out");
  const pattern = new TitlePattern(options.search ?? "");
  const schedules = schedulesOf(ofService(captured.schedules(), options), ({ channel, events }) => ({
    channel,
    events: () => Iterator.from(events()).filter(({ title }) => pattern.matches(title)),
  }));
  print(schedules, options, boxZoneAt, "The source carries no guide");
}

async function listStored(
  what: ResolvedSource | null,
  options: Options,
  configuration: Configuration,
  asked?: ReadingLimits,
): Promise<void> {
  const channel = what?.channel;
  // With a channel, --service chooses another service of its multiplex.
  const channels = channel && options.service === undefined ? [channel] : await listedChannels(configuration);
  const place = channel && placeOf(channel);
  using guide = Guide.open(configuration);
  const schedulesWith = (
    eventsOf: (each: Channel, fromMs: number) => Iterable<GuideEvent>,
  ): Iterable<Schedule> =>
    ofService(
      schedulesOf(
        channels,
        (each) =>
          place && placeOf(each) !== place
            ? null
            : { channel: each, events: () => eventsOf(each, guide.nowMs()) },
      ),
      options,
    );
  if (channel) {
    const known = schedulesWith((each, fromMs) => guide.eventsBetween(each, fromMs, Infinity));
    if (asked || !Iterator.from(known).some(({ events }) => [...events()].length)) {
      say(`Gathering the guide of ${channel.name}`);
      const { visit } = await import("../../guide/idle_visits.ts");
      const limits = asked ?? await liveLimits();
      await untilStopped((signal) => visit(guide, channel, what.source, { ...limits, signal }));
      await guide.settled();
    }
  }
  const listing = new StoredListing(guide.file, options.search, !options.json && !options.xmltv);
  const schedules = schedulesWith((each, fromMs) => listing.eventsOf(each, fromMs));
  const whenEmpty = channel
    ? `No guide has come for ${channel.name}: try a longer --duration, or --import an XMLTV file`
    : `The guide is empty: watch a channel, run "yagi guide CHANNEL", or --import an XMLTV file`;
  print(schedules, options, (atMs) => guide.timeZoneAt(atMs), whenEmpty);
}

async function guideFileAt(path: string): Promise<GuideSource> {
  if (isHttpUrl(path)) {
    const { fetchBytes } = await import("../../../pipeline/network/fetch_text.ts");
    const { bytes, url } = await fetchBytes({ url: path }, FETCH_LIMITS);
    const preview = { sizeBytes: bytes.length, chunks: ReadableStream.from([bytes]) };
    // The query often holds a password.
    return { name: nameOf(new URL(url)), chunks: ReadableStream.from([bytes]), preview };
  }
  async function* chunks(): AsyncIterable<Uint8Array> {
    yield* path === "-" ? Deno.stdin.readable : (await Deno.open(path)).readable;
  }
  if (path === "-") return { name: "standard input", chunks: chunks() };
  // A pipe cannot be read twice.
  const info = await Deno.stat(path).catch(() => null);
  const preview = info?.isFile ? { sizeBytes: info.size, chunks: chunks() } : undefined;
  return { name: path, chunks: chunks(), preview };
}

async function importFile(path: string, { json }: Options, configuration: Configuration): Promise<void> {
  const { importXmltv } = await import("../../guide/xmltv/import_xmltv.ts");
  const channels = await listedChannels(configuration);
  const warnings: string[] = [];
  using guide = Guide.open(configuration, Date.now, (message) => warnings.push(message));
  const checkStoredOnDisk = (): void => {
    const { path, trouble } = guide.file;
    if (trouble) {
      throw new YagiError("unwritable", `Cannot write ${path} (${trouble}): use another --state-dir`);
    }
  };
  checkStoredOnDisk();
  const file = await guideFileAt(path);
  const result = await importXmltv(guide, channels, file, configuration.languages)
    .finally(checkStoredOnDisk);
  warnings.forEach((message) => say(message));
  const { unknownChannel, outOfDate, malformed } = result.skipped;
  const { starts = 0, stops = 0, example } = result.unreadableTimes ?? {};
  if (example) {
    const ending = stops ? `; ${stops} events without a readable stop end with the next` : "";
    say(`Cannot read times such as "${example}": XMLTV writes "20270120201500 +0100"${ending}`);
  }
  const leftOut = Object.entries({
    "of channels that are not in the list": unknownChannel,
    "that are over or too far off": outOfDate,
    "without a title or a start": malformed - starts,
    "whose start cannot be read": starts,
    "that are listed twice, or have no length and lie within another": result.redundant,
    "for which the guide has no room": guide.writer.refused,
  }).filter(([, count]) => count).map(([why, count]) => `${count} ${why}`).join(", ");
  if (json) printJson(result);
  say(
    `Imported ${result.events} events for ${result.channels} channels${
      leftOut && `, and left out ${leftOut}`
    }`,
  );
}

export async function guideCommand(words: string[], options: Options): Promise<void> {
  const { xmltv, json, search, service, duration } = options;
  if (xmltv && json) throw new UsageError("--xmltv and --json both need standard output: choose one");
  if (options.import !== undefined && (words.length || xmltv || search || service || duration)) {
    throw new UsageError("--import takes only its FILE: list the guide afterwards");
  }
  if (duration !== undefined && !words.length) {
    throw new UsageError("--duration needs a SOURCE to gather from");
  }
  const asked = duration === undefined ? undefined : { maxSeconds: parseSeconds(duration) };
  const configuration = await loadSettings(options);
  const path = options.import;
  if (path !== undefined) {
    return importFile(path, options, configuration).catch((error) => throwAsMisplaced(error, path, "guide"));
  }
  const what = words.length ? await resolveSource(words, configuration) : null;
  return what && !what.channel
    ? listCapture(what, options, configuration, asked)
    : listStored(what, options, configuration, asked);
}
