import { isSatellite, type Tuning } from "../types/tuning.ts";
import type { Survey } from "../transport/multiplex_survey.ts";
import type { NetworkEntry } from "../transport/tables/nit.ts";
import { t2PipeOf, tuningsOf } from "./delivery_descriptors.ts";
import { type Candidate, sameCarrier, samePosition } from "./scan_queue.ts";

type Identity = Pick<Survey, "transportStreamId" | "originalNetworkId">;

/** Without an SDT the original network is not known, and any will do. */
export function describes(entry: NetworkEntry, multiplex: Identity): boolean {
  return entry.transportStreamId === multiplex.transportStreamId &&
    entry.originalNetworkId === (multiplex.originalNetworkId ?? entry.originalNetworkId);
}

/** What the NIT says of the very carrier that it came on. */
export function ownTuningIn(survey: Survey, carrier: Tuning): Tuning | undefined {
  const { satelliteNumber, orbitalDegrees } = carrier;
  return survey.network.filter((entry) => describes(entry, survey)).flatMap((entry) =>
    tuningsOf(entry, carrier)
  )
    .find((tuning) => sameCarrier({ ...tuning, satelliteNumber, orbitalDegrees }, carrier));
}

/** The multiplexes that the NITs on `carrier` lead to, as far as the same equipment can receive them. */
export function candidatesFrom(survey: Survey, carrier: Tuning): Candidate[] {
  if (isSatellite(carrier.system)) return satelliteCandidates(survey, carrier);
  const ownPipe = survey.network.filter((entry) => describes(entry, survey)).map(t2PipeOf)[0];
  return survey.network.flatMap((entry): Candidate[] => {
    const tunings = tuningsOf(entry, carrier);
    const pipe = t2PipeOf(entry);
    if (pipe && pipe.systemId === ownPipe?.systemId && pipe.plpId !== ownPipe.plpId) {
      const { frequencyHz, bandwidthHz } = carrier;
      tunings.unshift({ system: "DVBT2", frequencyHz, bandwidthHz, streamId: pipe.plpId });
    }
    return tunings.map((tuning, index) => ({
      tunings: [tuning],
      standsInFor: index > 0 ? entry : undefined,
    }));
  });
}

/** One position is often shared by several networks, and one network may span several positions. */
function satelliteCandidates(survey: Survey, carrier: Tuning): Candidate[] {
  const { lnb, satelliteNumber, orbitalDegrees } = carrier;
  const hereDegrees = ownTuningIn(survey, carrier)?.orbitalDegrees ?? orbitalDegrees;
  return [...survey.network, ...hereDegrees === undefined ? [] : survey.otherNetworks]
    .flatMap((entry) => tuningsOf(entry, carrier))
    .filter((tuning) => samePosition(tuning.orbitalDegrees, hereDegrees))
    .map((tuning) => ({ tunings: [{ ...tuning, lnb, satelliteNumber, orbitalDegrees }] }));
}
