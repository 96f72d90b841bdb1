// Changes settings while Yagi runs, and saves them in the state folder. yagi.toml is never written.
import { YagiError } from "../../pipeline/base/errors.ts";
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import type { SoundDevice } from "../../pipeline/output/sound/list_devices.ts";
import {
  type Choices,
  choicesPath,
  describeSetting,
  isSameValue,
  isScreenKey,
  type Layers,
  readChoices,
  SCREEN_KEYS,
  type ScreenKey,
  type SettingReport,
  stillInForce,
  writeChoices,
} from "./choices.ts";
import { type Configuration, readSettingsFile } from "./load_settings.ts";

/** How long a display mode is shown before it goes back, unless it is confirmed. */
const MODE_TRIAL_SECONDS = 15;

/** Values are as in yagi.toml. Null goes back to the file's value, or to the default. */
export type SettingChanges = { [Key in ScreenKey]?: unknown };

export interface StoreOptions {
  log(message: string): void;
  /** Calls `then` after that long, unless the result is disposed of first. */
  after?(delayMs: number, then: () => void): Disposable;
  /** Without it there are none, as for a Yagi that has no viewer. */
  listSoundDevices?(): SoundDevice[];
}

interface ModeTrial {
  value: unknown;
  /** By `performance.now`. */
  endMs: number;
  timer: Disposable;
}

function after(delayMs: number, then: () => void): Disposable {
  const timer = setTimeout(then, delayMs);
  return { [Symbol.dispose]: () => clearTimeout(timer) };
}

function withChanges(choices: Choices, changes: SettingChanges, { file }: Layers): Choices {
  const changed = { ...choices };
  for (const [key, value] of Object.entries(changes) as [ScreenKey, unknown][]) {
    if (value === null) delete changed[key];
    else changed[key] = { value, fileValue: file[key] ?? null };
  }
  return changed;
}

/** It changes `configuration` in place, so whoever reads that at each use needs no listener. */
export class SettingsStore implements AsyncDisposable {
  readonly #queue = new SerialQueue();
  readonly #listeners = new Set<(keys: ScreenKey[]) => void>();
  readonly #options: Required<StoreOptions>;
  #layers: Layers;
  #trial: ModeTrial | null = null;

  constructor(private readonly configuration: Configuration, options: StoreOptions) {
    this.#options = { after, listSoundDevices: () => [], ...options };
    this.#layers = configuration.layers ?? { flags: {}, choices: {}, file: {}, filePath: "/dev/null" };
  }

  /** Forgets the choices that an edit of yagi.toml has ended, so that undoing the edit does not bring them back. */
  async start(): Promise<void> {
    try {
      const stored = await this.#readStored();
      const choices = stillInForce(stored, this.#layers.file);
      const ended = Object.keys(stored).filter((key) => !(key in choices));
      if (!ended.length) return;
      this.#options.log(`${this.#layers.filePath} has changed, and now decides ${ended.join(", ")}`);
      await writeChoices(this.configuration.state_dir, choices);
    } catch (error) {
      this.#options.log((error as Error).message);
    }
  }

  /** @throws {YagiError} if the file is there, and must not be replaced. */
  async #readStored(): Promise<Choices> {
    const path = choicesPath(this.configuration.state_dir);
    const { choices, problem, reason } = await readChoices(this.configuration.state_dir);
    if (!problem) return choices;
    const aside = `${path}.damaged`;
    if (problem !== "damaged" || !await Deno.rename(path, aside).then(() => true, () => false)) {
      throw new YagiError("unwritable", `Cannot use the saved settings ${path}: ${reason}`);
    }
    this.#options.log(`The saved settings are damaged (${reason}), and have been set aside as ${aside}`);
    return this.#layers.choices;
  }

  /** With the mode that is being tried. */
  get #inForce(): Layers {
    const layers = this.#layers;
    return this.#trial
      ? { ...layers, choices: withChanges(layers.choices, { mode: this.#trial.value }, layers) }
      : layers;
  }

  describe(key: ScreenKey): SettingReport {
    return describeSetting(key, this.#inForce);
  }

  /** The only ones that may be chosen. */
  get soundDevices(): SoundDevice[] {
    return this.#options.listSoundDevices();
  }

  /** Null unless a display mode waits to be confirmed. */
  get trialSecondsLeft(): number | null {
    return this.#trial && Math.max(0, Math.ceil((this.#trial.endMs - performance.now()) / 1000));
  }

  /** `keys` are those whose value or source has changed. It has none when a trial has only been confirmed. */
  listen(listener: (keys: ScreenKey[]) => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: () => this.#listeners.delete(listener) };
  }

  /**
   * Makes all of the changes or none. A new `mode` is only tried: see `endTrial`. A key that a flag sets is saved
   * for the runs without that flag.
   *
   * @throws {YagiError} "bad-settings", or if they cannot be saved.
   */
  set(changes: SettingChanges): Promise<void> {
    return this.#queue.run(async () => {
      await this.#check(changes);
      const { mode, ...others } = changes;
      const isTried = mode !== undefined && this.#layers.flags.mode === undefined;
      const saved = isTried ? others : changes;
      const layers = Object.keys(saved).length ? await this.#saved(saved) : this.#layers;
      await this.#apply(layers, isTried ? this.#newTrial(mode) : this.#trial);
    });
  }

  /**
   * Saves the mode that is being tried, or goes back. Until then nothing is saved, so a crash goes back too.
   * False if there was no trial.
   */
  endTrial(keep: boolean): Promise<boolean> {
    return this.#queue.run(async () => {
      if (!this.#trial) return false;
      await this.#apply(keep ? await this.#saved({ mode: this.#trial.value }) : this.#layers, null);
      return true;
    });
  }

  #newTrial(value: unknown): ModeTrial {
    const delayMs = MODE_TRIAL_SECONDS * 1000;
    const goBack = async (): Promise<void> => {
      if (this.#trial === trial) await this.#apply(this.#layers, null);
    };
    const timer = this.#options.after(delayMs, () => void this.#queue.run(goBack));
    const trial = { value, endMs: performance.now() + delayMs, timer };
    return trial;
  }

  async #check(changes: SettingChanges): Promise<void> {
    const given = Object.entries(changes).filter(([, value]) => value !== null);
    (await import("./check_settings.ts")).checkSettings(Object.fromEntries(given));
    const unsafe = Object.keys(changes).find((key) => !isScreenKey(key));
    if (unsafe !== undefined) throw new YagiError("bad-settings", `${unsafe} can be set only in yagi.toml`);
    if (!changes.audio_device) return;
    // An ALSA name can open a file, or run a program.
    const devices = ["auto", ...this.soundDevices.map(({ device }) => device)];
    if (devices.includes(changes.audio_device as string)) return;
    throw new YagiError("bad-settings", `audio_device must be one of ${devices.join(", ")}`);
  }

  /** Saves the changes, and gives the layers as they then are. */
  async #saved(changes: SettingChanges): Promise<Layers> {
    const layers = { ...this.#layers, file: { ...this.#layers.file } };
    // An edit since the start is older than this choice, and must not end it.
    const latest = await readSettingsFile(layers.filePath, false).catch(() => null);
    for (const key of Object.keys(changes) as ScreenKey[]) if (latest) layers.file[key] = latest.written[key];
    // Another Yagi may have saved others.
    await writeChoices(this.configuration.state_dir, withChanges(await this.#readStored(), changes, layers));
    return { ...layers, choices: withChanges(layers.choices, changes, layers) };
  }

  async #apply(layers: Layers, trial: ModeTrial | null): Promise<void> {
    const { checkSettings } = await import("./check_settings.ts");
    const before = SCREEN_KEYS.map((key) => this.describe(key));
    if (trial !== this.#trial) this.#trial?.timer[Symbol.dispose]();
    this.#trial = trial;
    this.#layers = layers;
    this.configuration.layers = this.#inForce;
    const keys = SCREEN_KEYS.filter((key, index) => !isSameValue(this.describe(key), before[index]));
    for (const key of keys) {
      const { value, source } = this.describe(key);
      if (source === "flag") continue;
      const parsed = source === "default" ? undefined : checkSettings({ [key]: value })[key];
      Object.assign(this.configuration, { [key]: parsed });
    }
    for (const listener of [...this.#listeners]) listener(keys);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#queue.idle();
    this.#trial?.timer[Symbol.dispose]();
  }
}
