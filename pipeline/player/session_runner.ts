// Runs a player's sessions on its engine, one at a time, and settles the `play` call of each.
import { YagiError } from "../base/errors.ts";
import { toYagiError } from "../base/to_yagi_error.ts";
import type { PlayerEvent, PlayerOptions, PlayOptions } from "../types/player_options.ts";
import { Engine } from "./engine.ts";
import { PlaybackSession } from "./playback_session.ts";
import type { PlayerSources } from "./player_sources.ts";

export class SessionRunner {
  readonly engine: Engine;
  #current:
    | { session: PlaybackSession; outcome: PromiseWithResolvers<"ended" | "stopped">; begun: boolean }
    | null = null;

  constructor(
    private readonly options: PlayerOptions,
    private readonly sources: PlayerSources,
    private readonly isClosed: () => boolean,
  ) {
    const { timeshift: _timeshift, onEvent: _onEvent, ...outputs } = options;
    this.engine = new Engine(outputs, {
      onEvent: (event) => this.notify(event),
      onEnd: () => this.#reachEnd(),
      onFailure: (failure) => this.finish(failure),
      reviewTrickPlay: () => this.#current!.session.reviewTrickPlay(() => this.#reachEnd()),
    }, sources.isOpeningEarly);
  }

  get session(): PlaybackSession | undefined {
    return this.#current?.session;
  }

  /** Ends the session before. Resolves when the new one has ended. */
  async start(
    options: PlayOptions | Promise<PlayOptions>,
    open: (session: PlaybackSession) => void,
  ): Promise<"ended" | "stopped"> {
    const { engine } = this;
    const outcome = Promise.withResolvers<"ended" | "stopped">();
    const starting = engine.queue.run(async () => {
      if (this.isClosed()) throw new YagiError("failed", "Cannot play: the player is closed");
      if (engine.broken) throw engine.broken;
      await engine.dispatch({ type: "attach" });
      await this.finish("stopped");
      const warn = (message: string): void => this.notify({ type: "warning", message });
      const session = new PlaybackSession(
        engine,
        await options,
        this.options.timeshift,
        warn,
        (...what) => this.sources.subscribe(...what),
      );
      this.#current = { session, outcome, begun: false };
      await engine.dispatch({ type: "play" });
      try {
        open(session);
      } catch (error) {
        await this.finish(toYagiError(error));
      }
    });
    const [, result] = await Promise.all([starting, outcome.promise]);
    return result;
  }

  withSession(task: (session: PlaybackSession) => Promise<void>): Promise<void> {
    return this.engine.queue.run(async () => {
      if (this.#current) await task(this.#current.session);
    });
  }

  notify(event: PlayerEvent): void {
    if (this.#current && event.type === "state" && event.state !== "buffering") this.#current.begun = true;
    this.options.onEvent?.(event);
  }

  #reachEnd(): Promise<void> {
    const { session, begun } = this.#current!;
    if (session.timeshifted) return session.goLive();
    if (begun || session.positionSeconds > 0) return this.finish("ended");
    const remedy = 'it may be too short; see what it holds with "yagi probe"';
    return this.finish(
      new YagiError("nothing-to-play", `The stream ended before any picture or sound: ${remedy}`),
    );
  }

  /** Call it only inside `engine.queue.run()`. */
  async finish(outcome: "ended" | "stopped" | YagiError): Promise<void> {
    const current = this.#current;
    if (!current) return;
    this.#current = null;
    await this.engine.dispatch({ type: "stop" });
    await current.session[Symbol.asyncDispose]();
    if (outcome instanceof YagiError) current.outcome.reject(outcome);
    else current.outcome.resolve(outcome);
  }
}
