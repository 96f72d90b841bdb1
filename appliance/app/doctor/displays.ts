import { basename } from "node:path";
import { Card, type Connector, type Mode, type Plane } from "../../../ffi/drm/card.ts";
import { SCANOUT_FORMATS } from "../../../ffi/drm/dumb_buffer.ts";
import { SystemError } from "../../../ffi/errors.ts";
import { alternatives } from "./alternatives.ts";
import { examine, faultIf, type Finding } from "./finding.ts";
import { busy, holdersOf } from "./holders.ts";
import { denial } from "./permissions.ts";
import type { Setup } from "./setup.ts";
import { pathsIn, targetOf, textOf } from "./system_files.ts";

const PICTURE_FOURCCS: number[] = Object.values(SCANOUT_FORMATS).map(({ fourcc }) => fourcc);

interface CardState {
  connectors: Connector[];
  planes: Plane[];
  isTaken: boolean;
}

/** Whoever opens a free card is its master, so it is closed again at once. Null without atomic KMS. */
function readCard(path: string): CardState | null {
  using card = new Card(path);
  if (!card.atomic) return null;
  const state = { connectors: card.connectors(), planes: card.planes(), isTaken: false };
  try {
    card.becomeMaster();
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    state.isTaken = true;
  }
  return state;
}

export function modeName({ width, height, interlaced, refreshHz }: Mode): string {
  return `${width}x${height}${interlaced ? "i" : "p"}${Number(refreshHz.toFixed(2))}`;
}

export function fourccName(fourcc: number): string {
  return String.fromCharCode(...[0, 8, 16, 24].map((shift) => fourcc >> shift & 0x7f)).trim();
}

/** Older kernels do not say in /sys which connector is which. */
function connectorName(card: string, { id }: Connector): string {
  const folder = pathsIn("/sys/class/drm", new RegExp(`^${card}-`))
    .find((each) => textOf(`${each}/connector_id`) === String(id));
  return folder ? basename(folder).slice(card.length + 1) : `connector ${id}`;
}

function describe(card: string, state: CardState): Pick<Finding, "details" | "facts"> {
  const driver = basename(targetOf(`/sys/class/drm/${card}/device/driver`)) || null;
  const connectors = state.connectors.map((connector) => ({
    name: connectorName(card, connector),
    connected: connector.connected,
    modes: [...new Set(connector.modes.map(modeName))],
  }));
  const planes = state.planes.map(({ id, type, fourccs }) => ({
    id,
    type,
    formats: fourccs.map(fourccName),
  }));
  const alike = Map.groupBy(planes, ({ type, formats }) => `${type}: ${formats.join(" ")}`);
  const details = [
    ...driver ? [`driver: ${driver}`] : [],
    ...connectors.map(({ name, connected, modes }) =>
      `${name}: ${connected ? modes.join(" ") : "nothing connected"}`
    ),
    ...[...alike].map(([description, { length }]) => `${length} × ${description}`),
  ];
  return { details, facts: { driver, connectors, planes } };
}

function verdictOn({ connectors, planes }: CardState): Omit<Finding, "subject"> {
  if (!connectors.some(({ connected, modes }) => connected && modes.length)) {
    const remedy = "switch the television on, choose this input on it, and check the cable";
    return { status: "fault", summary: "no television is connected", remedy };
  }
  const formats = planes.filter(({ type }) => type !== "cursor").flatMap(({ fourccs }) => fourccs);
  if (PICTURE_FOURCCS.some((fourcc) => formats.includes(fourcc))) return { status: "ok", summary: "free" };
  const summary = `no plane takes ${PICTURE_FOURCCS.map(fourccName).join(", ")}`;
  return { status: "fault", summary, remedy: "use another card" };
}

function examineCard(path: string): Omit<Finding, "subject"> {
  const state = readCard(path);
  if (!state) {
    const remedy = "connect the television to another card, or use a driver with atomic KMS";
    return { status: "fault", summary: "it only renders, or its driver is not atomic", remedy };
  }
  const holders = state.isTaken ? holdersOf([path]) : [];
  const verdict = verdictOn(state);
  const { details, facts } = describe(basename(path), state);
  const use = state.isTaken && verdict.status === "ok" ? busy(holders, "fault") : verdict;
  return { ...use, details, facts: { ...facts, holders } };
}

export async function* checkDisplays({ needs }: Setup): AsyncIterable<Finding> {
  const findings: Finding[] = [];
  for (const path of pathsIn("/dev/dri", /^card\d+$/)) {
    findings.push(denial(path, "fault") ?? await examine(path, "fault", () => examineCard(path)));
  }
  yield* alternatives(findings, needs.display);
  if (findings.length) return;
  const remedy = "load the graphics driver, and boot without nomodeset";
  yield { status: faultIf(needs.display), subject: "/dev/dri", summary: "there is no display", remedy };
}
