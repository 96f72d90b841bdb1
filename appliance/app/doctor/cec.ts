// Television plays without HDMI-CEC, so nothing here is a fault. Nothing is claimed or sent.
import { type CecState, formatPhysicalAddress, listCecAdapters } from "../../../ffi/cec.ts";
import { failure, type Finding } from "./finding.ts";
import { denial } from "./permissions.ts";
import type { Setup } from "./setup.ts";

export function verdictOnAdapter(state: CecState): Pick<Finding, "status" | "summary" | "remedy"> {
  const warning = (summary: string, remedy: string) => ({ status: "warning" as const, summary, remedy });
  const { claim, physicalAddress, logicalAddresses } = state;
  if (!state.canClaim) return warning("its driver lets no program use it", "use a USB CEC adapter");
  if (!state.hasInputDevice) {
    return warning("the kernel passes on no keys", "use a kernel that is built with CONFIG_MEDIA_CEC_RC");
  }
  if (physicalAddress === null) {
    return state.needsPhysicalAddress && !claim
      ? { status: "ok", summary: "free, and gets its address when Yagi starts" }
      : warning("it sees no television", "switch the television on, and check the cable");
  }
  const place = `at ${formatPhysicalAddress(physicalAddress)}`;
  if (!claim) return { status: "ok", summary: `${place}, free` };
  if (logicalAddresses.length) return { status: "ok", summary: `${place}, claimed as "${claim.osdName}"` };
  return warning(
    `${place}, with no logical address`,
    "unplug another player from the television, or try another cable",
  );
}

function describe(state: CecState): string[] {
  const { driver, name, connector, logicalAddresses, needsHotplug, claim } = state;
  return [
    `${name}: driver ${driver}${
      connector ? `, of card${connector.cardNumber}, connector ${connector.connectorId}` : ""
    }`,
    ...claim
      ? [
        `logical addresses: ${logicalAddresses.join(" ")}; keys are ${
          claim.passesKeys ? "" : "not "
        }passed on`,
      ]
      : [],
    ...needsHotplug ? ["it cannot wake a television that drops hot-plug in standby"] : [],
  ];
}

export async function* checkCec({ configuration, needs }: Setup): AsyncIterable<Finding> {
  const adapters = await listCecAdapters();
  const findings = adapters.map((adapter): Finding =>
    "error" in adapter
      ? denial(adapter.path, "warning") ?? failure("warning", adapter.path, adapter.error)
      : {
        subject: adapter.path,
        ...verdictOnAdapter(adapter),
        details: describe(adapter),
        facts: { ...adapter },
      }
  );
  // A box with two sockets has an adapter for each, and one television.
  const isEnough = configuration.cec === false || !needs.display ||
    findings.some(({ status }) => status === "ok");
  for (const finding of findings) yield isEnough ? { ...finding, status: "ok", remedy: undefined } : finding;
  if (findings.length) return;
  yield {
    status: "ok",
    subject: "/dev/cec*",
    summary: "there is no adapter, so the television's remote does not reach Yagi",
  };
}
