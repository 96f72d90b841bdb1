// Reads the channel lists of dvbv5-scan. libdvbv5's own reader fails on ordinary files, such as those with CRLF.
import { type Tuning, TUNING_CHOICES, type TuningChoices } from "../../pipeline/source/tuning.ts";
import type { Channel, ChannelList } from "./channel.ts";

const CHOICE_KEYS: Record<string, keyof TuningChoices> = {
  INVERSION: "inversion",
  MODULATION: "modulation",
  CODE_RATE_HP: "codeRateHp",
  CODE_RATE_LP: "codeRateLp",
  TRANSMISSION_MODE: "transmissionMode",
  GUARD_INTERVAL: "guardInterval",
  HIERARCHY: "hierarchy",
};

interface Section {
  name: string;
  line: number;
  values: Map<string, { text: string; line: number }>;
}

class BadLine extends Error {
  constructor(readonly line: number, cause: string) {
    super(cause);
  }
}

/** The first of a key's numbers. */
function numberOf({ values }: Section, key: string): number | undefined {
  const value = values.get(key);
  if (!value?.text) return undefined;
  const number = Number(value.text.split(/\s+/)[0]);
  if (Number.isInteger(number) && Math.abs(number) < 2 ** 32) return number;
  throw new BadLine(value.line, `${key} is "${value.text}", not a whole number`);
}

function choiceOf({ values }: Section, key: string, choices: readonly string[]): string | undefined {
  const value = values.get(key);
  if (!value) return undefined;
  const bare = (text: string): string => text.toUpperCase().replace(/[-_/ ]/g, "");
  const choice = choices.find((each) => bare(each) === bare(value.text));
  if (choice) return choice;
  throw new BadLine(value.line, `${key} is "${value.text}", not one of ${choices.join(", ")}`);
}

function channelOf(section: Section, number: number): Channel {
  const system = choiceOf(section, "DELIVERY_SYSTEM", ["DVBT", "DVBT2"]) as Tuning["system"] | undefined;
  const frequencyHz = numberOf(section, "FREQUENCY");
  if (!system || !frequencyHz) {
    throw new BadLine(section.line, `"${section.name}" has no ${system ? "FREQUENCY" : "DELIVERY_SYSTEM"}`);
  }
  const choices = Object.entries(CHOICE_KEYS).map((
    [key, name],
  ) => [name, choiceOf(section, key, TUNING_CHOICES[name])]);
  return {
    number,
    name: section.name,
    tuning: {
      system,
      frequencyHz,
      bandwidthHz: numberOf(section, "BANDWIDTH_HZ"),
      streamId: numberOf(section, "STREAM_ID"),
      ...Object.fromEntries(choices),
    },
    serviceId: numberOf(section, "SERVICE_ID") || undefined,
    videoPid: numberOf(section, "VIDEO_PID") || undefined,
    audioPid: numberOf(section, "AUDIO_PID") || undefined,
  };
}

export function parseDvbv5List(text: string): ChannelList {
  const list: ChannelList = { channels: [], problems: [] };
  const sections: Section[] = [];
  text.split(/\r\n|\r|\n/).forEach((raw, index) => {
    const content = raw.trim();
    const line = index + 1;
    if (!content || /^[#;]/.test(content)) return;
    const heading = /^\[(.*)\]\s*(#.*)?$/.exec(content);
    const setting = /^(\w+)\s*=([^#]*)/.exec(content);
    if (heading) sections.push({ name: heading[1].trim(), line, values: new Map() });
    else if (setting && sections.length) {
      sections.at(-1)!.values.set(setting[1].toUpperCase(), { text: setting[2].trim(), line });
    } else list.problems.push({ line, cause: "expected [name] or KEY = value" });
  });
  sections.forEach((section, index) => {
    try {
      list.channels.push(channelOf(section, index + 1));
    } catch (error) {
      if (!(error instanceof BadLine)) throw error;
      list.problems.push({ line: error.line, cause: error.message });
    }
  });
  return list;
}
