import { YagiError } from "../../../pipeline/base/errors.ts";
import { askRunningYagi } from "../../ui/socket/client.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import { within } from "../../base/within.ts";

const TIMEOUT_MS = 3000;

/** The status of the Yagi that is running, or why it gives none. Null if none is. */
export async function runningYagi(
  configuration: Configuration,
): Promise<Record<string, unknown> | string | null> {
  try {
    return await within(TIMEOUT_MS, askRunningYagi("status", configuration)) ?? "It does not answer";
  } catch (error) {
    return error instanceof YagiError && error.code === "permission" ? error.message : null;
  }
}
