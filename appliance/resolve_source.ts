// Works out what the SOURCE of a command line means.
import type { ServiceSelection, Source } from "../mod.ts";
import { YagiError } from "../pipeline/errors.ts";
import type { Channel } from "./channels/channel.ts";
import { findChannel } from "./channels/find_channel.ts";
import { loadChannels } from "./channels/load_channels.ts";
import type { Options } from "./cli/options.ts";
import { say } from "./cli/terminal.ts";
import { UsageError } from "./cli/usage_error.ts";
import { parseService, parseWholeNumber } from "./cli/values.ts";
import { configFolder, stateFolder } from "./folders.ts";
import { recallChannel } from "./last_channel.ts";

export interface ResolvedSource {
  source: Source;
  selection: ServiceSelection;
  channel?: Channel;
}

/** A file that cannot even be looked at counts, so that opening it gives the reason. */
function kindOfPath(path: string): Promise<"file" | "folder" | null> {
  return Deno.stat(path).then(
    ({ isDirectory }) => isDirectory ? "folder" : "file",
    (error) => error instanceof Deno.errors.PermissionDenied ? "file" : null,
  );
}

async function chooseChannel(word: string | undefined, options: Options): Promise<Channel | undefined> {
  const path = options.channels ?? `${configFolder()}/channels.conf`;
  if (!options.channels && !await kindOfPath(path)) return undefined;
  const channels = await loadChannels(path, say);
  if (word !== undefined) return findChannel(channels, word);
  return await recallChannel(options["state-dir"] ?? stateFolder(), channels) ?? channels[0];
}

function notFound(word: string | undefined, options: Options): YagiError {
  if (word === undefined) {
    const remedy = `name a file, give a list with --channels, or try "yagi demo"`;
    return new YagiError("unknown-channel", `There is no channel list in ${configFolder()}: ${remedy}`);
  }
  const remedy = options.channels
    ? `use a name or a number from ${options.channels}`
    : "check the path, or give a channel list with --channels";
  return new YagiError("unknown-channel", `There is no file or channel "${word}": ${remedy}`);
}

/** A file wins over a channel of the same name. No words mean the last channel. */
export async function resolveSource(words: string[], options: Options): Promise<ResolvedSource> {
  if (words.length > 1) {
    throw new UsageError(`Expected one source, not ${words.length}: put a name with spaces in quotes`);
  }
  const word: string | undefined = words[0];
  const adapter = options.adapter === undefined ? undefined : parseWholeNumber("--adapter", options.adapter);
  const selection = options.service === undefined ? null : { service: parseService(options.service) };

  if (word === "-") {
    if (Deno.stdin.isTerminal()) {
      throw new UsageError("Standard input is a terminal: pipe a transport stream into it");
    }
    return { source: { kind: "stdin" }, selection: selection ?? {} };
  }
  const kind = word === undefined ? null : await kindOfPath(word);
  const channel = kind === "file" ? undefined : await chooseChannel(word, options);
  if (channel) {
    const { tuning, serviceId: service, videoPid, audioPid } = channel;
    return {
      source: { kind: "tuner", tuning, adapter },
      selection: selection ?? { service, videoPid, audioPid },
      channel,
    };
  }
  if (kind) return { source: { kind: "file", path: word! }, selection: selection ?? {} };
  throw notFound(word, options);
}
