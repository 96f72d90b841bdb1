import { zvbiVersion } from "../../../ffi/zvbi.ts";
import { YagiError } from "../../../pipeline/base/errors.ts";
import {
  type FoundPage,
  PageFinder,
  type PageRequest,
} from "../../../pipeline/decode/teletext/page_finder.ts";
import { pageRows, pageText } from "../../../pipeline/decode/teletext/page_text.ts";
import { readChunks } from "../../../pipeline/source/stream_reader.ts";
import { subscribeSource } from "../../../pipeline/source/subscribe_source.ts";
import type { Source } from "../../../pipeline/types/source.ts";
import type { Options } from "../../base/options.ts";
import { StopSignal } from "../../base/stop_signal.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { parseSeconds } from "../../base/values.ts";
import { resolveSource } from "../../channels/resolve_source.ts";
import { loadSettings } from "../../settings/load_settings.ts";

/** A large service takes about half as long to send each page once. */
const LIVE_SECONDS = 60;

const shown = (number: number): number => Number(number.toString(16));

function parseRequest({ page = "100", subpage }: Options): Omit<PageRequest, "selection"> {
  if (!/^[1-8]\d\d$/.test(page)) throw new UsageError(`--page cannot be "${page}": write 100 to 899`);
  if (subpage !== undefined && !/^0*[0-7]?\d$/.test(subpage)) {
    throw new UsageError(`--subpage cannot be "${subpage}": write 0 to 79`);
  }
  return { number: parseInt(page, 16), subpage: subpage === undefined ? undefined : parseInt(subpage, 16) };
}

async function findPage(
  source: Source,
  request: PageRequest,
  seconds: number | undefined,
): Promise<FoundPage> {
  const finder = new PageFinder(request);
  await using subscription = await subscribeSource(source, { onNotice: say });
  const deadline = seconds === undefined ? undefined : AbortSignal.timeout(Math.ceil(seconds * 1000));
  for await (const chunk of readChunks(subscription.streamHandle, deadline)) {
    finder.push(chunk);
    if (finder.isDone) break;
  }
  return finder.end(deadline?.aborted ? `in ${seconds} s` : "before the end");
}

export async function teletextCommand(words: string[], options: Options): Promise<void> {
  if (!words.length) throw new UsageError(`"teletext" needs a SOURCE`);
  const request = parseRequest(options);
  const duration = options.duration === undefined ? undefined : parseSeconds(options.duration);
  const { source, selection } = await resolveSource(words, await loadSettings(options), options.service);
  // A missing library is reported before the wait for the page.
  zvbiVersion();
  // Killed by a signal, it would leave a network tuner taken.
  using stop = source.kind === "tuner" ? new StopSignal() : null;
  const seconds = duration ?? (source.kind === "file" ? undefined : LIVE_SECONDS);
  const finding = findPage(source, { ...request, selection }, seconds);
  const found = await Promise.race([finding, ...stop ? [stop.stopped] : []]);
  if (!found) throw new YagiError("failed", "The wait for the page was interrupted: run it again");
  const { page, service, pid } = found;
  if (!options.json) return printLines(pageText(page));
  printJson({
    service: service.id,
    pid,
    page: shown(page.number),
    subpage: shown(page.subpage),
    text: pageText(page).join("\n"),
    rows: pageRows(page),
    links: Object.fromEntries(Object.entries(page.links).map(([name, number]) => [name, shown(number)])),
  });
}
