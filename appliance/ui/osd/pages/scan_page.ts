// Looks for channels, saves them, and plays the first.
import { toYagiError } from "../../../../pipeline/base/to_yagi_error.ts";
import type { ScanProgress } from "../../../../pipeline/scan/scan_multiplexes.ts";
import type { Candidate } from "../../../../pipeline/scan/scan_queue.ts";
import { megahertz } from "../../../../pipeline/tuner/dvb/tuning_plan.ts";
import { leaveFor, type OsdContext, type Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { COLOURS, EVERYWHERE, SIZES, STAGE } from "../theme.ts";

const SHOWN_NAMES = 14;

export class ScanPage implements Page {
  readonly title = "Finding channels";
  readonly area = EVERYWHERE;
  readonly #stopped = new AbortController();
  readonly #names: string[] = [];
  #progress: ScanProgress | null = null;
  #failure = "";

  constructor(private readonly context: OsdContext, candidates: Candidate[]) {
    this.#scan(candidates).catch((error) => {
      this.#failure = toYagiError(error).message;
      context.redraw();
    });
  }

  get selected(): string {
    return this.#failure || `${this.#names.length} found`;
  }

  async #scan(candidates: Candidate[]): Promise<void> {
    const { context } = this;
    const { television } = context;
    const scan = await television.core.scan(candidates, {
      signal: this.#stopped.signal,
      beforeTuning: () => television.stop(),
      onProgress: (progress) => this.hear(progress),
    });
    if (scan.isNewList) {
      const { number } = scan.channels.find(({ scrambled, radio }) => !scrambled && !radio) ??
        scan.channels[0];
      return leaveFor(context, `channel ${number}`);
    }
    if (television.current) context.execute("attach");
    if (this.#stopped.signal.aborted) return context.close("all");
    throw scan.failure ??
      new Error("No channels were found: check the aerial and its cable, or try another kind of reception");
  }

  hear(progress: ScanProgress): void {
    this.#progress = progress;
    if (typeof progress.outcome === "object") {
      this.#names.push(...progress.outcome.services.flatMap(({ name }) => name ?? []));
    }
    this.context.redraw();
  }

  press(key: string): boolean {
    if (this.#failure && (key === "ok" || key === "back")) this.context.close();
    else if (key === "back") this.#stopped.abort();
    return key !== "power";
  }

  draw(painter: Painter): void {
    const [centreX, column] = [STAGE.width / 2, { x: 360, width: 1200 }];
    const progress = this.#progress;
    const centred = { align: "centre", colour: COLOURS.quiet } as const;
    painter.cover();
    painter.text(this.#failure ? "That did not work" : this.title, centreX, 290, {
      size: SIZES.display,
      bold: true,
      align: "centre",
    });
    if (this.#failure) {
      painter.paragraph(this.#failure, { ...column, y: 400, height: 300 }, { ...centred, size: SIZES.body });
    } else {
      painter.bar({ ...column, y: 410, height: 16 }, progress ? progress.finished / progress.total : 0);
      painter.text(progress ? megahertz(progress.tuning.frequencyHz) : "", column.x, 470, {
        colour: COLOURS.quiet,
      });
      painter.text(this.selected, column.x + column.width, 470, { bold: true, align: "right" });
      this.#names.slice(-SHOWN_NAMES).forEach((name, index) =>
        painter.text(name, column.x + index % 2 * 620, 560 + (index >> 1) * 48, {
          size: SIZES.small,
          colour: COLOURS.quiet,
          width: 580,
        })
      );
    }
    painter.text(this.#failure ? "Press OK to go back" : "Press Back to stop", centreX, 980, {
      ...centred,
      size: SIZES.small,
    });
  }

  close(): void {
    this.#stopped.abort();
  }
}
