// Every option of the command line. cli/ parses them, and settings/ and app/ read the result.

export interface OptionHelp {
  /** The name of its value, if it takes one. */
  value?: string;
  short?: string;
  /** It may be given several times. */
  multiple?: boolean;
  help: string;
}

export const OPTIONS = {
  "channels": {
    value: "FILE",
    help:
      "the channel list, or its URL (default: channels.conf in ~/.config/yagi or the state folder, whichever is newer)",
  },
  "service": { value: "ID|NAME", help: "which service of a multiplex (default: the first that plays)" },
  "adapter": { value: "N", help: "which tuner (default: the first that is free)" },
  "network-tuner": {
    value: "ADDRESS",
    multiple: true,
    help: "a SAT>IP server or HDHomeRun: its host, host:port or description URL; may be repeated",
  },
  "display": {
    value: "auto|kms|window|none",
    help: "where the picture goes; none plays to a simulated display",
  },
  "connector": {
    value: "NAME",
    help: "which output, such as HDMI-A-1 (default: the first that is connected)",
  },
  "mode": { value: "1920x1080@50", help: "which display mode (default: the display's own size)" },
  "rotate": {
    value: "0|90|180|270",
    help: "turn the picture and the menus clockwise, for a screen on its side",
  },
  "language": { value: "CODE", help: "the language of the screen, such as de (default: that of the locale)" },
  "hwdec": { value: "auto|off|NAME", help: "hardware decoding: v4l2m2m, v4l2request, rkmpp or vaapi" },
  "audio-device": { value: "NAME|none", help: "an ALSA device; none plays to a simulated one" },
  "duration": { value: "90|90s|1h30m", help: "stop after this long" },
  "screenshot": { value: "FILE.png", help: "save the last picture at exit" },
  "stats": { value: "FILE", help: "save statistics as JSON at exit" },
  "state-dir": {
    value: "DIR",
    help: "the state folder: recordings, timers, guide, last channel and log (default: ~/.local/state/yagi)",
  },
  "kiosk": { help: "run unattended, and restart after any failure" },
  "record": {
    value: "PATH",
    help: "record to a .ts file, to - for standard output, or into a library folder",
  },
  "multiplex": { help: "with --record, record the whole multiplex" },
  "title": { value: "TEXT", help: "what to call the recording" },
  "control": { value: "SOCKET|none", help: "the control socket (default: $XDG_RUNTIME_DIR/yagi/control)" },
  "listen": { value: "HOST:PORT", help: "serve the web app and streams there, such as 0.0.0.0:9244" },
  "list": { help: "list the tokens" },
  "revoke": { value: "ID", help: "revoke a token" },
  "config": { value: "FILE", help: "the settings (default: ~/.config/yagi/yagi.toml)" },
  "to": { value: "dvbv5|vdr|zap|m3u", help: "the format in which to write the channel list" },
  "output": { value: "FILE", short: "o", help: "where to write the channel list" },
  "reception": { value: "terrestrial|cable", help: "which band plan of a country to scan" },
  "satellite": { value: "19.2E", help: "which satellite the tuning table is for" },
  "page": { value: "N", help: "which teletext page, from 100 to 899 (default: 100)" },
  "subpage": { value: "N", help: "which of its subpages (default: the first that comes)" },
  "search": { value: "TEXT", help: "only events with this in their title" },
  "xmltv": { help: "print the guide as XMLTV" },
  "import": { value: "FILE", help: "add an XMLTV file or URL to the guide; - reads standard input" },
  "test": { help: "play built-in clips through each decoder, and check the pictures" },
  "report": { value: "FILE", help: "also write one file about this box, to attach to a bug report" },
  "serve": { help: 'run "yagi serve" in place of the kiosk' },
  "print": { help: "print the systemd unit, and install nothing" },
  "remove": { help: "disable and remove the systemd unit" },
  "json": { help: "print one JSON value on standard output" },
  "help": { short: "h", help: "show this text" },
  "version": { short: "V", help: "show the version" },
} as const satisfies Record<string, OptionHelp>;

export type OptionName = keyof typeof OPTIONS;
export type Options = {
  [Name in OptionName]?: typeof OPTIONS[Name] extends { multiple: true } ? string[]
    : typeof OPTIONS[Name] extends { value: string } ? string
    : boolean;
};
