// Remote controls and keyboards, as they come and go.
import { InputDevice } from "../../../ffi/evdev.ts";
import { FolderWatch } from "../../../ffi/folder_watch.ts";
import { Descriptor, read, signalEvent } from "../../../ffi/libc.ts";
import { isPermissionError, toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import { kindOfDevice } from "./device_kind.ts";
import { keyMeanings } from "./key_meanings.ts";
import { type KeyListener, KeySource } from "./key_source.ts";

const FOLDER = "/dev/input";
/** Only root can open a new device node until udev has set its permissions. */
const PERMISSION_TIMEOUT_MS = 2000;

export interface RemoteListener extends KeyListener {
  notify(message: string): void;
}

/** The virtual console that Yagi runs on. */
interface OwnConsole {
  readonly isInFront: boolean;
  /** Calls `listener` whenever `isInFront` has changed. */
  listen(listener: () => void): Disposable;
}

function isOnDesktop(): boolean {
  return Boolean(Deno.env.get("WAYLAND_DISPLAY") || Deno.env.get("DISPLAY")?.startsWith(":"));
}

/** It has no keys until ir-keytable gives it some, and nothing announces that. */
async function isInfraredReceiver(name: string): Promise<boolean> {
  return /\/rc\d+$/.test(await Deno.readLink(`/sys/class/input/${name}/device/device`).catch(() => ""));
}

class Remotes {
  readonly #sources = new Map<string, KeySource>();
  readonly #forbidden = new Set<string>();
  #complaint: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly chosen: Record<number, string>,
    private readonly listener: RemoteListener,
    private readonly ownConsole: OwnConsole | null,
  ) {}

  async run(stop: AbortSignal): Promise<void> {
    using watch = new FolderWatch(FOLDER);
    stop.addEventListener("abort", () => watch.interrupt());
    using switched = Descriptor.event();
    using _following = this.ownConsole?.listen(() => signalEvent(switched.fd));
    try {
      for (let changed = [""]; !stop.aborted; changed = watch.changes()) {
        // First, as a device that has gone may have left its name to a new one.
        for (const [name, source] of this.#sources) if (!await source.serve()) await this.#drop(name);
        if (read(switched.fd, new Uint8Array(8)) > 0) {
          for (const source of this.#sources.values()) await source.followConsole();
        }
        if (changed.includes("")) {
          changed = await Array.fromAsync(Deno.readDir(FOLDER), ({ name }) => name).catch(() => []);
        }
        for (const name of new Set(changed)) await this.#consider(name);
        const sources = [...this.#sources.values()];
        const leftMs = Math.min(...sources.map(({ dueMs }) => dueMs)) - performance.now();
        const timeoutMs = leftMs === Infinity ? -1 : Math.max(0, Math.ceil(leftMs));
        await watch.wait([switched.fd, ...sources.map(({ device }) => device.fd)], timeoutMs);
      }
    } finally {
      clearTimeout(this.#complaint);
      await Promise.all([...this.#sources.keys()].map((name) => this.#drop(name)));
    }
  }

  async #drop(name: string): Promise<void> {
    await this.#sources.get(name)!.device[Symbol.asyncDispose]();
    this.#sources.delete(name);
  }

  async #consider(name: string): Promise<void> {
    if (!/^event\d+$/.test(name) || this.#sources.has(name)) return;
    this.#forbidden.delete(name);
    const device = await InputDevice.open(`${FOLDER}/${name}`).catch((error) => {
      if (isPermissionError(error)) this.#complainLater(name);
    });
    if (!device) return;
    const abilities = await device.abilities();
    const kind = await isInfraredReceiver(name) ? "remote" : kindOfDevice(abilities, this.chosen);
    if (!kind || (kind === "keyboard" && isOnDesktop())) return device[Symbol.asyncDispose]();
    const source = new KeySource(device, {
      ...abilities,
      meanings: keyMeanings(abilities.bus, this.chosen, abilities.keys),
      isKeyboard: kind === "keyboard",
      isInFront: () => this.ownConsole?.isInFront ?? true,
      listener: this.listener,
    });
    this.#sources.set(name, source);
    await source.take();
  }

  #complainLater(name: string): void {
    this.#forbidden.add(name);
    clearTimeout(this.#complaint);
    this.#complaint = setTimeout(() => {
      const [first] = this.#forbidden;
      if (first) {
        this.listener.notify(`Cannot use ${FOLDER}/${first} as a remote control: join the group "input"`);
      }
    }, PERMISSION_TIMEOUT_MS);
  }
}

/** Never throws: trouble, also that of a listener, goes to `notify`. */
export function listenToRemote(
  configuration: Pick<Configuration, "keys">,
  listener: RemoteListener,
  ownConsole: OwnConsole | null = null,
): Disposable {
  const stop = new AbortController();
  const notify = (message: string): void => listener.notify(message);
  const guarded = async (act: () => void): Promise<void> => {
    try {
      if (!stop.signal.aborted) await act();
    } catch (error) {
      notify(toYagiError(error).message);
    }
  };
  new Remotes(configuration.keys ?? {}, {
    onKey: (name, isRepeat, bus) => guarded(() => listener.onKey(name, isRepeat, bus)),
    onText: (text) => listener.onText?.(text) ?? false,
    onCommand: (line) => guarded(() => listener.onCommand(line)),
    notify,
  }, ownConsole).run(stop.signal).catch((error) =>
    notify(`Remote controls are not read: ${toYagiError(error).message}`)
  );
  return { [Symbol.dispose]: () => stop.abort() };
}
