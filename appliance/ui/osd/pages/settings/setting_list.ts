// The settings that are one choice from a list, with their words.
import { describeMode } from "../../../../../pipeline/output/mode_choice.ts";
import { languageRank } from "../../../../../pipeline/transport/languages.ts";
import {
  type DisplayMode,
  type Fit,
  FITS,
  MAX_AUDIO_DELAY_MS,
} from "../../../../../pipeline/types/player_options.ts";
import { modeIn } from "../../../../base/values.ts";
import { languageName, percent } from "../../../../i18n/formats.ts";
import { joined, t, tc, type Text, wordsOf } from "../../../../i18n/text.ts";
import { SCREEN_DEFAULTS, type ScreenKey } from "../../../../settings/choices.ts";
import {
  MAX_SCREEN_MARGIN_PERCENT,
  type Settings,
  SUBTITLE_SIZES,
  TEXT_SIZES,
} from "../../../../settings/schema.ts";
import type { OsdContext } from "../../page.ts";
import { AUTOMATIC, numbersFrom, OFF, ON, type Setting } from "./setting_row.ts";

const DELAY_STEP_MS = 10;
const MARGINS_MINUTES = [0, 1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120];
/** Beside those that the programme has. */
const USUAL_LANGUAGES =
  ("ar bg bs ca cs cy da de el en es et eu fa fi fr ga gd gl he hi hr hu id is it ja ko lt lv " +
    "mk ms nl no pl pt ro ru sk sl sq sr sv th tr uk vi zh").split(" ");

const SIZE_NAMES = {
  small: tc("size of text", "Small"),
  normal: tc("size of text", "Normal"),
  large: tc("size of text", "Large"),
  larger: tc("size of text", "Larger"),
};
const FIT_NAMES = {
  letterbox: tc("picture shape", "Letterbox"),
  crop: tc("picture shape", "Crop"),
  stretch: tc("picture shape", "Stretch"),
};

/** For a row that stands for the whole of its key. */
function keyed<Value>(key: ScreenKey, setting: Omit<Setting<Value>, "key" | "read">): Setting<Value> {
  return { key, read: (settings) => (settings[key] ?? SCREEN_DEFAULTS[key]) as Value, ...setting };
}

function onOrOff(key: ScreenKey, label: Text, help: Text): Setting<boolean> {
  return keyed(key, { label, help, choices: () => [true, false], name: (isOn) => isOn ? ON : OFF });
}

export function modeName(mode: DisplayMode | null | undefined): Text {
  if (!mode) return AUTOMATIC;
  const size = `${mode.width} × ${mode.height}${mode.interlaced ? "i" : ""}`;
  return joined(
    [size, !!mode.refreshHz && t("{hertz} Hz", { hertz: Number(mode.refreshHz.toFixed(2)) })],
    ", ",
  );
}

const fit: Setting<Fit> = keyed("fit", {
  label: t("Picture shape"),
  help: t("How a picture of another shape fills the screen."),
  choices: () => FITS,
  name: (value) => FIT_NAMES[value],
  steps: "round",
  choose: (value, { execute }) => execute({ name: "fit", args: { fit: value } }),
});

const mode: Setting<string> = {
  key: "mode",
  label: t("Picture mode"),
  help: t("The size and rate that the television gets. A new mode goes back by itself unless you keep it."),
  choices: ({ television }) => {
    const modes = television.player.displayModes.toSorted((a, b) =>
      b.width * b.height - a.width * a.height || Number(a.interlaced) - Number(b.interlaced) ||
      b.refreshHz! - a.refreshHz!
    );
    return ["auto", ...new Set(modes.map(describeMode))];
  },
  read: (settings) => settings.mode ? describeMode(settings.mode) : "auto",
  name: (value) => modeName(modeIn(value)),
};

const followFrameRate = onOrOff(
  "follow_frame_rate",
  t("Follow the frame rate"),
  t("With an automatic picture mode, films get their own rate. The television goes dark for a moment at each change."),
);

const soundOutput: Setting<string> = keyed("audio_device", {
  label: t("Sound output"),
  help: t("Automatic plays through the television, and is also used while the chosen output is unplugged."),
  choices: ({ television }) => ["auto", ...television.core.settings.soundDevices.map(({ device }) => device)],
  name(value, { television }): Text {
    if (value === "auto") return AUTOMATIC;
    const { soundDevices } = television.core.settings;
    const listed = soundDevices.find(({ device }) => device === value);
    if (!listed) return value;
    const { cardName, outputName } = listed;
    const hasOthers = soundDevices.some((other) => other !== listed && other.cardName === cardName);
    return joined([hasOthers && outputName, cardName]);
  },
});

const speakers: Setting<number> = keyed("audio_channels", {
  label: t("Speakers"),
  help: t("Choose 5.1 only if the output has six speakers."),
  choices: () => [2, 6],
  name: (value) => value === 2 ? t("Stereo") : "5.1",
  steps: "round",
});

const passthrough: Setting<string[]> = {
  key: "passthrough",
  label: t("Passthrough"),
  help: t("Sends Dolby sound to an amplifier undecoded. Anything else may play it as loud noise."),
  choices: () => [[], ["ac3"], ["ac3", "eac3"]],
  read: (settings) => settings.passthrough?.toSorted() ?? [],
  name: (codecs) =>
    codecs.length > 1
      ? "Dolby Digital, Plus"
      : codecs.length
      ? codecs[0] === "ac3" ? "Dolby Digital" : "Dolby Digital Plus"
      : OFF,
};

const soundDelay: Setting<number> = keyed("audio_delay_ms", {
  label: t("Sound delay"),
  help: t("Raise it if the sound comes before the picture."),
  choices: () => numbersFrom(-MAX_AUDIO_DELAY_MS, MAX_AUDIO_DELAY_MS, DELAY_STEP_MS),
  name: (milliseconds) => t("{milliseconds} ms", { milliseconds }),
  steps: "along",
  choose: (delayMs, { execute }) => execute({ name: "delay", args: { delayMs } }),
});

/** "ger" and "deu" are the list's "de". */
function usualCode(code: string): string {
  return USUAL_LANGUAGES[languageRank(code, USUAL_LANGUAGES)] ?? code;
}

function languageChoices({ television, locale }: OsdContext): string[] {
  const onAir = (television.service?.streams ?? []).flatMap(({ language }) =>
    language && /^[a-z]{2,3}$/.test(language) && language !== "und" ? usualCode(language) : []
  );
  const nameOf = (code: string): string => wordsOf(languageName(code), locale);
  const { compare } = new Intl.Collator(locale.tag);
  return ["", ...[...new Set([...USUAL_LANGUAGES, ...onAir])].sort((a, b) => compare(nameOf(a), nameOf(b)))];
}

/** The first or the second of a list of languages. */
function language(
  key: "languages" | "subtitle_languages",
  place: 0 | 1,
  words: { label: Text; help: Text; none: Text },
): Setting<string> {
  const listIn = (settings: Settings): string[] => (settings[key] ?? []).map(usualCode);
  return {
    ...{ key, label: words.label, help: words.help },
    choices: languageChoices,
    read: (settings) => listIn(settings)[place] ?? "",
    name: (code) => code ? languageName(code) : words.none,
    write: (code, settings) =>
      code ? [...new Set(listIn(settings).toSpliced(place, 1, code))] : listIn(settings).slice(0, place),
  };
}

const FIRST_LANGUAGE = t("First language");
const SECOND_LANGUAGE = {
  label: t("Second language"),
  help: t("For programmes that lack the first."),
  none: tc("no language", "None"),
};

function size(key: "text_size" | "subtitle_size", label: Text, help: Text): Setting<keyof typeof SIZE_NAMES> {
  const choices = (): readonly (keyof typeof SIZE_NAMES)[] =>
    key === "text_size" ? TEXT_SIZES : SUBTITLE_SIZES;
  return keyed(key, { label, help, choices, name: (value) => SIZE_NAMES[value], steps: "round" });
}

const subtitles: Setting<NonNullable<Settings["subtitles"]>> = keyed("subtitles", {
  label: t("Show subtitles"),
  help: t("Whether every programme starts with subtitles."),
  choices: () => ["off", "on", "hard-of-hearing"],
  name: (value) => ({ "off": OFF, "on": ON, "hard-of-hearing": t("Hard of hearing") })[value],
  steps: "round",
});

const screenMargin: Setting<number> = keyed("screen_margin_percent", {
  label: t("Screen margin"),
  help: t("Raise it if the television cuts off the edges of menus or subtitles."),
  choices: () => numbersFrom(0, MAX_SCREEN_MARGIN_PERCENT),
  name: (value) => percent(value / 100),
  steps: "along",
});

function recordingMargin(key: ScreenKey, label: Text, help: Text): Setting<number> {
  const name = (minutes: number): Text => t("{minutes} min", { minutes });
  return keyed(key, { label, help, choices: () => MARGINS_MINUTES, name, steps: "along" });
}

export const AMPLIFIER: Setting<boolean | null> = keyed("lna", {
  label: t("Aerial amplifier"),
  help: t("Some tuners have an amplifier for the aerial, or send power to one."),
  choices: () => [true, false],
  name: (isOn) => isOn === null ? AUTOMATIC : isOn ? ON : OFF,
});

export const GROUPS: { title: Text; settings: Setting[] }[] = [
  { title: t("Picture"), settings: [fit, mode, followFrameRate] },
  {
    title: t("Sound"),
    settings: [
      language("languages", 0, {
        label: FIRST_LANGUAGE,
        help: t("The sound that is played, where a programme has several."),
        none: tc("the language of the sound", "As the menus"),
      }),
      language("languages", 1, SECOND_LANGUAGE),
      ...[soundOutput, speakers, passthrough, soundDelay],
    ],
  },
  {
    title: t("Subtitles"),
    settings: [
      subtitles,
      language("subtitle_languages", 0, {
        label: FIRST_LANGUAGE,
        help: t("The subtitles that are shown, where a programme has several."),
        none: tc("the language of subtitles", "As the sound"),
      }),
      language("subtitle_languages", 1, SECOND_LANGUAGE),
      size("subtitle_size", t("Subtitle size"), t("How large subtitles are.")),
    ],
  },
  {
    title: t("Screen and remote"),
    settings: [
      size("text_size", t("Text size"), t("How large the menus and the banner are.")),
      screenMargin,
      onOrOff(
        "cec",
        "HDMI-CEC",
        t("Yagi wakes the television, and takes its remote control. If that is the one in your hand, turning this off stops it from working here."),
      ),
    ],
  },
  {
    title: t("Recording margins"),
    settings: [
      recordingMargin(
        "margin_before_minutes",
        t("Start early"),
        t("How long before its programme a timer starts."),
      ),
      recordingMargin(
        "margin_after_minutes",
        t("Stop late"),
        t("How long after its programme a timer stops."),
      ),
    ],
  },
];
