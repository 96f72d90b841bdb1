// The checks that a running Yagi makes of itself. None opens a display, a sound card or a decoder, or starts a process.
import type { DoctorFinding } from "../../commands/api_types.ts";
import type { Core } from "../../core/core.ts";
import { type Finding, type Findings, runCheck } from "./finding.ts";
import { checkPermissions } from "./permissions.ts";
import { counted } from "./report.ts";
import { listFinding, tunerChannelsOf } from "./lists.ts";
import type { Setup } from "./setup.ts";
import { checkStorage } from "./storage.ts";
import { checkTuners } from "./tuners.ts";

function* checkLists({ lists, refresher }: Core): Iterable<Finding> {
  const { length } = lists.lineup;
  const lineup = { subject: "line-up", kind: { code: "line-up", channels: length } } as const;
  yield length
    ? { status: "ok", ...lineup, summary: counted(length, "channel") }
    : { status: "fault", ...lineup, summary: "no channels", remedy: "scan, or add a playlist" };
  yield* lists.reports().map(listFinding);
  for (const { name: subject, error } of refresher.guides) {
    const kind = { code: "guide" } as const;
    yield error
      ? { status: "warning", subject, summary: error, remedy: "check the guide's address", kind }
      : { status: "ok", subject, summary: "its guide has been read", kind };
  }
}

/** With a viewer the libraries are in use anyway, and are checked too. */
export async function examineRunning(core: Core, { viewer }: { viewer: boolean }): Promise<DoctorFinding[]> {
  const { configuration, lists } = core;
  if (!lists.sources.length) await lists.loadKept();
  const { lineup } = lists;
  const tunerChannels = tunerChannelsOf(lineup, configuration);
  const needs = { display: false, sound: false, tuner: tunerChannels.length === lineup.length };
  const setup: Setup = { configuration, channels: lineup, tunerChannels, needs, findings: [] };
  const checks: Record<string, () => Findings> = {
    settings: () => checkLists(core),
    permissions: checkPermissions,
    tuners: () => checkTuners(setup),
    storage: () => checkStorage(setup),
  };
  if (viewer) {
    const { checkLibraries } = await import("./libraries.ts");
    checks.libraries = () => checkLibraries(setup);
  }
  const findings: DoctorFinding[] = [];
  for (const [group, check] of Object.entries(checks)) {
    for (const { facts: _, ...finding } of await runCheck(group, check)) findings.push({ group, ...finding });
  }
  return findings;
}
