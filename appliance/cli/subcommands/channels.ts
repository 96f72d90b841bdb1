import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Channel } from "../../channels/channel.ts";
import type { Lineup } from "../../channels/lineup.ts";
import { LineupService } from "../../channels/lists/lineup_service.ts";
import { openChannelList, type OpenedList, SILENCE_WITH_COPY_MS } from "../../channels/load_channels.ts";
import {
  formatForFile,
  isNumberedByPlace,
  LIST_FORMATS,
  ListConversion,
  type ListFormat,
} from "../../channels/write_channels.ts";
import type { Options } from "../../base/options.ts";
import {
  printable,
  printJson,
  printJsonArray,
  printJsonWithText,
  printLines,
  say,
} from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { isHttpUrl, replaceAtomically, writeOutput } from "../../base/files.ts";
import { type Configuration, loadSettings } from "../../settings/load_settings.ts";

/** A long list is printed in parts, and its columns may widen from one to the next. */
const ROWS_AT_ONCE = 2000;

function formatOf({ to, output }: Options): ListFormat | undefined {
  if (to === undefined) return output === undefined ? undefined : formatForFile(output);
  const format = LIST_FORMATS.find((each) => each === to.toLowerCase());
  if (!format) throw new UsageError(`--to takes one of ${LIST_FORMATS.join(", ")}, not "${to}"`);
  return format;
}

function summaryOf({ number, name, tuning, serviceId, ...rest }: Channel): object {
  const { system = null, frequencyHz = null } = tuning ?? {};
  const defaults = { tvgId: null, logo: null, radio: false, favourite: false, hidden: false };
  return { number, name, system, frequencyHz, serviceId: serviceId ?? null, ...defaults, ...rest, tuning };
}

function receptionText({ tuning, url }: Channel): string {
  // Only the host, as the rest of an address often holds a password.
  if (!tuning) return /^[^/]*\/\/(?:[^/]*@)?([^/?]*)/.exec(url ?? "")?.[1] ?? "";
  return `${tuning.system} ${tuning.frequencyHz / 1e6} MHz ${tuning.polarisation?.[0] ?? ""}`.trimEnd();
}

/** Chinese, Japanese and Korean characters take two columns, and accents none. */
function columnsOf(text: string): number {
  return text.replace(/\p{M}/gu, "").replace(/[\u1100-\u115f\u2e80-\ud7a3\uff01-\uff60]/g, "  ").length;
}

function rowOf(channel: Channel): string[] {
  return [
    String(channel.number),
    printable(channel.virtualChannel ? `${channel.name} (${channel.virtualChannel})` : channel.name),
    receptionText(channel),
    [
      channel.serviceId && `service ${channel.serviceId}`,
      channel.radio && "radio",
      channel.scrambled && "scrambled",
      channel.favourite && "favourite",
      channel.hidden && "hidden",
    ]
      .filter(Boolean).join(", "),
  ];
}

function printTable(lineup: Lineup): void {
  const remaining = lineup.inListOrder();
  const widths = [String(lineup.at(lineup.length - 1)!.number).length, 0, 0];
  const padded = (text: string, at: number): string =>
    text + " ".repeat(Math.max(0, widths[at] - columnsOf(text)));
  for (let left = lineup.length; left > 0; left -= ROWS_AT_ONCE) {
    const rows = Array.from({ length: Math.min(left, ROWS_AT_ONCE) }, () => rowOf(remaining.next().value));
    for (const at of [1, 2]) {
      widths[at] = Math.min(
        40,
        rows.reduce((widest, row) => Math.max(widest, columnsOf(row[at])), widths[at]),
      );
    }
    printLines(
      rows.map(([number, name, reception, notes]) =>
        [number.padStart(widths[0]), padded(name, 1), padded(reception, 2), notes].join("  ").trimEnd()
      ),
    );
  }
}

/** Without what is the line-up's own, and no list can hold. */
function asListed({ id: _id, favourite: _favourite, hidden: _hidden, ...channel }: Channel): Channel {
  return channel;
}

async function convert(
  { lineup, header }: OpenedList,
  format: ListFormat,
  { output, json }: Options,
): Promise<void> {
  const conversion = new ListConversion(format, header);
  const channels = isNumberedByPlace(format) ? Iterator.from(lineup) : lineup.inListOrder();
  const later = conversion.pieces(channels.map(asListed));
  const first = later.next();
  if (first.done) {
    const remedy = "use --to dvbv5 or --to m3u";
    throw new YagiError("unsupported", `${conversion.losses[0]}, which is all of them: ${remedy}`);
  }
  const pieces = [[first.value], later].values().flatMap((some) => some);
  if (output !== undefined && output !== "-") {
    // A device or a pipe must not be replaced by a file.
    const isSpecial = await Deno.stat(output).then(({ isFile }) => !isFile, () => false);
    if (isSpecial) await writeOutput(output, pieces);
    else await replaceAtomically(output, pieces);
    if (json) printJson({ format, losses: conversion.losses, output });
  } else if (json) printJsonWithText("text", pieces, () => ({ format, losses: conversion.losses }));
  // `printLines` would replace tabs, as it does all control characters.
  else for (const text of pieces) printLines(text.replace(/^\t/gm, "    ").split("\n").slice(0, -1));
  conversion.losses.forEach((loss) => say(loss));
}

/** The channel list is asked for anew, and a playlist only if it is due. */
async function openLineup(configuration: Configuration): Promise<OpenedList> {
  const lists = LineupService.of(configuration);
  await lists.loadKept();
  const wanted = lists.sources.filter((source) =>
    source.remote && (source.location === configuration.channels || lists.isDue(source, Date.now()))
  );
  const silenceMs = wanted.every(({ list }) => list) ? SILENCE_WITH_COPY_MS : undefined;
  await lists.refresh((source) => wanted.includes(source), { silenceMs });
  const { lineup, sources } = lists;
  if (lineup.length) return { lineup, header: sources.find(({ list }) => list)?.list?.facts.header };
  if (sources.length) throw sources[0].failure;
  // It says what is missing.
  return openChannelList(configuration.channels, say);
}

export async function channelsCommand(words: string[], options: Options): Promise<void> {
  if (words.length > 1) throw new UsageError("yagi channels takes one file; name the output with -o");
  const format = formatOf(options);
  const [word] = words;
  const settings = word === undefined || isHttpUrl(word) ? await loadSettings(options) : undefined;
  const list = word === undefined
    ? await openLineup(settings!)
    : await openChannelList(word === "-" ? "/dev/stdin" : word, say, settings?.state_dir);
  if (format) await convert(list, format, options);
  else if (options.json) printJsonArray(list.lineup.inListOrder().map(summaryOf));
  else printTable(list.lineup);
}
