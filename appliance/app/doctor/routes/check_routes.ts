// `doctor --test`: each clip through each route, as findings.
import { InstalledHardware } from "../../../../pipeline/decode/hardware.ts";
import type { Hwdec } from "../../../../pipeline/decode/hardware_routes.ts";
import { type Clip, CLIPS } from "../clips/clips.ts";
import { faultIf, type Finding } from "../finding.ts";
import { holdersOf } from "../holders.ts";
import { runningYagi } from "../running_yagi.ts";
import type { Setup } from "../setup.ts";
import { pathsIn } from "../system_files.ts";
import { runTrials } from "./run_trials.ts";
import type { Conditions, Played, Route, TrialResult } from "./trial.ts";

const SUMMARIES = {
  "declined": "not used, as it does not take the clip",
  "fell-back": "given up for software on the way",
  "failed": "failed",
  "hung": "hung",
  "crashed": "crashed",
};
const PICTURE_WORDS = { right: "picture right", wrong: "picture WRONG", unchecked: "picture cannot be read" };
const SEND_REPORT = 'send the file that "yagi doctor --test --report FILE" writes';

/** In the order in which playback tries them. */
function clipsByRoute(hwdec: Hwdec): Map<Route, Clip[]> {
  const routes = new Map<Route, Clip[]>();
  if (hwdec !== "auto" && hwdec !== "off") routes.set(hwdec, [...CLIPS]);
  else {
    using hardware = new InstalledHardware(hwdec);
    for (const clip of CLIPS) {
      for (const { route } of hardware.offers(clip.codec)) {
        routes.set(route, [...routes.get(route) ?? [], clip]);
      }
    }
  }
  return routes.set("software", [...CLIPS]);
}

function summarise({ picture, copied, displayAccepts, speed }: Played): string {
  return [
    PICTURE_WORDS[picture],
    copied ? "copied" : displayAccepts ? "not copied" : "not copied if the display takes it",
    speed === null ? "speed not measured beside a running Yagi" : `${speed} × real time`,
  ].join(", ");
}

/** `isInUse`: television would take this route for such a stream. */
export function verdictOn(
  result: TrialResult,
  { route, isNamed, isInUse }: { route: Route; isNamed: boolean; isInUse: boolean },
): Pick<Finding, "status" | "summary" | "remedy"> {
  const summary = result.outcome === "played" ? summarise(result) : SUMMARIES[result.outcome];
  const remedy = route === "software" ? SEND_REPORT : `set hwdec = "off" for now, and ${SEND_REPORT}`;
  if (result.outcome === "declined" && !isNamed) return { status: "ok", summary };
  if (result.outcome === "declined") return { status: "warning", summary, remedy: 'set hwdec = "auto"' };
  if (result.outcome === "fell-back") return { status: "warning", summary, remedy: SEND_REPORT };
  if (result.outcome !== "played" || result.picture === "wrong") {
    return { status: faultIf(isInUse), summary, remedy };
  }
  if (result.picture === "unchecked") {
    return { status: "warning", summary, remedy: "judge such a channel on the television" };
  }
  if (!isInUse || (result.speed ?? 1) >= 1) return { status: "ok", summary };
  return {
    status: "warning",
    summary,
    remedy: "stop other programs, or use a box with a decoder for this codec",
  };
}

/** The route that a running Yagi has: null if none is running, and "unknown" if it does not say. */
async function routeOfRunningYagi({ configuration }: Setup): Promise<string | null> {
  const status = await runningYagi(configuration);
  if (status !== null && typeof status === "object") return String(status.decoder);
  const hasCard = holdersOf(pathsIn("/dev/dri", /^card\d+$/)).some(({ name }) => name === "yagi");
  return status !== null || hasCard ? "unknown" : null;
}

/** A second stream can overload a decoder, which the running Yagi would then give up. */
function leftAlone(route: Route, clip: Clip): Finding {
  return {
    subject: `${route}, ${clip.name}`,
    status: "warning",
    summary: "not tested, so as not to disturb the running Yagi",
    remedy: 'stop that, as with "sudo systemctl stop yagi", and test again',
    facts: { route, clip: clip.name, codec: clip.codec, outcome: "skipped" },
  };
}

export async function* checkRoutes(setup: Setup): AsyncIterable<Finding> {
  const { hwdec = "auto", connector, mode } = setup.configuration;
  const busyRoute = await routeOfRunningYagi(setup);
  const isYagiRunning = busyRoute !== null;
  const conditions: Conditions = {
    isYagiRunning,
    display: setup.needs.display && !isYagiRunning ? { connector, mode } : null,
  };
  const taken = new Set<Clip>();
  for (const [route, clips] of clipsByRoute(hwdec)) {
    if (route !== "software" && (busyRoute === route || busyRoute === "unknown")) {
      yield* clips.map((clip) => leftAlone(route, clip));
      continue;
    }
    for await (const [clip, result] of runTrials({ route, clips, conditions })) {
      const { messages, faults = [], ...facts } = result as TrialResult & Partial<Pick<Played, "faults">>;
      yield {
        subject: `${route}, ${clip.name}`,
        ...verdictOn(result, { route, isNamed: route === hwdec, isInUse: !taken.has(clip) }),
        details: [...faults, ...messages],
        facts: { route, clip: clip.name, codec: clip.codec, ...facts },
      };
      if (result.outcome !== "declined" && result.outcome !== "fell-back") taken.add(clip);
    }
  }
}
