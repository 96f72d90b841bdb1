// Remembers where a recording was left.
import type { Player, Source } from "../../mod.ts";
import { isRecording } from "../../pipeline/storage/recording_state.ts";
import { readInfo } from "../../pipeline/storage/vdr_info.ts";
import { readResumeSeconds } from "../../pipeline/storage/resume.ts";

/** A power cut loses no more than this. */
const SAVE_INTERVAL_MS = 30_000;

export class ResumePoint {
  #title: string | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;

  private constructor(readonly folder: string, private readonly player: Player) {}

  /** Null unless the source is a recording. */
  static of(source: Source, player: Player): ResumePoint | null {
    try {
      return source.kind === "file" && Deno.statSync(source.path).isDirectory && isRecording(source.path)
        ? new ResumePoint(source.path, player)
        : null;
    } catch {
      return null;
    }
  }

  get title(): string {
    try {
      return this.#title ??= readInfo(this.folder).title ?? "";
    } catch {
      return "";
    }
  }

  /** Returns where to resume, and saves the position at intervals from now on. */
  read(): Promise<number> {
    this.#timer = setInterval(() => this.#savePosition(), SAVE_INTERVAL_MS);
    return readResumeSeconds(this.folder);
  }

  /** A recording that was watched to its end starts from the beginning next time. */
  close(watchedToEnd: boolean): Promise<void> {
    clearInterval(this.#timer);
    return watchedToEnd ? this.#save(null) : this.#savePosition();
  }

  async #savePosition(): Promise<void> {
    const { progress } = this.player;
    if (this.#timer !== undefined && progress?.range) await this.#save(progress.positionSeconds);
  }

  /** A library that is read-only still plays. */
  async #save(seconds: number | null): Promise<void> {
    try {
      const { markWatched, savePosition } = await import("../../pipeline/storage/library.ts");
      await (seconds === null ? markWatched(this.folder, true) : savePosition(this.folder, seconds));
    } catch { /* Nothing is remembered. */ }
  }
}
