// Finds the sound device that belongs to a display connector, without opening the display.
import { amlogicRoutes } from "./amlogic_routes.ts";
import { entriesLike, listCards, type Machine, orElse, textAt, THIS_MACHINE } from "./machine.ts";

/** ALSA's `hdmi:` name for an HDA card counts these PCM devices from 0. */
const HDA_DEVICES = [3, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const EDID_BLOCK_BYTES = 128;

/** What is known of the connector that shows the picture. The numbers are NaN if there is none. */
export interface ActiveConnector {
  cardNumber: number;
  connectorId: number;
  /** The user's choice, such as "HDMI-A-1". */
  connector?: string;
}

interface Connector {
  cardNumber: number;
  name: string;
  /** NaN on a kernel that does not list it. */
  id: number;
  connected: boolean;
  enabled: boolean;
  edid: Uint8Array;
}

interface HdmiOutput {
  alsaName: string;
  driver: string;
  /** It is a card of its own for one connector, as on a single-board computer. */
  isOwnCard: boolean;
  /** The display's maker and product. */
  display: string;
}

function listConnectors(root: string): Connector[] {
  return entriesLike(`${root}/sys/class/drm`, /^card(\d+)-(.+)$/).map(([entry, card, name]) => {
    const folder = `${root}/sys/class/drm/${entry}`;
    return {
      cardNumber: Number(card),
      name,
      id: parseInt(textAt(`${folder}/connector_id`)),
      connected: textAt(`${folder}/status`) === "connected",
      enabled: textAt(`${folder}/enabled`) === "enabled",
      edid: orElse(new Uint8Array(0), () => Deno.readFileSync(`${folder}/edid`)),
    };
  });
}

export function alsaName(id: string, driver: string, device: number): string {
  if (driver === "HDA-Intel" && HDA_DEVICES.includes(device)) {
    return `hdmi:CARD=${id},DEV=${HDA_DEVICES.indexOf(device)}`;
  }
  // The Pi takes only IEC 958 subframes, which `hdmi:` makes. Most other drivers have no such name.
  return `${driver === "vc4-hdmi" || driver === "HdmiLpeAudio" ? "hdmi" : "hw"}:CARD=${id},DEV=${device}`;
}

/** The ELD is read as a control of each PCM device: those in /proc are of pins, whose devices change. */
function listOutputs(machine: Machine): HdmiOutput[] {
  const outputs = listCards(machine).flatMap(({ card, id, driver, name, devices }) => {
    const [route] = amlogicRoutes(machine, card, devices);
    if (route) return { alsaName: alsaName(id, driver, route.device), driver, isOwnCard: true, display: "" };
    return devices.map((device) => ({
      alsaName: alsaName(id, driver, device),
      driver,
      isOwnCard: devices.length === 1 && driver !== "HDA-Intel" && /hdmi/i.test(name),
      display: machine.readEld(card, device)?.subarray(16, 20).join() ?? "",
    }));
  });
  // The Pi's firmware lists HDMI sound too, which is dead once the kernel drives the display.
  const ofPi = outputs.filter(({ driver }) => driver === "vc4-hdmi");
  return ofPi.length ? ofPi : outputs;
}

const displayOn = ({ edid }: Connector): string => edid.subarray(8, 12).join();

/** A display with any sound has the basic audio bit in a CTA-861 block. One that says nothing may have some. */
function mayHaveSound({ edid }: Connector): boolean {
  for (let at = EDID_BLOCK_BYTES; at < edid.length; at += EDID_BLOCK_BYTES) {
    if (edid[at] === 0x02 && edid[at + 3] & 0x40) return true;
  }
  return edid.length === 0;
}

function candidates(
  connectors: Connector[],
  { cardNumber, connectorId, connector }: ActiveConnector,
): Connector[] {
  const onCard = connectors.filter((each) => Number.isNaN(cardNumber) || each.cardNumber === cardNumber);
  const known = onCard.find(({ id }) => id === connectorId) ??
    onCard.find(({ name }) => name.toLowerCase() === connector?.toLowerCase());
  if (known) return [known];
  return onCard.filter(({ connected }) => connected).sort((a, b) => Number(b.enabled) - Number(a.enabled));
}

function outputOf(
  connector: Connector,
  connectors: Connector[],
  outputs: HdmiOutput[],
): HdmiOutput | undefined {
  const matching = outputs.filter(({ display }) => display && display === displayOn(connector));
  // Two displays of one model are told apart by their order.
  const twins = connectors.filter((other) => other.connected && displayOn(other) === displayOn(connector));
  if (matching.length) return matching[twins.indexOf(connector)] ?? matching[0];
  const sockets = connectors.filter(({ name }) => name.startsWith("HDMI"));
  return outputs.filter(({ isOwnCard }) => isOwnCard)[sockets.indexOf(connector)];
}

/** ALSA's name for the sound of that connector, or with no picture of any that is connected. Null if it has none. */
export function findHdmiDevice(active: ActiveConnector, machine: Machine = THIS_MACHINE): string | null {
  const connectors = listConnectors(machine.root);
  const withSound = candidates(connectors, active).filter((each) =>
    /^(HDMI|DP)-/.test(each.name) && mayHaveSound(each)
  );
  const outputs = withSound.length ? listOutputs(machine) : [];
  return withSound.map((each) => outputOf(each, connectors, outputs)).find(Boolean)?.alsaName ?? null;
}
