import { safeParse } from "valibot";
import { YagiError } from "../../pipeline/base/errors.ts";
import { type Settings, SETTINGS_SCHEMA } from "./schema.ts";
import { describeIssue } from "./value_schemas.ts";

/**
 * Reads values that do not come from yagi.toml, by the same rules.
 *
 * @throws {YagiError} naming the key and the remedy.
 */
export function checkSettings(written: Record<string, unknown>): Settings {
  const result = safeParse(SETTINGS_SCHEMA, written, { abortEarly: true });
  if (result.success) return result.output;
  throw new YagiError("bad-settings", describeIssue(result.issues[0]));
}
