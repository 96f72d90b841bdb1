// The words of the signal meter. A figure gets a unit only where the driver states one.
import type { FrontendInfo } from "../../../pipeline/tuner/dvb/list_frontends.ts";
import type { SignalFigures, SignalReading } from "../../../pipeline/tuner/signal_reading.ts";
import { megahertz } from "../../../pipeline/types/tuning.ts";

const BAR_CELLS = 30;
/** The ends of the bars: from the noise to a strong signal. */
const STRENGTH_DBM = { min: -95, max: -25 };
const CNR_DB = { min: 0, max: 40 };

function label({ adapter, frontend }: FrontendInfo): string {
  return `Tuner ${adapter}${frontend ? `.${frontend}` : ""}`;
}

export function abilityLines(info: FrontendInfo): string[] {
  const { name, systems, frequencyHz, symbolRate, capabilities } = info;
  const step = frequencyHz.step ? `, in steps of ${frequencyHz.step / 1000} kHz` : "";
  const rows = {
    "Systems": systems.join(" "),
    "Frequencies": frequencyHz.most &&
      `${megahertz(frequencyHz.least)} to ${megahertz(frequencyHz.most)}${step}`,
    "Symbol rates": symbolRate.most && `${symbolRate.least / 1000} to ${symbolRate.most / 1000} kS/s`,
    "Capabilities": capabilities.join(" "),
  };
  return [
    `${label(info)}: ${name}`,
    ...Object.entries(rows).filter(([, text]) => text).map(([title, text]) => `  ${title.padEnd(14)}${text}`),
  ];
}

function level(decibels: number | null, unit: string, percent: number | null): string | null {
  if (decibels !== null) return `${Number(decibels.toFixed(2))} ${unit}`;
  return percent === null ? null : `${Math.round(percent)}%`;
}

function ratio(value: number | null): string | null {
  return value === null ? null : value === 0 ? "0" : value.toExponential(1);
}

function named(figures: Record<string, string | number | null>): string[] {
  return Object.entries(figures).filter(([, text]) => text !== null).map(([name, text]) => `${name} ${text}`);
}

function levels(
  { strengthDbm, strengthPercent, cnrDb, cnrPercent }: SignalFigures,
): Record<string, string | null> {
  return { strength: level(strengthDbm, "dBm", strengthPercent), CNR: level(cnrDb, "dB", cnrPercent) };
}

function errorRatios({ berBefore, berAfter, per }: SignalFigures): string[] {
  return named({ "BER before": ratio(berBefore), "BER after": ratio(berAfter), "PER": ratio(per) });
}

function rawFigures({ raw }: SignalReading): string[] {
  const figures = named({ "SNR": raw.snr, "BER": raw.ber, "uncorrected blocks": raw.uncorrectedBlocks });
  return figures.length ? [`in the driver's own units: ${figures.join(", ")}`] : [];
}

function layerTexts({ layers }: SignalReading): string[] {
  return layers.flatMap((layer, index) => {
    const figures = [...named(levels(layer)), ...errorRatios(layer)];
    return figures.length ? [`layer ${"ABC"[index]}: ${figures.join(", ")}`] : [];
  });
}

function heading(info: FrontendInfo, reading: SignalReading | null): string {
  if (!reading) return `${label(info)}: does not answer`;
  const bits = reading.status.filter((bit) => bit !== "lock");
  return `${label(info)}: ${reading.locked ? "locked" : "no lock"}${
    bits.length ? ` (${bits.join(" ")})` : ""
  }`;
}

/** One line, for a log. */
export function plainLine(info: FrontendInfo, reading: SignalReading | null): string {
  if (!reading) return heading(info, reading);
  const whole = [heading(info, reading), ...named(levels(reading)), ...errorRatios(reading)].join(", ");
  return [whole, ...layerTexts(reading), ...rawFigures(reading)].join("; ");
}

function bar(decibels: number | null, { min, max }: typeof CNR_DB, percent: number | null): string {
  const share = decibels === null ? (percent ?? 0) / 100 : (decibels - min) / (max - min);
  return "█".repeat(Math.round(Math.min(Math.max(share, 0), 1) * BAR_CELLS)).padEnd(BAR_CELLS, "░");
}

/** A few lines with bars, to be read from across the room. */
export function meterLines(info: FrontendInfo, reading: SignalReading | null): string[] {
  if (!reading) return [heading(info, reading)];
  const { strength, CNR } = levels(reading);
  const rows = [
    `Strength  ${bar(reading.strengthDbm, STRENGTH_DBM, reading.strengthPercent)}  ${strength ?? "unknown"}`,
    `CNR       ${bar(reading.cnrDb, CNR_DB, reading.cnrPercent)}  ${CNR ?? "unknown"}`,
    `Errors    ${errorRatios(reading).join(", ") || "unknown"}`,
    ...layerTexts(reading),
    ...rawFigures(reading),
  ];
  return [heading(info, reading), ...rows.map((row) => `  ${row}`)];
}
