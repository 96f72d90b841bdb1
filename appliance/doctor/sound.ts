import { Pcm } from "../../ffi/alsa.ts";
import { SystemError } from "../../ffi/errors.ts";
import { Errno } from "../../ffi/libc.ts";
import { DeviceChoice } from "../../pipeline/output/sound/device_choice.ts";
import { CARD_WISHES } from "../../pipeline/output/sound/sound_card.ts";
import { examine, type Finding } from "./finding.ts";
import { busy, holdersOf, listHolders } from "./holders.ts";
import { denial } from "./permissions.ts";
import type { Setup } from "./setup.ts";
import { pathsIn, textOf } from "./system_files.ts";

interface Output {
  path: string;
  /** What to write as `audio_device`. */
  device: string;
  description: string;
}

function listOutputs(): Output[] {
  return pathsIn("/dev/snd", /^pcmC\d+D\d+p$/).map((path) => {
    const [card, number] = path.match(/\d+/g)!;
    const entry = new RegExp(`^0*${card}-0*${number}: .*? : (.+?) : `, "m");
    const description = entry.exec(textOf("/proc/asound/pcm"))?.[1] ?? "an output";
    return { path, device: `plughw:${textOf(`/proc/asound/card${card}/id`) || card},${number}`, description };
  });
}

/** The device is opened as for playing, but gets no samples and so never starts. */
function tryDevice(device: string, outputs: Output[]): Omit<Finding, "subject"> {
  try {
    using pcm = new Pcm(device, CARD_WISHES);
    const { rateHz, channels, sampleBytes } = pcm.format;
    const summary = `${rateHz} Hz, ${channels === 1 ? "mono" : "stereo"}, ${8 * sampleBytes} bits`;
    return { status: "ok", summary, facts: { ...pcm.format } };
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    const paths = outputs.map(({ path }) => path);
    if (error.errno === Errno.EBUSY) {
      const holders = holdersOf(paths);
      return { ...busy(holders, "fault"), facts: { holders } };
    }
    if (!outputs.length) {
      const remedy = 'load its driver, switch the television on for HDMI sound, or set audio_device = "none"';
      return { status: "fault", summary: "there is no sound card", remedy };
    }
    // ALSA reports a card that may not be opened as one that does not exist.
    const [denied] = [...pathsIn("/dev/snd", /^controlC/), ...paths].flatMap((path) =>
      denial(path, "fault") ?? []
    );
    const remedy = `switch the television on, or set audio_device to another, such as "${outputs[0].device}"`;
    return { status: "fault", summary: denied?.summary ?? error.reason, remedy: denied?.remedy ?? remedy };
  }
}

export async function* checkSound({ configuration, needs }: Setup): AsyncIterable<Finding> {
  const outputs = listOutputs();
  for (const { path, device, description } of outputs) {
    const holders = holdersOf([path]);
    const summary = holders.length ? `${description}, in use by ${listHolders(holders)}` : description;
    yield { status: "ok", subject: device, summary, facts: { path, holders } };
  }
  const { display = "auto", audio_device: audioDevice } = configuration;
  const device = new DeviceChoice({ display, audioDevice }, { cardNumber: -1, connectorId: -1 }).choose(0);
  const subject = `audio_device "${device}"`;
  yield needs.sound
    ? examine(subject, "fault", () => tryDevice(device, outputs))
    : { status: "ok", subject, summary: "no sound is wanted" };
}
