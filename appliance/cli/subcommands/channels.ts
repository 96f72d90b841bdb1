import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Channel, ChannelList } from "../../channels/channel.ts";
import { loadChannelList } from "../../channels/load_channels.ts";
import {
  formatChannels,
  formatForFile,
  LIST_FORMATS,
  type ListFormat,
} from "../../channels/write_channels.ts";
import type { Options } from "../../base/options.ts";
import { printable, printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { isHttpUrl, replaceAtomically, writeOutput } from "../../base/files.ts";
import { loadSettings } from "../../settings/load_settings.ts";

function formatOf({ to, output }: Options): ListFormat | undefined {
  if (to === undefined) return output === undefined ? undefined : formatForFile(output);
  const format = LIST_FORMATS.find((each) => each === to.toLowerCase());
  if (!format) throw new UsageError(`--to takes one of ${LIST_FORMATS.join(", ")}, not "${to}"`);
  return format;
}

function summaryOf({ number, name, tuning, serviceId, ...rest }: Channel): object {
  const { system = null, frequencyHz = null } = tuning ?? {};
  const defaults = { tvgId: null, logo: null, radio: false };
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

function tableOf(channels: Channel[]): string[] {
  const rows = channels.map((channel) => [
    String(channel.number),
    printable(channel.virtualChannel ? `${channel.name} (${channel.virtualChannel})` : channel.name),
    receptionText(channel),
    [
      channel.serviceId && `service ${channel.serviceId}`,
      channel.radio && "radio",
      channel.scrambled && "scrambled",
    ]
      .filter(Boolean).join(", "),
  ]);
  const widths = [0, 1, 2].map((at) =>
    Math.min(40, rows.reduce((widest, row) => Math.max(widest, columnsOf(row[at])), 0))
  );
  const padded = (text: string, at: number): string =>
    text + " ".repeat(Math.max(0, widths[at] - columnsOf(text)));
  return rows.map(([number, name, reception, notes]) =>
    [number.padStart(widths[0]), padded(name, 1), padded(reception, 2), notes].join("  ").trimEnd()
  );
}

async function convert(
  { channels, header }: ChannelList,
  format: ListFormat,
  { output, json }: Options,
): Promise<void> {
  const { text, losses } = formatChannels(channels, format, header);
  if (!text) {
    throw new YagiError("unsupported", `${losses[0]}, which is all of them: use --to dvbv5 or --to m3u`);
  }
  const isToFile = output !== undefined && output !== "-";
  if (isToFile) {
    // A device or a pipe must not be replaced by a file.
    const isSpecial = await Deno.stat(output).then(({ isFile }) => !isFile, () => false);
    if (isSpecial) await writeOutput(output, text);
    else await replaceAtomically(output, text);
  }
  if (json) printJson({ format, losses, ...isToFile ? { output } : { text } });
  // `printLines` would replace tabs, as it does all control characters.
  else if (!isToFile) printLines(text.replace(/^\t/gm, "    ").split("\n").slice(0, -1));
  losses.forEach((loss) => say(loss));
}

export async function channelsCommand(words: string[], options: Options): Promise<void> {
  if (words.length > 1) throw new UsageError("yagi channels takes one file; name the output with -o");
  const format = formatOf(options);
  const [word] = words;
  const settings = word === undefined || isHttpUrl(word) ? await loadSettings(options) : undefined;
  const path = word === "-" ? "/dev/stdin" : word ?? settings!.channels;
  const list = await loadChannelList(path, say, settings?.state_dir);
  const { channels } = list;
  if (format) await convert(list, format, options);
  else if (options.json) printJson(channels.map(summaryOf));
  else printLines(tableOf(channels));
}
