// Whether Yagi may take the television when it starts. A kiosk can start with nobody there, as after a power cut.
import { replaceAtomically } from "../../../base/files.ts";
import { readTextFile } from "../../../base/text_file.ts";

const FORMAT_VERSION = 1;
const MAX_FILE_BYTES = 4096;

/** How the kiosk's last run left things. */
export interface LastRun {
  wasActiveSource: boolean;
  inThisBoot: boolean;
}

export interface Start {
  unattended: boolean;
  lastRun: LastRun | null;
  /** The adapter still has Yagi's claim, which an orderly end clears. */
  afterCrash: boolean;
  isTimerDue: boolean;
  /** Yagi had long been running when it got an adapter. */
  isLate: boolean;
}

/** "resume" takes the input only of a television that is on. "stay" goes on as its source, and says nothing. */
export function startAction(
  { unattended, lastRun, afterCrash, isTimerDue, isLate }: Start,
): "wake" | "resume" | "stay" | "none" {
  if (!unattended) return isLate ? "resume" : "wake";
  if (afterCrash) return lastRun?.wasActiveSource ? "stay" : "none";
  if (lastRun && !lastRun.wasActiveSource) return "none";
  if (isLate || lastRun?.inThisBoot) return "resume";
  return isTimerDue ? "none" : "wake";
}

function bootId(): Promise<string> {
  return Deno.readTextFile("/proc/sys/kernel/random/boot_id").then((text) => text.trim(), () => "");
}

/** A missing or damaged file gives null. */
export async function recallLastRun(stateFolder: string): Promise<LastRun | null> {
  const saved = await readTextFile(`${stateFolder}/cec.json`, MAX_FILE_BYTES).then(JSON.parse).catch(() =>
    null
  );
  if (typeof saved?.activeSource !== "boolean") return null;
  return { wasActiveSource: saved.activeSource, inThisBoot: saved.bootId === await bootId() };
}

export async function rememberRun(stateFolder: string, activeSource: boolean): Promise<void> {
  const saved = { version: FORMAT_VERSION, activeSource, bootId: await bootId() };
  await replaceAtomically(`${stateFolder}/cec.json`, `${JSON.stringify(saved)}\n`);
}
