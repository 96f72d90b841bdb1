// Turns a frontend's statistics into figures with units.
import type { Frontend, Statistic } from "../../../ffi/dvb/frontend.ts";
import type { SignalFigures, SignalReading } from "../signal_reading.ts";

const STATISTICS = [
  "DTV_STAT_SIGNAL_STRENGTH",
  "DTV_STAT_CNR",
  "DTV_STAT_PRE_ERROR_BIT_COUNT",
  "DTV_STAT_PRE_TOTAL_BIT_COUNT",
  "DTV_STAT_POST_ERROR_BIT_COUNT",
  "DTV_STAT_POST_TOTAL_BIT_COUNT",
  "DTV_STAT_ERROR_BLOCK_COUNT",
  "DTV_STAT_TOTAL_BLOCK_COUNT",
] as const;

function decibels(statistic?: Statistic): number | null {
  return statistic?.scale === "decibel" ? statistic.value / 1000 : null;
}

function percent(statistic?: Statistic): number | null {
  return statistic?.scale === "relative" ? Math.round(statistic.value / 0xffff * 1000) / 10 : null;
}

/** Remembers the counters of one frontend from each reading to the next. */
export class SignalMeter {
  readonly #counters = new Map<string, { errors: number; total: number; ratio: number | null }>();

  async read(frontend: Pick<Frontend, "status" | "statistics" | "oldStatistic">): Promise<SignalReading> {
    // First, because many drivers bring their statistics up to date when asked for the status.
    const answer = await frontend.status();
    const status = answer ?? [];
    const statistics = (answer && await frontend.statistics(STATISTICS)) ?? STATISTICS.map(() => []);
    const [strength, cnr, before, , after, , blocks, allBlocks] = statistics;
    const locked = status.includes("lock");
    if (!locked) this.#counters.forEach((counter) => counter.ratio = null);

    // Some drivers give one measurement on two scales, where a layer's should be.
    const twoScales = (values: Statistic[]): boolean =>
      values.length === 2 && !!values[0] && !!values[1] && values[0].scale !== values[1].scale;
    const count = Math.max(1, ...statistics.map((values) => twoScales(values) ? 1 : values.length));
    const [whole, ...layers] = Array.from({ length: count }, (_, layer) => this.#figures(statistics, layer));
    for (const value of twoScales(strength) ? strength : []) {
      whole.strengthDbm ??= decibels(value);
      whole.strengthPercent ??= percent(value);
    }
    for (const value of twoScales(cnr) ? cnr : []) {
      whole.cnrDb ??= decibels(value);
      whole.cnrPercent ??= percent(value);
    }

    if (!strength[0]) {
      const value = await frontend.oldStatistic("SIGNAL_STRENGTH");
      if (value !== null) whole.strengthPercent = percent({ scale: "relative", value });
    }
    const raw = {
      snr: cnr.length ? null : await frontend.oldStatistic("SNR"),
      ber: before.length || after.length || !locked ? null : await frontend.oldStatistic("BER"),
      uncorrectedBlocks: blocks.length || !locked ? null : await frontend.oldStatistic("UNCORRECTED_BLOCKS"),
    };
    // Some drivers count the damaged packets but not all packets, so there is no ratio.
    if (blocks[0]?.scale === "counter" && !allBlocks[0]) raw.uncorrectedBlocks = blocks[0].value;
    return { locked, status, ...whole, ber: before[0] ? whole.berBefore : whole.berAfter, layers, raw };
  }

  #figures(statistics: Statistic[][], layer: number): SignalFigures {
    const [strength, cnr, ...counters] = statistics.map((values) => values[layer]);
    const [berBefore, berAfter, per] = [0, 2, 4].map((at) =>
      this.#ratio(`${layer} ${at}`, counters[at], counters[at + 1])
    );
    return {
      strengthDbm: decibels(strength),
      strengthPercent: percent(strength),
      cnrDb: decibels(cnr),
      cnrPercent: percent(cnr),
      berBefore,
      berAfter,
      per,
    };
  }

  #ratio(key: string, errors?: Statistic, total?: Statistic): number | null {
    const last = this.#counters.get(key);
    if (errors?.scale !== "counter" || total?.scale !== "counter") {
      this.#counters.delete(key);
      return null;
    }
    // Counters may move only once a second: until they do, the last ratio stands.
    if (last?.total === total.value) return last.ratio;
    const grew = last && total.value > last.total && errors.value >= last.errors;
    const ratio = grew ? Math.min(1, (errors.value - last.errors) / (total.value - last.total)) : null;
    this.#counters.set(key, { errors: errors.value, total: total.value, ratio });
    return ratio;
  }
}
