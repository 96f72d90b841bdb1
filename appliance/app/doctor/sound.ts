import { Pcm } from "../../../ffi/alsa.ts";
import { SystemError } from "../../../ffi/errors.ts";
import { Errno } from "../../../ffi/libc.ts";
import { DeviceChoice } from "../../../pipeline/output/sound/device_choice.ts";
import { describeSetting, type HdmiRoute, hdmiRouteOf } from "../../../pipeline/output/sound/hdmi_route.ts";
import { CARD_REQUEST } from "../../../pipeline/output/sound/sound_card.ts";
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
    using pcm = new Pcm(device, CARD_REQUEST);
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
    return {
      status: "fault",
      summary: denied?.summary ?? error.reason,
      remedy: denied?.remedy ?? remedy,
      facts: { errno: error.errno },
    };
  }
}

function amixerCommands({ cardId, missing }: HdmiRoute): string[] {
  return missing.map(({ control, index, value }) =>
    `amixer -c ${cardId} cset "name='${control}'${index ? `,index=${index}` : ""}" '${value}'`
  );
}

/** Reads the mixer and never writes it, so a device that has no route yet cannot be tried. */
function checkDevice(device: string, isNamed: boolean, outputs: Output[]): Omit<Finding, "subject"> {
  const tried = tryDevice(device, outputs);
  const route = hdmiRouteOf(device);
  if (!route?.missing.length || tried.facts?.holders) return tried;
  const facts = { ...tried.facts, mixer: route.missing };
  const opens = tried.status === "ok";
  const state = opens ? `${tried.summary}, but muted for HDMI` : "not routed to HDMI, so it does not open";
  if (!opens && tried.facts?.errno !== Errno.EINVAL) return tried;
  if (!isNamed) {
    const summary = `${state}; Yagi sets the mixer when it plays`;
    return { status: "ok", summary, details: route.missing.map(describeSetting), facts };
  }
  return {
    // One that opens may be meant for another socket.
    status: opens ? "warning" : "fault",
    summary: state,
    remedy: "for HDMI sound, leave audio_device out and Yagi sets the mixer, or set it with these commands",
    details: amixerCommands(route),
    facts,
  };
}

export async function* checkSound({ configuration, needs }: Setup): AsyncIterable<Finding> {
  const outputs = listOutputs();
  for (const { path, device, description } of outputs) {
    const holders = holdersOf([path]);
    const summary = holders.length ? `${description}, in use by ${listHolders(holders)}` : description;
    yield { status: "ok", subject: device, summary, facts: { path, holders } };
  }
  const { display = "auto", audio_device: audioDevice } = configuration;
  const device = new DeviceChoice({ display, audioDevice }, { cardNumber: NaN, connectorId: NaN }).choose(0);
  const subject = `audio_device "${device}"`;
  yield needs.sound
    ? examine(subject, "fault", () => checkDevice(device, audioDevice !== undefined, outputs))
    : { status: "ok", subject, summary: "no sound is wanted" };
}
