// Shows how the scan command gets on, and then plays the first channel.
import type { ScanProgress } from "../../../../pipeline/scan/scan_multiplexes.ts";
import { type CommandEvent, failureOf, type ScanResult } from "../../../commands/results.ts";
import type { Arguments } from "../../../commands/schemas.ts";
import { failureText } from "../../../i18n/failures.ts";
import { t, type Text, tn } from "../../../i18n/text.ts";
import { leaveForChannel, type OsdContext, type Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { COLOURS, EVERYWHERE, SIZES, STAGE } from "../theme.ts";
import { scanChangesPage } from "./channels/scan_changes_page.ts";

const SHOWN_NAMES = 14;

export class ScanPage implements Page {
  readonly title = t("Finding channels");
  readonly area = EVERYWHERE;
  readonly #stopped = new AbortController();
  readonly #names: string[] = [];
  #progress = { share: 0, where: "" as Text, found: 0 };
  #failure: Text = "";
  #isOpen = true;

  constructor(private readonly context: OsdContext) {}

  /** Opens the page once the scan has begun. Rejects if it cannot begin, as for a country with no band plan. */
  static start(context: OsdContext, args: Arguments<"scan">): Promise<void> {
    const page = new ScanPage(context);
    const started = Promise.withResolvers<void>();
    const scan = context.run({ name: "scan", args }, {
      signal: page.#stopped.signal,
      onEvent(event: CommandEvent): void {
        if (event.code === "scan-progress") return page.onProgress(event.progress);
        if (event.code === "lineup-progress") return page.#onLineupProgress(event);
        context.open(page);
        scan.then((result) => page.#onEnd(result), (error) => page.#onFailure(error));
        started.resolve();
      },
    });
    scan.catch(started.reject);
    return started.promise;
  }

  get selected(): Text {
    // Translators: how many channels a scan has found so far.
    return this.#failure || tn("{count} found", "{count} found", this.#progress.found);
  }

  #onEnd(result: ScanResult): void {
    if (result.outcome === "saved") {
      const { changes, firstChannel } = result;
      const watch = (): void => leaveForChannel(this.context, firstChannel);
      if (!changes?.added.length && !changes?.gone.length) return watch();
      return this.context.open(scanChangesPage(this.context, changes, watch));
    }
    this.#resumePlaying();
    // With nothing to watch, the viewer needs the choices again.
    if (this.#isOpen) this.context.close(this.context.television.current ? "all" : undefined);
  }

  #onFailure(error: unknown): void {
    this.#failure = failureText(failureOf(error));
    this.#resumePlaying();
    this.context.redraw();
  }

  #resumePlaying(): void {
    if (this.context.television.current) this.context.execute({ name: "attach" });
  }

  onProgress(progress: ScanProgress): void {
    if (typeof progress.outcome === "object") {
      this.#names.push(...progress.outcome.services.flatMap(({ name }) => name ?? []));
    }
    const { finished, total, tuning } = progress;
    this.#progress = {
      share: finished / total,
      where: t("{megahertz} MHz", { megahertz: tuning.frequencyHz / 1e6 }),
      found: this.#names.length,
    };
    this.context.redraw();
  }

  #onLineupProgress({ percent, found }: { percent: number; found: number }): void {
    this.#progress = { share: percent / 100, where: t("The tuner is scanning"), found };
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
    painter.text(this.#failure ? t("That did not work") : this.title, centreX, 290, {
      size: SIZES.display,
      bold: true,
      align: "centre",
    });
    if (this.#failure) {
      painter.paragraph(this.#failure, { ...column, y: 400, height: 300 }, { ...centred, size: SIZES.body });
    } else {
      painter.bar({ ...column, y: 410, height: 16 }, progress.share);
      painter.text(progress.where, column.x, 470, {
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
    painter.text(this.#failure ? t("Press OK to go back") : t("Press Back to stop"), centreX, 980, {
      ...centred,
      size: SIZES.small,
    });
  }

  close(): void {
    this.#isOpen = false;
    this.#stopped.abort();
  }
}
