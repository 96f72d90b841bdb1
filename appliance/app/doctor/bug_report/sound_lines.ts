import { type Control, listControls } from "../../../../ffi/alsa_controls.ts";
import { textOf } from "../system_files.ts";
import { audioFormatsIn, productOf } from "./edid_lines.ts";
import { attempt, indented } from "./lines.ts";

/** The baseline block of an ELD (Intel HD Audio, 7.3.3.34), up to the display's name. */
const ELD_FIXED_BYTES = 20;

/** Not its port id, nor the vendor's block. */
export function describeEld(eld: Uint8Array): string {
  if (eld.length < ELD_FIXED_BYTES || eld[0] === 0) return "no display";
  const [nameBytes, formatCount, isDisplayPort] = [eld[4] & 0x1f, eld[5] >> 4, eld[5] & 0x04];
  const formats = audioFormatsIn(eld.subarray(ELD_FIXED_BYTES + nameBytes).subarray(0, 3 * formatCount));
  const link = isDisplayPort ? "DisplayPort" : "HDMI";
  return `${productOf(eld.subarray(16))} on ${link}, speakers 0x${eld[7].toString(16)}, ${
    formats || "no formats"
  }`;
}

function describeValue(control: Control): string {
  switch (control.type) {
    case "switch":
      return control.values.map((isOn) => isOn ? "on" : "off").join(",");
    case "integer":
      return `${control.values.join(",")} of ${control.max}`;
    case "choice":
      return `${control.values.join(",")} [${control.choices.join(", ")}]`;
    case "bytes":
      return control.name === "ELD" ? describeEld(control.bytes) : "(bytes, not shown)";
    case "other":
      return "(not shown)";
  }
}

function controlLines(card: number): string[] {
  const lines = listControls(card).map((control) => {
    const { name, index, device } = control;
    return `${name}${index ? `, index ${index}` : ""}${device ? `, device ${device}` : ""} = ${
      describeValue(control)
    }`;
  });
  // Each subdevice has the same again.
  return [...new Set(lines)];
}

/** A card's second line, its long name, is left out: that of a USB card may hold a serial number. */
export function soundLines(): string[] {
  const pcms = textOf("/proc/asound/pcm").split("\n");
  return [...textOf("/proc/asound/cards").matchAll(/^ *(\d+) \[.*$/gm)].flatMap(([line, card]) => [
    `Card ${line.trim()}`,
    ...indented([
      ...pcms.filter((pcm) => parseInt(pcm) === Number(card)),
      ...attempt(() => controlLines(Number(card))),
    ]),
  ]);
}
