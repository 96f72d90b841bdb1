import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say, writeStandardOutput } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { parseWholeNumber } from "../../base/values.ts";
import type { PairResult, Result } from "../../commands/results.ts";
import { loadSettings } from "../../settings/load_settings.ts";
import { askRunningYagi } from "../../ui/socket/client.ts";
import { qrText } from "../qr_text.ts";

async function ask<Answer>(line: string, options: Options): Promise<Answer> {
  const { ok, ...reply } = await askRunningYagi(line, await loadSettings(options));
  if (ok) return reply as Answer;
  throw new YagiError("failed", String(reply.error));
}

function localTime(ms: number): string {
  const localMs = ms - new Date(ms).getTimezoneOffset() * 60_000;
  return new Date(localMs).toISOString().slice(0, 16).replace("T", " ");
}

async function list(options: Options): Promise<void> {
  const { tokens } = await ask<Result<"tokens">>("tokens", options);
  if (options.json) return printJson(tokens);
  if (!tokens.length) return say('Nothing is paired: "yagi pair" gives a QR code');
  const row = (id: string, role: string, created: string, used: string, name: string): string =>
    `${id.padStart(4)}  ${role.padEnd(7)}  ${created.padEnd(16)}  ${used.padEnd(16)}  ${name}`.trimEnd();
  printLines([
    row("Id", "Role", "Created", "Last used", "Name"),
    ...tokens.map(({ id, role, createdMs, lastUsedMs, name }) =>
      row(String(id), role, localTime(createdMs), lastUsedMs ? localTime(lastUsedMs) : "never", name ?? "")
    ),
  ]);
}

async function revoke(id: number, options: Options): Promise<void> {
  const reply = await ask(`revoke ${id}`, options);
  if (options.json) printJson(reply);
  else say(`Revoked token ${id}`);
}

export async function pairCommand(words: string[], options: Options): Promise<void> {
  if ([words.length, options.list, options.revoke !== undefined].filter(Boolean).length > 1) {
    throw new UsageError('"pair" takes only one of a name, --list and --revoke');
  }
  if (options.list) return list(options);
  if (options.revoke !== undefined) return revoke(parseWholeNumber("--revoke", options.revoke), options);
  const urls = await ask<PairResult>(`pair ${words.join(" ").replace(/\s+/g, " ")}`, options);
  if (options.json) return printJson(urls);
  writeStandardOutput(qrText(urls.web, Deno.stdout.isTerminal()));
  printLines([
    "Scan this with a phone. The web app and the token give full control; the others can only watch.",
    `Web app:    ${urls.web}`,
    `Playlist:   ${urls.playlist}`,
    `XMLTV:      ${urls.xmltv}`,
    `HDHomeRun:  ${urls.hdhomerun}`,
    `Token:      ${urls.token}`,
  ]);
}
