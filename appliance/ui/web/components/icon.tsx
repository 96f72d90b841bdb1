import type { JSX } from "preact";

const circle = (radius: number, x = 12, y = 12): string =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;
const SPEAKER = "M4 9.5h3l5-4v13l-5-4H4z";
const SCREEN = "M5 5h14a2 2 0 0 1 2 2v8a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2z";
const STAR = "m12 3.5 2.6 5.5 6 .8-4.4 4.2 1.1 6-5.3-2.9L6.7 20l1.1-6-4.4-4.2 6-.8z";
const EYE = `M2.5 12C5 7.5 8 5.5 12 5.5s7 2 9.5 6.5c-2.5 4.5-5.5 6.5-9.5 6.5S5 16.5 2.5 12z${circle(2.5)}`;

/** Paths on a grid of 24 by 24. */
const OUTLINES = {
  aerial: "M3.8 15.8 20.2 8.2M2.7 7.5l6.8 14.5M8.6 7l5 10.9M14.4 6.5l3.4 7.2",
  remote: `M9 2.5h6a2 2 0 0 1 2 2v15a2 2 0 0 1-2 2H9a2 2 0 0 1-2-2v-15a2 2 0 0 1 2-2z${
    circle(2, 12, 8)
  }M10.5 14h3m-3 3.5h3`,
  guide:
    "M5 4h14a2 2 0 0 1 2 2v12a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V6a2 2 0 0 1 2-2zM3 9.3h18M3 14.7h18M10 4v5.3m5 0v5.4m-7 0V20",
  lock: "M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 0 1 7 0v3",
  sleep: "M19.5 14.5A8 8 0 0 1 9.5 4.5a8 8 0 1 0 10 10zM15 4h4l-4 5h4",
  timer: `${circle(9)}M12 7v5l3.5 2`,
  recordings:
    "M5 8h14a2 2 0 0 1 2 2v8a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2v-8a2 2 0 0 1 2-2zM6 4.5h12M10.5 11.5v5l4-2.5z",
  setup: `M4 7h8m5 0h3M4 17h3m5 0h8${circle(2.5, 14.5, 7)}${circle(2.5, 9.5, 17)}`,
  television: `${SCREEN}M8 20.5h8`,
  phone: "M8.5 2.5h7a2 2 0 0 1 2 2v15a2 2 0 0 1-2 2h-7a2 2 0 0 1-2-2v-15a2 2 0 0 1 2-2zM11 18h2",
  search: `${circle(6.5, 10.5, 10.5)}m11.3 4.8L20 20`,
  up: "m6 15 6-6 6 6",
  down: "m6 9 6 6 6-6",
  left: "m15 6-6 6 6 6",
  right: "m9 6 6 6-6 6",
  back: "M9 5 4 10l5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3",
  menu: "M4 7h16M4 12h16M4 17h16",
  list: "M9 7h11M9 12h11M9 17h11M4.5 7h.01M4.5 12h.01M4.5 17h.01",
  close: "m6 6 12 12M18 6 6 18",
  check: "m5 12.5 4.5 4.5L19 7.5",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  info: `${circle(9)}M12 11v5.5m0-9v.01`,
  warning: "M12 4 2.5 20h19zM12 10v4.5m0 2.7v.01",
  volume: `${SPEAKER}M15.5 9a4 4 0 0 1 0 6M18 6a8 8 0 0 1 0 12`,
  mute: `${SPEAKER}m12 0 5 5m0-5-5 5`,
  subtitles:
    "M5 5h14a2 2 0 0 1 2 2v10a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2zM7 12h3m3 0h4M7 15.5h6m3 0h1",
  teletext: `${SCREEN}M7 8.5h10M7 11h10M7 13.5h6M8 20.5h8`,
  keyboard:
    "M4 6h16a2 2 0 0 1 2 2v8a2 2 0 0 1-2 2H4a2 2 0 0 1-2-2V8a2 2 0 0 1 2-2zM8 14.5h8M6 10h.01M10 10h.01M14 10h.01M18 10h.01",
  series: "m17 3 3 3-3 3M4 11v-1a4 4 0 0 1 4-4h12M7 21l-3-3 3-3m13-2v1a4 4 0 0 1-4 4H4",
  recordOff: `${circle(8)}${circle(2.5)}`,
  radio:
    `M5 8h14a2 2 0 0 1 2 2v8a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2v-8a2 2 0 0 1 2-2zm2 0 10-4.5M15 12.5h3m-3 3h3${
      circle(2.5, 9, 14)
    }`,
  star: STAR,
  trash: "M4 7h16M9.5 7V4h5v3M6 7l1 13h10l1-13M10 11v5m4-5v5",
  download: "M12 4v11m-5-4.5 5 5 5-5M5 20h14",
  refresh: "M20 4v5h-5M19.5 9A8 8 0 1 0 20 13",
  link:
    "M10 14a4 4 0 0 0 5.7 0l3.5-3.5a4 4 0 0 0-5.7-5.7l-1 1M14 10a4 4 0 0 0-5.7 0l-3.5 3.5a4 4 0 0 0 5.7 5.7l1-1",
  signal: "M5 19v-3m4.7 3v-6.5m4.6 6.5V9M19 19V5",
  eye: EYE,
  hidden: `${EYE}M4 4l16 16`,
  copy: "M10 8h8a2 2 0 0 1 2 2v8a2 2 0 0 1-2 2h-8a2 2 0 0 1-2-2v-8a2 2 0 0 1 2-2zM4 15V6a2 2 0 0 1 2-2h9",
  grip: "M5 9h14M5 15h14",
  fullscreen: "M4 9V4h5m6 0h5v5m0 6v5h-5m-6 0H4v-5",
  pulse: "M3 12h4l2.5-7 5 14 2.5-7h4",
  power: "M12 3v8M7 6.3a8 8 0 1 0 10 0",
  offline:
    "M2.5 9a14 14 0 0 1 19 0M6 12.7a9 9 0 0 1 12 0M9.3 16.2a4.2 4.2 0 0 1 5.4 0M12 19.5v.01M4 3.5l16 17",
  light: `${
    circle(4)
  }M12 2.5v2m0 15v2M2.5 12h2m15 0h2M5.3 5.3l1.4 1.4m10.6 10.6 1.4 1.4m0-13.4-1.4 1.4M6.7 17.3l-1.4 1.4`,
  dark: "M20 14.5A8.5 8.5 0 1 1 9.5 4 7 7 0 0 0 20 14.5z",
  system: `${circle(9)}M12 3v18m0-13 4-4m-4 9 7-7m-7 12 8.5-8.5`,
};

const SOLIDS = {
  play: "M8 5.5v13L18.5 12z",
  pause: "M7 6h2.5v12H7zm7.5 0H17v12h-2.5z",
  playPause: "M4 6.5v11l8-5.5zM16 6.5h.5v11H16zm4.5 0h.5v11h-.5z",
  stop: "M7 7h10v10H7z",
  record: circle(5.5),
  recordOn: circle(8),
  rewind: "M11 7.5v9L4 12zm9 0v9L13.5 12z",
  forward: "M13 7.5v9l7-4.5zm-9 0v9l6.5-4.5z",
  live: "M6 6.5v11l8.5-5.5zm11.5 0h.5v11h-.5z",
  favourite: STAR,
  digits: [6, 12, 18].flatMap((x) => [6, 12, 18].map((y) => circle(0.8, x, y))).join(""),
};

const PATHS = { ...OUTLINES, ...SOLIDS };

export type IconName = keyof typeof PATHS;

/** Decoration only: what holds it needs a text or a label. */
export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class={`icon icon-${name}${name in SOLIDS ? " solid" : ""}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
