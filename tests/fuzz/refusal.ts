import { UsageError } from "../../appliance/base/usage_error.ts";
import { YagiError } from "../../pipeline/base/errors.ts";

/** What a target gives when its input was turned down in the proper way. */
export const REFUSED = Symbol("refused");

/** For `catch`: any error but a proper refusal is a finding. */
export function refusal(error) {
  if (error instanceof YagiError || error instanceof UsageError) return REFUSED;
  throw error;
}
