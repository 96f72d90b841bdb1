// Foresees which recordings will find no tuner. Margins give way, so they are not counted.
import type { Source, TunerSource } from "../../pipeline/types/source.ts";
import type { FrontendInfo } from "../../pipeline/tuner/dvb/list_frontends.ts";
import { sameMultiplex } from "../../pipeline/tuner/same_multiplex.ts";
import { planTuning } from "../../pipeline/tuner/dvb/tuning_plan.ts";
import { endMsOf, type Span } from "./airing.ts";

export interface Need extends Span {
  title: string;
  source: Source;
}

interface Claim {
  need: Need;
  source: TunerSource;
  frontend: FrontendInfo;
  /** What it wants of a rotor or a user band that other tuners have too. */
  shared: Record<string, unknown>;
}

function possibleClaims(need: Need, source: TunerSource, frontends: FrontendInfo[]): Claim[] {
  return frontends.flatMap((frontend) => {
    try {
      return {
        need,
        source,
        frontend,
        shared: planTuning(source.tuning, source.setup ?? {}, frontend).dish?.shared ?? {},
      };
    } catch {
      return [];
    }
  });
}

function clash(a: Claim, b: Claim): boolean {
  return (a.frontend.adapter === b.frontend.adapter && a.frontend.demux === b.frontend.demux) ||
    Object.entries(a.shared).some(([equipment, use]) => (b.shared[equipment] ?? use) !== use);
}

/** For each need, which are in order of their start, why it gets no tuner. Like the tuner pool, it takes the first free one. */
export function findConflicts(needs: Need[], frontends: FrontendInfo[]): (string | null)[] {
  let held: Claim[] = [];
  return needs.map((need) => {
    const { source } = need;
    if (source.kind !== "tuner") return null;
    held = held.filter((claim) => endMsOf(claim.need) > need.startMs);
    const sharing = held.find((claim) => sameMultiplex(claim.source.tuning, source.tuning));
    const possible = sharing ? [] : possibleClaims(need, source, frontends);
    const claim = sharing ?? possible.find((wanted) => !held.some((other) => clash(wanted, other)));
    if (claim) {
      held.push({ ...claim, need });
      return null;
    }
    if (!possible.length) return `No tuner here receives this ${source.tuning.system} channel`;
    const rivals = held.filter((other) => possible.some((wanted) => clash(wanted, other)));
    return `No tuner is free: recording ${rivals.map(({ need }) => `"${need.title}"`).join(" and ")}`;
  });
}
