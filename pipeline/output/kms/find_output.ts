// Finds the card, connector, CRTC and planes that lead to a television.
import { Card, type Connector, type Crtc, type Plane } from "../../../ffi/drm/card.ts";
import { SystemError } from "../../../ffi/errors.ts";
import { YagiError } from "../../base/errors.ts";
import { isPermissionError, missingGroup } from "../../base/to_yagi_error.ts";

/** Its objects hold the values that they had when they were found. */
export interface Output {
  /** The caller owns it. */
  card: Card;
  connector: Connector;
  crtc: Crtc;
  /** Those that the CRTC can use and no other CRTC is using. */
  planes: Plane[];
  /** It was chosen because there was no external display, and one has been plugged in since. */
  isSuperseded(): boolean;
}

type Route = Omit<Output, "isSuperseded">;

/** Built-in panels and composite outputs are listed first, and can be "connected" with nothing there. */
function isExternal({ name }: Connector): boolean {
  return /^(HDMI|DP|DVI|VGA)-/.test(name);
}

/** The kernel's cached status, read without probing the display. */
function isConnectedNow(statusPath: string): boolean {
  try {
    return Deno.readTextFileSync(statusPath).trim() === "connected";
  } catch {
    return false; // The connector has gone, or there is no sysfs.
  }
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

function routeTo(connector: Connector, card: Card, connectors: Connector[]): Route | null {
  if (!connector.connected || !connector.modes.length) return null;
  const crtcs = card.crtcs();
  const isFree = (crtc: Crtc, index: number): boolean =>
    (connector.crtcMask & 1 << index) !== 0 && !connectors.some((other) => crtcIdOf(other) === crtc.id);
  const crtc = crtcs.find(({ id }) => id === crtcIdOf(connector)) ?? crtcs.find(isFree);
  if (!crtc) return null;
  const planes = card.planes().filter((plane) =>
    plane.crtcMask & 1 << crtcs.indexOf(crtc) && [0, crtc.id].includes(crtcIdOf(plane))
  );
  return { card, connector, crtc, planes };
}

/** `choose` is given the card's connectors, and returns those to try, best first. */
function takeRoute(path: string, choose: (connectors: Connector[]) => Connector[]): Route | null {
  using owned = new DisposableStack();
  const card = owned.use(new Card(path));
  const connectors = card.atomic ? card.connectors() : [];
  const route = choose(connectors).values().map((each) => routeTo(each, card, connectors)).find(Boolean);
  if (!route) return null;
  try {
    card.becomeMaster();
  } catch (cause) {
    const remedy = "stop the desktop or player that has it, or switch to a text console";
    throw new YagiError("busy", `The display ${path} is in use by another program: ${remedy}`, { cause });
  }
  owned.move();
  return route;
}

/**
 * The connector of that name; else the first external display on any card; else the first of any kind.
 * @throws {YagiError} with the reason why the likeliest card cannot be used.
 */
export function findOutput(connectorName?: string): Output {
  const seen: string[] = [];
  const unpluggedStatusPaths: string[] = [];
  // X calls HDMI-A-1 "HDMI-1".
  const folded = (name: string): string => name.toUpperCase().replace("HDMI-A", "HDMI");
  const choose = (path: string, connectors: Connector[]): Connector[] => {
    seen.push(...connectors.map(({ name, connected }) => connected ? name : `${name} (unplugged)`));
    if (connectorName) return connectors.filter(({ name }) => folded(name) === folded(connectorName));
    for (const { name } of connectors.filter((each) => isExternal(each) && !each.connected)) {
      unpluggedStatusPaths.push(`/sys/class/drm/${path.slice(path.lastIndexOf("/") + 1)}-${name}/status`);
    }
    return connectors.toSorted((a, b) => Number(isExternal(b)) - Number(isExternal(a)));
  };
  let obstacle: YagiError | undefined;
  let fallback: Route | undefined;
  using owned = new DisposableStack();
  for (const path of cardPaths()) {
    try {
      const route = takeRoute(path, (connectors) => choose(path, connectors));
      if (!route) continue;
      if (connectorName || isExternal(route.connector)) return { ...route, isSuperseded: () => false };
      if (fallback) route.card[Symbol.dispose]();
      else owned.use((fallback = route).card);
    } catch (error) {
      if (error instanceof YagiError) obstacle = error;
      else if (isPermissionError(error)) obstacle ??= missingGroup(error, "video");
      // A card that only renders fails when asked for its outputs.
      else if (!(error instanceof SystemError)) throw error;
    }
  }
  if (fallback) {
    owned.move();
    return { ...fallback, isSuperseded: () => unpluggedStatusPaths.some(isConnectedNow) };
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
