// Gives up the display while another virtual console, or a desktop, is in front.
import { SwitchRequests } from "../../../ffi/virtual_terminal.ts";
import type { Player } from "../../../mod.ts";
import { toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import {
  controllingConsole,
  DESKTOP_CHECK_MS,
  desktopService,
  inheritedConsole,
  openActiveTerminal,
} from "./own_console.ts";

export class ConsoleFollower implements AsyncDisposable {
  readonly #owned = new DisposableStack();
  readonly #terminal = this.#owned.use(openActiveTerminal());
  readonly #desktop = desktopService();
  readonly #listeners = new Set<() => void>();
  readonly #following: Promise<void>;
  /** Null until the console in front is taken as Yagi's. */
  #own = controllingConsole() ?? inheritedConsole();
  #pendingRequests = 0;
  #closed = false;
  #isInFront = true;

  /** Create it before anything is played, so that the display is not taken from whoever is in front. */
  constructor(
    private readonly player: Pick<Player, "suspendDisplay" | "resumeDisplay">,
    private readonly notify: (message: string) => void,
  ) {
    if (controllingConsole()) this.#answerRequests();
    this.#following = this.#follow().catch((error) => this.#giveUp(error));
  }

  get isInFront(): boolean {
    return this.#isInFront;
  }

  /** Calls `listener` whenever `isInFront` has changed. */
  listen(listener: () => void): Disposable {
    this.#listeners.add(listener);
    return { [Symbol.dispose]: () => this.#listeners.delete(listener) };
  }

  /** Handles VT_PROCESS switch requests, to release the display before a switch and not a frame or two after. */
  #answerRequests(): void {
    let requests: SwitchRequests | null = null;
    const answer = async (): Promise<void> => {
      this.#pendingRequests++;
      await this.player.suspendDisplay();
      if (this.#closed) return;
      requests?.allowSwitch();
      this.#pendingRequests--;
      this.#review();
    };
    this.#onSignal(SwitchRequests.SIGNAL, () => void answer().catch((error) => this.#giveUp(error)));
    // Stopped by Ctrl-Z, Yagi would keep the display, and the kernel would wait for its answer for ever.
    this.#onSignal("SIGTSTP", () => {});
    requests = this.#owned.use(SwitchRequests.claim());
  }

  #onSignal(signal: Deno.Signal, listener: () => void): void {
    Deno.addSignalListener(signal, listener);
    this.#owned.defer(() => Deno.removeSignalListener(signal, listener));
  }

  async #follow(): Promise<void> {
    while (this.#terminal && !this.#closed) {
      this.#review();
      await this.#terminal.changed(this.#desktop ? DESKTOP_CHECK_MS : -1);
    }
  }

  #review(): void {
    const active = this.#terminal?.read() ?? null;
    const hasDesktop = this.#desktop?.isRunning() ?? false;
    this.#own = hasDesktop ? null : this.#own ?? active;
    const isInFront = !hasDesktop && (active === null || active === this.#own);
    if (!isInFront) void this.player.suspendDisplay();
    else if (!this.#pendingRequests) this.player.resumeDisplay();
    if (isInFront === this.#isInFront) return;
    this.#isInFront = isInFront;
    if (hasDesktop) {
      this.notify("The desktop has the display: the picture comes when its display manager stops");
    } else if (!isInFront) {
      this.notify(`Console ${active} has the display: the picture is on console ${this.#own}`);
    }
    for (const listener of this.#listeners) listener();
  }

  #giveUp(error: unknown): void {
    this.notify(`Switches of console are not followed: ${toYagiError(error).message}`);
    this.player.resumeDisplay();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closed = true;
    this.#terminal?.interrupt();
    await this.#following;
    this.#owned.dispose();
  }
}
