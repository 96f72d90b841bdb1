// yagi(1), from the tables that the command line itself uses.
import { COMMANDS } from "../../appliance/cli/commands.ts";
import { commandsWith, OPTION_LIST } from "./option_list.ts";

const FILES: [string, string][] = [
  ["~/.config/yagi/yagi.toml", "The settings. /etc/yagi/yagi.toml describes each of them."],
  ["~/.config/yagi/channels.conf", "The channel list, unless the one in the state folder is newer."],
  ["~/.local/state/yagi", "The state folder: recordings, timers, guide, last channel and log."],
  ["/etc/yagi, /var/lib/yagi", "The same two folders, for yagi.service."],
  ["/run/yagi/control", "The control socket of yagi.service, for root and the group yagi."],
  ["/usr/share/doc/yagi", "The whole manual."],
];

function roff(text: string): string {
  return `\\&${
    text.replaceAll("\\", "\\e").replaceAll("-", "\\-").replaceAll("~", "\\(ti").replaceAll('"', "\\(dq")
  }`;
}

function item(tag: string, text: string): string[] {
  return [".TP", `\\fB${roff(tag)}\\fR`, roff(text)];
}

export function manualPage(version: string, date: Date): string {
  return [
    `.TH YAGI 1 ${date.toISOString().slice(0, 10)} "yagi ${version}"`,
    ".nh",
    ".ad l",
    ".SH NAME",
    "yagi \\- watch and record digital television",
    ".SH SYNOPSIS",
    "\\fByagi\\fR [\\fICOMMAND\\fR] [\\fIARGUMENT\\fR...] [\\fIOPTION\\fR...]",
    ".SH DESCRIPTION",
    "Yagi turns a box with a tuner and a screen into a television and recorder.",
    "It needs no desktop: run it from a text console, or as a service.",
    ".PP",
    "SOURCE is a channel's name or number, a file, a recording, a URL, or \\- for",
    "standard input.",
    ".SH COMMANDS",
    ...Object.values(COMMANDS).flatMap(({ usage, help }) => item(`yagi ${usage}`, help)),
    ".SH OPTIONS",
    ...OPTION_LIST.flatMap(({ name, short, value, help }) => {
      const commands = commandsWith(name);
      const only = commands.length < Object.keys(COMMANDS).length;
      return [
        ...item(`${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`, help),
        ...only ? [".br", roff(`(for ${commands.join(", ")})`)] : [],
      ];
    }),
    ".SH FILES",
    ...FILES.flatMap(([path, meaning]) => item(path, meaning)),
    ".SH EXIT STATUS",
    "0 done, 1 failed, 2 wrong usage.",
    "",
  ].join("\n");
}
