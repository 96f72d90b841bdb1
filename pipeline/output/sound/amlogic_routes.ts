// Amlogic's cards power on with nothing routed to HDMI. The names are those of Linux's sound/soc/meson.
import { entriesLike, type Machine, type MixerSetting, orElse } from "./machine.ts";

/** The DMA readers (FRDDR) and the TDM interfaces are lettered, and the selectors between them count from 0. */
const LETTERS = ["A", "B", "C"];
/** Most boards wire B to HDMI, and the rest A. */
const INTERFACES_BY_LIKELIHOOD = ["B", "A", "C"];
/** A reader can feed this many interfaces at once. */
const SINKS = [1, 2, 3];
const GX_SOURCE = "AIU HDMI CTRL SRC";
const G12_SOURCE = "TOHDMITX I2S SRC";

export interface AmlogicRoute {
  device: number;
  /** What has yet to be set for the device to reach HDMI. */
  missing: MixerSetting[];
}

type ReadControl = (control: string) => string | null;

/** The interfaces that the device tree links to the HDMI glue. The mixer offers all three on every board. */
function wiredInterfaces(root: string, card: number): string[] {
  const cellsAt = (path: string): number[] => {
    const view = new DataView(orElse(new Uint8Array(0), () => Deno.readFileSync(path)).buffer);
    return Array.from({ length: view.byteLength >> 2 }, (_, index) => view.getUint32(4 * index));
  };
  const pathsIn = (folder: string, pattern: RegExp): string[] =>
    entriesLike(folder, pattern).map(({ input }) => `${folder}/${input}`);
  const [glue] = pathsIn(`${root}/sys/bus/platform/drivers/g12a-tohdmitx`, /\./)
    .flatMap((device) => cellsAt(`${device}/of_node/phandle`));
  return pathsIn(`${root}/sys/class/sound/card${card}/device/of_node`, /^dai-link/)
    .flatMap((link) => pathsIn(link, /^codec/))
    .map((codec) => cellsAt(`${codec}/sound-dai`))
    .filter(([phandle, input]) => phandle === glue && input < LETTERS.length)
    .map(([, input]) => LETTERS[input]);
}

function g12Route(read: ReadControl, device: number, tdm: string): AmlogicRoute & { isShared: boolean } {
  const out = `OUT ${LETTERS.indexOf(tdm)}`;
  const sinks = SINKS.map((sink) => {
    const selector = `FRDDR_${LETTERS[device]} SINK ${sink} SEL`;
    const enable = `FRDDR_${LETTERS[device]} SRC ${sink} EN Switch`;
    return { selector, enable, isOn: read(enable) === "on", isAimed: read(selector) === out };
  });
  const sink = sinks.find(({ isOn, isAimed }) => isOn && isAimed) ?? sinks.find(({ isOn }) => !isOn) ??
    sinks[0];
  const missing = [
    { control: sink.selector, value: out },
    { control: sink.enable, value: "on" },
    { control: `TDMOUT_${tdm} SRC SEL`, value: `IN ${device}` },
    { control: G12_SOURCE, value: `I2S ${tdm}` },
    { control: "TOHDMITX Switch", value: "on" },
  ].filter(({ control, value }) => read(control) !== value);
  return { device, missing, isShared: sinks.some(({ isOn, isAimed }) => isOn && !isAimed) };
}

/**
 * The ways from a card's devices to HDMI, or none if it is not Amlogic's. One that already works comes first,
 * and then those of devices that feed nothing else.
 */
export function amlogicRoutes(machine: Machine, card: number, devices: number[]): AmlogicRoute[] {
  using mixer = machine.openMixer(card);
  const read: ReadControl = (control) => mixer?.read(control) ?? null;
  const gxSource = read(GX_SOURCE);
  if (gxSource !== null) {
    return [{ device: 0, missing: gxSource === "I2S" ? [] : [{ control: GX_SOURCE, value: "I2S" }] }];
  }
  if (read(G12_SOURCE) === null) return [];
  const wired = wiredInterfaces(machine.root, card);
  const readers = devices.filter((device) => read(`FRDDR_${LETTERS[device]} SINK 1 SEL`) !== null);
  const routes = INTERFACES_BY_LIKELIHOOD
    .filter((tdm) => (!wired.length || wired.includes(tdm)) && read(`TDMOUT_${tdm} SRC SEL`) !== null)
    .flatMap((tdm) => readers.map((device) => g12Route(read, device, tdm)));
  const rank = ({ missing, isShared }: typeof routes[number]): number => missing.length && (isShared ? 2 : 1);
  return routes.sort((a, b) => rank(a) - rank(b));
}
