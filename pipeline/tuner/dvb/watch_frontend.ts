import { YagiError } from "../../base/errors.ts";
import type { FrontendAddress } from "../backend.ts";
import { openFrontend } from "./list_frontends.ts";
import type { SignalReading } from "../signal_reading.ts";
import { SignalMeter } from "./signal_meter.ts";

/**
 * Gives a function that reads the signal of a tuner that anyone may be using, or null while it cannot be asked.
 * The frontend is open only for each reading: held open, it would keep others from its siblings, and the
 * kernel from removing it.
 */
export function watchFrontend(address: FrontendAddress): () => Promise<SignalReading | null> {
  const meter = new SignalMeter();
  return async (): Promise<SignalReading | null> => {
    try {
      await using frontend = await openFrontend(address, "read");
      return await meter.read(frontend);
    } catch (error) {
      if (error instanceof YagiError) return null;
      throw error;
    }
  };
}
