// What a user may name as the start of a scan: a file, one of dtv-scan-tables, or a country.
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Candidate } from "../../../pipeline/scan/scan_queue.ts";
import { isSatellite } from "../../../pipeline/types/tuning.ts";
import { foldName } from "../../../pipeline/transport/text.ts";
import { loadChannels } from "../load_channels.ts";
import { suggest } from "../../base/suggest.ts";
import { bandPlan, countriesByName, type Reception } from "./band_plans.ts";

/** Debian's place, and that of most other distributions. */
const TABLE_ROOTS = ["/usr/share/dvb", "/usr/share/dvbv5"];
const TABLE_KINDS = ["dvb-t", "atsc", "isdb-t", "dvb-s", "dvb-c"];

export interface TableOptions {
  /** Chooses a country's band plan, and between tables of the same name. */
  reception?: Reception;
  /** Overrides the position that the table has in its entries or in its name. */
  orbitalDegrees?: number;
  onNotice?: (message: string) => void;
}

export interface InstalledTable {
  kind: string;
  name: string;
  path: string;
}

/** @throws {YagiError} if `wanted` names nothing that can be scanned. */
export async function initialCandidates(wanted: string, options: TableOptions = {}): Promise<Candidate[]> {
  if (await Deno.stat(wanted).then(({ isDirectory }) => !isDirectory, () => false)) {
    return await readTable(wanted, options);
  }
  const folded = foldName(wanted);
  const tables = await installedTables();
  const named = tables.filter(({ kind, name }) => [name, `${kind}/${name}`].map(foldName).includes(folded));
  const table = named.find(({ kind }) => (kind === "dvb-c") === (options.reception === "cable")) ?? named[0];
  if (table) return await readTable(table.path, options);
  const countries = countriesByName();
  const country = countries.get(folded);
  if (country) return bandPlan(country, options.reception ?? "terrestrial");

  const names = tables.map(({ name }) => name);
  const near = names.find((name) => folded.length > 3 && foldName(name).endsWith(`-${folded}`)) ??
    suggest(wanted, [...countries.keys(), ...names].filter((name) => name.length > 2));
  const remedy = near
    ? `did you mean "${near}"?`
    : tables.length
    ? `name a country, or a table under ${TABLE_ROOTS[0]}`
    : "name a country, or install dtv-scan-tables";
  throw new YagiError(
    "bad-channel-list",
    `"${wanted}" is not a file, a tuning table or a country: ${remedy}`,
  );
}

/** The degrees east of "19.2E" or "5W". */
export function parsePosition(text: string): number | undefined {
  const [, degrees, side] = /^(\d{1,3}(?:\.\d+)?)°?([EW])$/i.exec(text) ?? [];
  return Number(degrees) <= 180 ? Number(degrees) * (side.toUpperCase() === "E" ? 1 : -1) : undefined;
}

export async function installedTables(): Promise<InstalledTable[]> {
  const folders = TABLE_ROOTS.flatMap((root) =>
    TABLE_KINDS.map((kind) => ({ kind, folder: `${root}/${kind}` }))
  );
  const tables = folders.map(async ({ kind, folder }) => {
    const entries = await Array.fromAsync(Deno.readDir(folder)).catch(() => []);
    return entries.map(({ name }) => name).sort().map((name) => ({ kind, name, path: `${folder}/${name}` }));
  });
  return (await Promise.all(tables)).flat();
}

async function readTable(path: string, { orbitalDegrees, onNotice }: TableOptions): Promise<Candidate[]> {
  const namedDegrees = parsePosition(path.split(/[-_/]/).at(-1) ?? "");
  const tunings = (await loadChannels(path, onNotice ?? (() => {}))).flatMap(({ tuning }) => tuning ?? []);
  if (!tunings.length) {
    throw new YagiError("bad-channel-list", `${path} has no frequencies: name a tuning table or a country`);
  }
  return tunings.map((tuning) => ({
    tunings: [
      isSatellite(tuning.system)
        ? { ...tuning, orbitalDegrees: orbitalDegrees ?? tuning.orbitalDegrees ?? namedDegrees }
        : tuning,
    ],
  }));
}
