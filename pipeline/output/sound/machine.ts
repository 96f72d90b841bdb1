// What /proc, /sys and the cards' controls say of the machine's sound.
import { Mixer, readEld } from "../../../ffi/alsa.ts";

export interface Machine {
  /** The folder that holds `proc` and `sys`. */
  root: string;
  readEld: typeof readEld;
  openMixer(card: number): Pick<Mixer, "read" | "write" | typeof Symbol.dispose> | null;
}

export const THIS_MACHINE: Machine = { root: "", readEld, openMixer: Mixer.open };

export interface CardEntry {
  card: number;
  id: string;
  driver: string;
  name: string;
  /** Those that play, in order. */
  devices: number[];
}

/** A value for a switch or selector of the mixer. */
export interface MixerSetting {
  control: string;
  index?: number;
  value: string;
}

/** Entries of /proc and /sys come and go, so an unreadable one is treated as absent. */
export function orElse<T>(nothing: T, read: () => T): T {
  try {
    return read();
  } catch {
    return nothing;
  }
}

export const textAt = (path: string): string => orElse("", () => Deno.readTextFileSync(path).trim());
const naturally = (a: string, b: string): number => a.length - b.length || (a < b ? -1 : 1);

export function entriesLike(folder: string, pattern: RegExp): RegExpExecArray[] {
  return orElse([], () => [...Deno.readDirSync(folder)]).map(({ name }) => name).sort(naturally)
    .map((name) => pattern.exec(name)).filter((match) => match !== null);
}

export function listCards({ root }: Machine): CardEntry[] {
  return [...textAt(`${root}/proc/asound/cards`).matchAll(/^ *(\d+) \[(\S+) *\]: (.*?) - (.*)$/gm)]
    .sort((a, b) => naturally(a[2], b[2]))
    .map(([, card, id, driver, name]) => ({
      card: Number(card),
      id,
      driver,
      name,
      // /proc lists a card's devices only with CONFIG_SND_VERBOSE_PROCFS.
      devices: entriesLike(`${root}/sys/class/sound`, new RegExp(`^pcmC${card}D(\\d+)p$`)).map((match) =>
        Number(match[1])
      ),
    }));
}
