// Finds the card, connector, CRTC and planes that lead to a television.
import { Card, type Connector, type Crtc, type Plane } from "../../../ffi/drm/card.ts";
import { SystemError } from "../../../ffi/errors.ts";
import { YagiError } from "../../errors.ts";
import { isPermissionError, missingGroup } from "../../explain.ts";

/** Its objects hold the values that they had when they were found. */
export interface Output {
  /** The caller owns it. */
  card: Card;
  connector: Connector;
  crtc: Crtc;
  /** Those that the CRTC can use and no other CRTC is using. */
  planes: Plane[];
}

function cardPaths(): string[] {
  try {
    return [...Deno.readDirSync("/dev/dri")].filter(({ name }) => /^card\d+$/.test(name))
      .map(({ name }) => `/dev/dri/${name}`).sort();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw error;
  }
}

function crtcIdOf(object: Connector | Plane): number {
  return Number(object.properties.get("CRTC_ID")?.value ?? 0);
}

function connectedOutput(card: Card, isWanted: (connector: Connector) => boolean): Output | null {
  const connectors = card.connectors();
  const crtcs = card.crtcs();
  for (
    const connector of connectors.filter((each) => isWanted(each) && each.connected && each.modes.length)
  ) {
    const isFree = (crtc: Crtc, index: number): boolean =>
      (connector.crtcMask & 1 << index) !== 0 && !connectors.some((other) => crtcIdOf(other) === crtc.id);
    const crtc = crtcs.find(({ id }) => id === crtcIdOf(connector)) ?? crtcs.find(isFree);
    if (!crtc) continue;
    const planes = card.planes().filter((plane) =>
      plane.crtcMask & 1 << crtcs.indexOf(crtc) && [0, crtc.id].includes(crtcIdOf(plane))
    );
    return { card, connector, crtc, planes };
  }
  return null;
}

function takeOutput(path: string, isWanted: (connector: Connector) => boolean): Output | null {
  using owned = new DisposableStack();
  const card = owned.use(new Card(path));
  const output = card.atomic ? connectedOutput(card, isWanted) : null;
  if (!output) return null;
  try {
    card.becomeMaster();
  } catch (cause) {
    const remedy = "stop the desktop or player that has it, or switch to a text console";
    throw new YagiError("busy", `The display ${path} is in use by another program: ${remedy}`, { cause });
  }
  owned.move();
  return output;
}

/** @throws {YagiError} with the reason why the likeliest card cannot be used. */
export function findOutput(connectorName?: string): Output {
  const seen: string[] = [];
  // X calls HDMI-A-1 "HDMI-1".
  const folded = (name: string): string => name.toUpperCase().replace("HDMI-A", "HDMI");
  const isWanted = ({ name, connected }: Connector): boolean => {
    seen.push(connected ? name : `${name} (unplugged)`);
    return folded(name) === folded(connectorName ?? name);
  };
  let obstacle: YagiError | undefined;
  for (const path of cardPaths()) {
    try {
      const output = takeOutput(path, isWanted);
      if (output) return output;
    } catch (error) {
      if (error instanceof YagiError) obstacle = error;
      else if (isPermissionError(error)) obstacle ??= missingGroup(error, "video");
      // A card that only renders fails when asked for its outputs.
      else if (!(error instanceof SystemError)) throw error;
    }
  }
  if (!obstacle && connectorName && seen.length) {
    throw new YagiError(
      "no-device",
      `No display is connected to ${connectorName}: choose from ${seen.join(", ")}`,
    );
  }
  throw obstacle ??
    new YagiError("no-device", "No display with atomic KMS is connected: plug one in, or use --display none");
}
