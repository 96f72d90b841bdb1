// The URL of a channel that only an HDHomeRun's line-up reaches. It names the device by id, as its address may change.
import type { TunerSource } from "../../pipeline/types/source.ts";
import type { TunerSetup } from "../../pipeline/types/tuner_setup.ts";

export function hdhomerunUrl(deviceId: string, number: string): string {
  return `hdhomerun://${deviceId}/v${number}`;
}

/** Null for any other URL. */
export function hdhomerunSource(url: string | undefined, setup: () => TunerSetup): TunerSource | null {
  const [, id, lineupNumber] = /^hdhomerun:\/\/([\w-]+)\/v([\d.-]+)$/i.exec(url ?? "") ?? [];
  if (!id) return null;
  const tuning = { system: "ATSC", frequencyHz: 0, lineupNumber } as const;
  return { kind: "tuner", tuning, server: id.toUpperCase(), setup: setup() };
}
