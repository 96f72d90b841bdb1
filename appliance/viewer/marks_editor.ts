// Editing marks, at the picture that is on the screen.
import { type Player, YagiError } from "../../mod.ts";
import { type Mark, readMarks, writeMarks } from "../../pipeline/storage/marks.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";

/** Under half a frame. */
const SAME_PLACE_SECONDS = 0.008;
/** "Previous" while playing passes over the mark that has only just gone by. */
const JUST_PASSED_SECONDS = 1;

/** Marks lie on keyframes, where a recording can be cut. */
export class MarksEditor {
  readonly #positionSeconds: number;
  readonly #playing: boolean;

  private constructor(
    private readonly folder: string,
    private readonly player: Player,
    readonly marks: Mark[],
  ) {
    this.#positionSeconds = player.progress?.positionSeconds ?? 0;
    this.#playing = player.progress?.mode === "play";
  }

  static async open(folder: string, player: Player): Promise<MarksEditor> {
    return new MarksEditor(folder, player, await readMarks(folder));
  }

  /** The keyframe that is `steps` after the one at or before the position. */
  #keyframeSeconds(steps: number): number {
    using seekable = openSeekable(this.folder);
    let seconds = seekable.entryAt(this.#positionSeconds + SAME_PLACE_SECONDS)?.seconds ?? 0;
    for (let step = 0; step < Math.abs(steps); step++) {
      const entry = steps > 0
        ? seekable.entryAfter(seconds + SAME_PLACE_SECONDS)
        : seekable.entryAt(seconds - SAME_PLACE_SECONDS);
      seconds = entry?.seconds ?? seconds;
    }
    return seconds;
  }

  #markAt(seconds: number): Mark | undefined {
    return this.marks.find((mark) => Math.abs(mark.seconds - seconds) < SAME_PLACE_SECONDS);
  }

  /** Another program may have put one between keyframes. */
  #markHere(): Mark | undefined {
    const [from, to] = [this.#keyframeSeconds(0), this.#keyframeSeconds(1)];
    return this.#markAt(from) ??
      this.marks.find(({ seconds }) => seconds > from && seconds < to - SAME_PLACE_SECONDS);
  }

  #requireMark(): Mark {
    const mark = this.#markHere();
    if (mark) return mark;
    throw new YagiError("failed", 'There is no mark here: go to one with "mark next" or "mark previous"');
  }

  #save(): Promise<void> {
    return writeMarks(this.folder, this.marks.sort((a, b) => a.seconds - b.seconds));
  }

  toggle(): Promise<void> {
    return this.#markHere() ? this.delete() : this.set();
  }

  set(): Promise<void> {
    if (!this.#markHere()) this.marks.push({ seconds: this.#keyframeSeconds(0) });
    return this.#save();
  }

  delete(): Promise<void> {
    this.marks.splice(this.marks.indexOf(this.#requireMark()), 1);
    return this.#save();
  }

  /** Moves the mark at the position by `steps` keyframes, and shows the picture there. */
  async move(steps: number): Promise<void> {
    const mark = this.#requireMark();
    const seconds = this.#keyframeSeconds(steps);
    if ((this.#markAt(seconds) ?? mark) !== mark) {
      throw new YagiError("failed", "Another mark is there: delete one of them");
    }
    mark.seconds = seconds;
    await this.#save();
    await this.player.seek(seconds, { still: true });
  }

  /** Plays from the mark if the recording was playing, and otherwise pauses there. */
  async jump(direction: 1 | -1): Promise<void> {
    const here = this.#playing ? undefined : this.#markHere();
    const from = here?.seconds ?? this.#positionSeconds;
    const mark = direction > 0
      ? this.marks.find(({ seconds }) => seconds > from + SAME_PLACE_SECONDS)
      : this.marks.findLast(({ seconds }) =>
        seconds < from - (this.#playing ? JUST_PASSED_SECONDS : SAME_PLACE_SECONDS)
      );
    if (!mark) throw new YagiError("failed", `There is no ${direction > 0 ? "later" : "earlier"} mark`);
    await this.player.seek(mark.seconds, { still: !this.#playing });
  }
}
