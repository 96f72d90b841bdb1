// Turns the HTTP server on and off, and remembers the choice. While it is off, none of it is loaded.
import { SerialQueue } from "../../../pipeline/base/serial_queue.ts";
import { toYagiError } from "../../../pipeline/base/to_yagi_error.ts";
import { DEFAULT_LISTEN } from "../../base/listen_address.ts";
import { say } from "../../base/terminal.ts";
import type { PairingContext } from "../../commands/pairing_commands.ts";
import type { ListenResult } from "../../commands/results.ts";
import type { TokenStore } from "../../core/token_store.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import type { SettingsStore } from "../../settings/settings_store.ts";
import type { Services } from "../../ui/http/route.ts";
import type { HttpServer } from "./http_server.ts";

export class ServerSwitch implements PairingContext, AsyncDisposable {
  readonly #changes = new SerialQueue();
  readonly #listening: Disposable;
  #server: HttpServer | null = null;
  #failure: string | null = null;
  #tokens: Promise<TokenStore> | null = null;

  constructor(
    private readonly configuration: Configuration,
    private readonly settings: SettingsStore,
    private readonly services: () => Services,
  ) {
    this.#listening = settings.listen((keys) => {
      if (!keys.includes("server") || settings.describe("server").source === "flag") return;
      (configuration.server ? this.start() : this.#stop()).catch(({ message }) => say(message));
    });
  }

  get state(): ListenResult {
    return { url: this.#server?.url ?? null, failure: this.#failure };
  }

  tokens(): Promise<TokenStore> {
    return this.#tokens ??= import("../../core/token_store.ts")
      .then(({ TokenStore }) => TokenStore.open(this.configuration.state_dir, say))
      .catch((error) => {
        this.#tokens = null;
        throw error;
      });
  }

  /** Starts if the settings say so. A failure is logged, as television goes on without. */
  async startIfWanted(): Promise<void> {
    if (this.configuration.server) await this.start().catch(({ message }) => say(message));
  }

  /** @throws {YagiError} */
  start(): Promise<void> {
    return this.#changes.run(async () => {
      if (this.#server) return;
      try {
        const { startHttpServer } = await import("./http_server.ts");
        const address = this.configuration.listen ?? DEFAULT_LISTEN;
        this.#server = await startHttpServer(address, this.services(), await this.tokens());
        this.#failure = null;
        say(`Serving on ${this.#server.url}`);
      } catch (error) {
        this.#failure = toYagiError(error).message;
        throw error;
      }
    });
  }

  #stop(): Promise<void> {
    return this.#changes.run(async () => {
      await using _server = this.#server;
      this.#server = this.#failure = null;
    });
  }

  async turn(on: boolean): Promise<void> {
    await (on ? this.start() : this.#stop());
    await this.settings.set({ server: on });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#listening[Symbol.dispose]();
    await this.#stop();
    await using _tokens = await this.#tokens?.catch(() => null);
  }
}
