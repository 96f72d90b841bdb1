import { resolve } from "node:path";
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { formatAddress } from "../../base/listen_address.ts";
import { parseListenAddress, parseWholeNumber } from "../../base/values.ts";
import { installService, removeService, unitFor } from "../../app/service/install.ts";
import { checkInstallable, runningProgram } from "../../app/service/program.ts";
import { Systemd } from "../../app/service/systemd.ts";
import { SETTINGS_FOLDER, STATE_FOLDER } from "../../app/service/unit.ts";

const PATH_OPTIONS = ["config", "channels", "state-dir"] as const;

/** The options that go into the unit. The service does not start in the current folder. */
function serviceArguments(options: Options): string[] {
  const paths = PATH_OPTIONS.flatMap((name) => options[name] ? [`--${name}`, resolve(options[name])] : []);
  const { serve, adapter, listen } = options;
  return [
    ...serve ? ["serve"] : [],
    ...paths,
    ...adapter === undefined ? [] : ["--adapter", String(parseWholeNumber("--adapter", adapter))],
    ...listen === undefined ? [] : ["--listen", formatAddress(parseListenAddress(listen))],
  ];
}

function checkRoot(): void {
  if (Deno.uid() === 0) return;
  throw new YagiError("permission", "Only root can change services: run this with sudo, or use --print");
}

async function remove(systemd: Systemd, options: Options): Promise<void> {
  checkRoot();
  const removed = await removeService(systemd);
  if (options.json) printJson({ removed });
  say(
    removed
      ? `The service is stopped and disabled. ${SETTINGS_FOLDER}, ${STATE_FOLDER} and the user yagi are kept.`
      : "The service is not installed.",
  );
}

export async function installServiceCommand(words: string[], options: Options): Promise<void> {
  if (words.length) throw new UsageError(`install-service takes no "${words[0]}"`);
  if (options.print && options.remove) throw new UsageError("--print does not go with --remove");
  const systemd = new Systemd("");
  if (options.remove) return await remove(systemd, options);

  const program = runningProgram();
  const moreArguments = serviceArguments(options);
  if (options.print) {
    const unit = unitFor(program, moreArguments);
    return options.json ? printJson({ unit }) : printLines(unit.trimEnd().split("\n"));
  }
  checkInstallable(program);
  checkRoot();
  await installService(systemd, program, moreArguments);
  const started = await systemd.isRunning();
  if (options.json) printJson({ enabled: true, started });
  say(
    `Yagi ${started ? "is running, and starts" : "will start"} at boot. Its log is in "journalctl -u yagi".`,
  );
  if (options.serve || options.listen) say('"sudo yagi pair" gives a QR code for a phone.');
  const named = PATH_OPTIONS.filter((name) => options[name]).map((name) => `--${name}`);
  if (named.length) say(`It runs as the user yagi, who needs access to the path of ${named.join(" and ")}.`);
  else say(`It reads yagi.toml and channels.conf in ${SETTINGS_FOLDER}.`);
}
