import { YagiError } from "../../pipeline/base/errors.ts";

/** Nothing has been set up yet, which a screen does not show as a failure. */
export class NoChannelsError extends YagiError {
  constructor(message: string) {
    super("unknown-channel", message);
  }
}
