// The sound devices that a viewer may choose from.
import { alsaName } from "./hdmi_device.ts";
import { listCards, type Machine, textAt, THIS_MACHINE } from "./machine.ts";

export interface SoundDevice {
  /** For the `audioDevice` option. It names the card by its id, which outlasts the order in which cards are found. */
  device: string;
  /** As the driver calls them. The output's name may be empty. */
  cardName: string;
  outputName: string;
}

export function listSoundDevices(machine: Machine = THIS_MACHINE): SoundDevice[] {
  const outputs = textAt(`${machine.root}/proc/asound/pcm`);
  return listCards(machine).flatMap(({ card, id, driver, name, devices }) =>
    devices.map((device) => ({
      // A USB or analogue card may need its rate or its samples converted.
      device: alsaName(id, driver, device).replace(/^hw:/, "plughw:"),
      cardName: name,
      outputName: new RegExp(`^0*${card}-0*${device}: .*? : (.*?) : `, "m").exec(outputs)?.[1] ?? "",
    }))
  );
}
