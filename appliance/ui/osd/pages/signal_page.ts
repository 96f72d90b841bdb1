// A meter for aiming the aerial, with the picture still in sight.
import { sleep } from "../../../../pipeline/base/back_off.ts";
import { toYagiError } from "../../../../pipeline/base/to_yagi_error.ts";
import type { Rectangle } from "../../../../pipeline/base/geometry.ts";
import type { TunerSource } from "../../../../pipeline/types/source.ts";
import type { SignalReading } from "../../../../pipeline/tuner/signal_reading.ts";
import { placeOf } from "../../../../pipeline/types/tuning.ts";
import { failureText } from "../../../i18n/failures.ts";
import { decimal, percent } from "../../../i18n/formats.ts";
import { joined, t, tc, type Text } from "../../../i18n/text.ts";
import type { OsdContext, Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { COLOURS, PADDING, SAFE, SIZES } from "../theme.ts";
import { drawHeader } from "./list_page.ts";

const MEASURING = t("Measuring…");
const READING_MS = 500;
/** The values at which the bars are empty and full. */
const STRENGTH_DBM = [-90, -30];
const CNR_DB = [0, 35];

function figure(
  decibels: number | null,
  unit: string,
  [min, max]: number[],
  percentage: number | null,
): [Text, number] {
  if (decibels !== null) {
    return [joined([decimal(decibels, 1), unit], " "), (decibels - min) / (max - min)];
  }
  return percentage === null ? [t("Not known"), 0] : [percent(percentage / 100), percentage / 100];
}

export class SignalPage implements Page {
  readonly title = t("Signal");
  readonly area: Rectangle = { ...SAFE, width: 900, height: 500 };
  readonly #closed = new AbortController();
  #where: Text = t("This programme does not come from a tuner");
  /** Otherwise `#where` says why there is no reading. */
  #isMeasuring = false;
  reading: SignalReading | null = null;

  constructor(private readonly context: OsdContext) {
    const source = context.television.current?.source;
    if (source?.kind !== "tuner") return;
    [this.#where, this.#isMeasuring] = ["", true];
    this.#keepReading(source);
  }

  get selected(): Text {
    if (!this.reading) return this.#isMeasuring ? MEASURING : this.#where;
    return this.reading.locked ? tc("the tuner receives a signal", "Locked") : t("No signal");
  }

  async #keepReading(source: TunerSource): Promise<void> {
    const { signal } = this.#closed;
    while (!signal.aborted) {
      let isLost = false;
      try {
        const onLost = (): boolean => isLost = true;
        await using subscription = await this.context.television.core.tuners.subscribe(source, {
          signal,
          priority: "spare",
          waitForLock: false,
          onLost,
        });
        const { tuning } = source;
        this.#isMeasuring = true;
        this.#where = [placeOf(tuning), ...tuning.lineupNumber ? [] : [tuning.system], subscription.info.name]
          .join("  ·  ");
        while (!signal.aborted && !isLost) {
          this.reading = await subscription.signal();
          this.context.redraw();
          await sleep(READING_MS, signal);
        }
      } catch (error) {
        this.#isMeasuring = false;
        [this.#where, this.reading] = [failureText(toYagiError(error)), null];
        this.context.redraw();
      }
      await sleep(READING_MS, signal);
    }
  }

  press(key: string): boolean {
    return ["up", "down", "left", "right", "ok"].includes(key);
  }

  draw(painter: Painter): void {
    const { area, reading } = this;
    const [x, width] = [area.x + PADDING, area.width - 2 * PADDING];
    painter.panel(area);
    drawHeader(painter, area, this.title, reading || this.#isMeasuring ? this.selected : "");
    painter.text(this.#where, x, area.y + 126, { size: SIZES.small, colour: COLOURS.accent, width });
    if (!reading) return;
    const lost = reading.per === null
      ? t("Not known")
      : reading.per
      ? percent(reading.per, 2)
      : tc("lost packets", "None");
    const meters: [Text, Text, number?][] = [
      [t("Strength"), ...figure(reading.strengthDbm, "dBm", STRENGTH_DBM, reading.strengthPercent)],
      [t("Quality"), ...figure(reading.cnrDb, "dB", CNR_DB, reading.cnrPercent)],
      [t("Lost packets"), lost],
    ];
    meters.forEach(([label, value, share], index) => {
      const y = area.y + 208 + index * 114;
      painter.text(label, x, y);
      painter.text(value, x + width, y, { bold: true, align: "right" });
      if (share !== undefined) {
        painter.bar(
          { x, y: y + 34, width, height: 16 },
          share,
          reading.locked ? COLOURS.good : COLOURS.recording,
        );
      }
    });
  }

  close(): void {
    this.#closed.abort();
  }
}
