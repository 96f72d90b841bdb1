// Reads the lists of szap, czap, tzap and azap, and the initial tuning tables of the same age.
import { withoutUndefined } from "../../pipeline/base/without_undefined.ts";
import { BadEntry } from "../../pipeline/tuner/text/bad_entry.ts";
import { goldCodeOf, streamOf } from "../../pipeline/tuner/text/multistream.ts";
import {
  americanSystem,
  bandwidthOf,
  type ChoiceName,
  choiceOf,
  frequencyOf,
  HIGHEST_ID,
  optionalNumber,
  symbolRateOf,
  wholeNumber,
} from "../../pipeline/tuner/text/tuning_values.ts";
import type { DeliverySystem, Tuning } from "../../pipeline/types/tuning.ts";
import { attempt, checkLength, type Entry, isComment, type Line, type Unnumbered } from "./entries.ts";
import { colonFields, videoOf } from "./read_vdr.ts";
import { streamsOf } from "./stream_fields.ts";

export type Column = ChoiceName | "bandwidthHz" | "symbolRate" | "satelliteNumber";
/** What follows the frequency. */
type Layout = [system: DeliverySystem, columns: Column[]];

const OFDM: Column[] = [
  "bandwidthHz",
  "codeRateHp",
  "codeRateLp",
  "modulation",
  "transmissionMode",
  "guardInterval",
  "hierarchy",
];

export const ZAP_LAYOUTS = {
  azap: ["ATSC", ["modulation"]],
  szap: ["DVBS", ["polarisation", "satelliteNumber", "symbolRate"]],
  czap: ["DVBC/ANNEX_A", ["inversion", "symbolRate", "innerFec", "modulation"]],
  tzap: ["DVBT", ["inversion", ...OFDM]],
} satisfies Record<string, Layout>;

const TABLE_LAYOUTS: Record<string, Layout> = {
  A: ZAP_LAYOUTS.azap,
  C: ["DVBC/ANNEX_A", ["symbolRate", "innerFec", "modulation"]],
  S: ["DVBS", ["polarisation", "symbolRate", "innerFec"]],
  S1: ["DVBS", ["polarisation", "symbolRate", "innerFec"]],
  S2: ["DVBS2", ["polarisation", "symbolRate", "innerFec", "rolloff", "modulation"]],
  T: ["DVBT", OFDM],
  T2: ["DVBT2", OFDM],
};

function valueOf(column: Column, text: string): string | number | undefined {
  if (column === "bandwidthHz") return bandwidthOf(text);
  if (column === "symbolRate") return symbolRateOf(text);
  if (column === "satelliteNumber") return wholeNumber("the satellite number", text, 255);
  return choiceOf(column, text);
}

function tuningOf([system, columns]: Layout, frequency: string, fields: string[]): Tuning {
  const values = Object.fromEntries(columns.map((column, index) => [column, valueOf(column, fields[index])]));
  const tuning: Tuning = withoutUndefined({ system, frequencyHz: frequencyOf(frequency, system), ...values });
  if (system === "ATSC") tuning.system = americanSystem(tuning.modulation);
  return tuning;
}

/** tzap has no word for DVB-T2, but some values exist only there. */
function needsT2({ modulation, transmissionMode = "AUTO", guardInterval = "AUTO" }: Tuning): boolean {
  return modulation === "QAM/256" || /^(1|16|32)K/.test(transmissionMode) || /128|256/.test(guardInterval);
}

function zapLayout(fields: string[]): Layout {
  if (/^[hvlr]$/i.test(fields[2])) return ZAP_LAYOUTS.szap;
  if (fields.length <= 6 && !/^INVERSION/i.test(fields[2])) return ZAP_LAYOUTS.azap;
  return fields.length > 9 || /^BANDWIDTH/i.test(fields[3]) ? ZAP_LAYOUTS.tzap : ZAP_LAYOUTS.czap;
}

function zapChannel(fields: string[]): Unnumbered {
  const layout = zapLayout(fields);
  const pidsAt = 2 + layout[1].length;
  if (fields.length < pidsAt + 2 || fields.length > pidsAt + 3) {
    throw new BadEntry(`expected ${pidsAt + 2} or ${pidsAt + 3} fields between colons, not ${fields.length}`);
  }
  const tuning = tuningOf(layout, fields[1], fields.slice(2));
  if (tuning.system === "DVBT" && needsT2(tuning)) tuning.system = "DVBT2";
  const { video, pcrPid } = videoOf(fields[pidsAt]);
  const audio = streamsOf("the audio PID", fields[pidsAt + 1]);
  const serviceId = optionalNumber("the service id", fields[pidsAt + 2], HIGHEST_ID);
  // No video PID is not a sign of radio: old scanners wrote 0 for H.264.
  return { name: fields[0], tuning, serviceId, video, pcrPid, audio };
}

function tableChannel(text: string): Unnumbered {
  const [kind, frequency, ...fields] = text.split("#")[0].trim().split(/\s+/);
  const layout = TABLE_LAYOUTS[kind.toUpperCase()];
  if (!layout) throw new BadEntry(`a line starts with one of ${Object.keys(TABLE_LAYOUTS).join(", ")}`);
  const [system, columns] = layout;
  const fewest = system === "DVBS2" ? 3 : columns.length;
  if (fields.length < fewest) throw new BadEntry(`expected a frequency and ${columns.length} more values`);
  const [stream, code, mode] = system.endsWith("2") ? fields.slice(columns.length) : [];
  const tuning = { ...tuningOf(layout, frequency, fields), ...streamOf(stream, system) };
  if (code && system === "DVBS2") tuning.scramblingIndex = goldCodeOf(code, mode);
  return { name: "CHANNEL", tuning: withoutUndefined(tuning) };
}

function* readEachLine(
  lines: Iterable<Line>,
  meant: RegExp,
  read: (text: string) => Unnumbered,
): Generator<Entry> {
  for (const each of lines) {
    if (isComment(each.text)) continue;
    yield attempt({ line: each.line, stray: !meant.test(each.text) }, () => {
      checkLength(each);
      return read(each.text);
    });
  }
}

export function readZap(lines: Iterable<Line>): Iterable<Entry> {
  return readEachLine(lines, /:/, (text) => zapChannel(colonFields(text)));
}

export function readTuningTable(lines: Iterable<Line>): Iterable<Entry> {
  return readEachLine(lines, /^\w\d?\s/, tableChannel);
}
