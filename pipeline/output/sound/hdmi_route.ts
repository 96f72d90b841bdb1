// The mixer settings without which a `hw:` device sends nothing to HDMI.
import { amlogicRoutes } from "./amlogic_routes.ts";
import { type CardEntry, listCards, type Machine, type MixerSetting, THIS_MACHINE } from "./machine.ts";

const HARDWARE_NAME = /^(?:plug)?hw:(?:CARD=)?([\w-]+)(?:,(?:DEV=)?(\d+))?$/;
const HDA_SWITCH = "IEC958 Playback Switch";

export interface HdmiRoute {
  card: number;
  cardId: string;
  /** What has yet to be set. */
  missing: MixerSetting[];
}

/** An HDA codec, as under Intel's SOF, has a switch for each device with an ELD. Only `hdmi:` names turn it on. */
function missingOnHda(machine: Machine, { card, devices }: CardEntry, device: number): MixerSetting[] {
  const index = devices.filter((each) => machine.readEld(card, each)).indexOf(device);
  using mixer = index < 0 ? null : machine.openMixer(card);
  return mixer?.read(HDA_SWITCH, index) === "off" ? [{ control: HDA_SWITCH, index, value: "on" }] : [];
}

/** Changes nothing. Null unless the name is that of a card's own device. */
export function hdmiRouteOf(alsaName: string, machine: Machine = THIS_MACHINE): HdmiRoute | null {
  const [, cardName, deviceText = "0"] = HARDWARE_NAME.exec(alsaName) ?? [];
  const entry = cardName && listCards(machine).find(({ card, id }) => [id, String(card)].includes(cardName));
  if (!entry) return null;
  const device = Number(deviceText);
  const amlogic = amlogicRoutes(machine, entry.card, entry.devices).find((route) => route.device === device);
  return {
    card: entry.card,
    cardId: entry.id,
    missing: amlogic?.missing ?? missingOnHda(machine, entry, device),
  };
}

/** Sets what is missing, and returns it. @throws {SystemError} */
export function completeHdmiRoute(alsaName: string, machine: Machine = THIS_MACHINE): MixerSetting[] {
  const route = hdmiRouteOf(alsaName, machine);
  using mixer = route?.missing.length ? machine.openMixer(route.card) : null;
  if (!route || !mixer) return [];
  for (const { control, index = 0, value } of route.missing) mixer.write(control, index, value);
  return route.missing;
}

export function describeSetting({ control, index, value }: MixerSetting): string {
  return `${control}${index ? ` ${index}` : ""} = ${value}`;
}
