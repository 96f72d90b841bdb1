// Frontends are never tuned, and are woken only if they do not answer otherwise.
import { TunerBusyError } from "../../../pipeline/base/errors.ts";
import {
  describeFrontend,
  devicePath,
  findFrontends,
  noTuner,
  openFrontend,
  startFrontend,
} from "../../../pipeline/tuner/dvb/list_frontends.ts";
import type { FrontendAddress } from "../../../pipeline/tuner/backend.ts";
import type { DeliverySystem } from "../../../pipeline/types/tuning.ts";
import type { Channel } from "../../channels/channel.ts";
import { alternatives } from "./alternatives.ts";
import { examine, failure, faultIf, type Finding } from "./finding.ts";
import { busy, holdersOf } from "./holders.ts";
import { denial } from "./permissions.ts";
import { counted } from "./report.ts";
import type { Setup } from "./setup.ts";

/** A demodulator that is asleep cannot be told from one without firmware until it is woken. */
async function checkFirmware(address: FrontendAddress): Promise<void> {
  {
    await using frontend = await openFrontend(address, "read");
    if (!await frontend.isInactive()) return;
  }
  try {
    await using _started = await startFrontend(address);
  } catch (error) {
    if (!(error instanceof TunerBusyError)) throw error;
  }
}

async function examineTuner(address: FrontendAddress, received: Set<DeliverySystem>): Promise<Finding> {
  const path = devicePath(address, "frontend");
  const denied = denial(path, "fault") ?? denial(devicePath(address, "demux"), "fault");
  return denied ?? await examine(path, "fault", async () => {
    const { name, systems } = await describeFrontend(address);
    for (const system of systems) received.add(system);
    const holders = holdersOf([path]);
    if (!holders.length) await checkFirmware(address);
    const summary = Deno.uid() === 0 ? "free" : "free, unless another user has it";
    return {
      ...holders.length ? busy(holders, "fault") : { status: "ok", summary, kind: { code: "free" } },
      details: [`${name}: ${systems.join(" ")}`],
      facts: { name, systems, holders },
    };
  });
}

function* unreceivable(
  channels: Channel[],
  received: Set<DeliverySystem>,
  needed: boolean,
): Iterable<Finding> {
  const lost = channels.filter(({ tuning }) => !received.has(tuning!.system));
  if (!lost.length) return;
  const systems = [...new Set(lost.map(({ tuning }) => tuning!.system))].join(", ");
  yield {
    status: faultIf(needed && lost.length === channels.length),
    subject: "channel list",
    summary: `no tuner receives ${systems}, for ${counted(lost.length, "channel")}`,
    remedy: "add a tuner that does, or scan again with these",
    kind: { code: "unreceivable", systems, channels: lost.length },
  };
}

export async function* checkTuners({ configuration, tunerChannels, needs }: Setup): AsyncIterable<Finding> {
  const findings: Finding[] = [];
  const received = new Set<DeliverySystem>();
  // One at a time, because the frontends of one adapter may not be open together.
  for (const address of await findFrontends(configuration.adapter)) {
    findings.push(await examineTuner(address, received));
  }
  if (configuration.networkTuners) {
    const { examineNetworkTuners } = await import("./network_tuners.ts");
    findings.push(...await examineNetworkTuners(configuration, received));
  }
  if (!findings.length) {
    const none = failure("fault", "/dev/dvb", noTuner("tuner", configuration.adapter));
    findings.push({ ...none, kind: { code: "no-tuner" } });
  }
  yield* alternatives(findings, needs.tuner);
  if (received.size) yield* unreceivable(tunerChannels, received, needs.tuner);
}
