// The first start: where the viewer lives, and how television gets there.
import type { Candidate } from "../../../../pipeline/scan/scan_queue.ts";
import { bandPlan, countriesByName } from "../../../channels/scan/band_plans.ts";
import { initialCandidates, installedTables } from "../../../channels/scan/initial_table.ts";
import type { OsdContext, Page } from "../page.ts";
import { ListPage, type Row } from "./list_page.ts";
import { ScanPage } from "./scan_page.ts";

/** Unicode has codes for unions and for testing too. */
const NOT_COUNTRIES = ["EU", "EZ", "UN", "QO", "XA", "XB"];

/** From the box's time zone, or else its language. */
function likelyCountry(codes: string[]): string | undefined {
  const zone = Temporal.Now.timeZoneId();
  const zonesOf = (code: string): string[] =>
    (new Intl.Locale(`und-${code}`) as { getTimeZones?(): string[] | undefined }).getTimeZones?.() ?? [];
  return codes.find((code) => zonesOf(code).includes(zone)) ??
    /_([A-Z]{2})/.exec(Deno.env.get("LANG") ?? "")?.[1];
}

function step(
  context: OsdContext,
  title: string,
  heading: string,
  text: string,
  rows: Row[],
  start?: number,
): Page {
  const aside = { heading, facts: "Choose with the arrows, and press OK", text };
  // Left and right turn the pages of a list whose rows have their own asides.
  return new ListPage(context, {
    title,
    start,
    opaque: true,
    rows: () => rows.map((row) => ({ ...row, aside })),
  });
}

async function satellitePage(context: OsdContext, scan: (candidates: Candidate[]) => void): Promise<Page> {
  const rows = (await installedTables()).filter(({ kind }) => kind === "dvb-s").map((
    { name, path },
  ): Row => ({
    label: name.replace(/[-_]/g, " "),
    choose: async () => scan(await initialCandidates(path)),
  }));
  const text = rows.length
    ? "A dish behind a switch or on a rotor needs a few lines in the settings file."
    : "The list of satellites is missing: install dtv-scan-tables.";
  const start = rows.findIndex(({ label }) => label === "Astra 19.2E");
  return step(
    context,
    "Satellite",
    "Where does the dish point?",
    text,
    rows.length ? rows : [{ label: "Back", choose: () => context.close() }],
    start,
  );
}

function receptionPage(context: OsdContext, country: string): Page {
  const scan = (candidates: Candidate[]): void => context.open(new ScanPage(context, candidates));
  return step(
    context,
    "Reception",
    "How does television reach you?",
    "Yagi then looks for channels. That takes a few minutes.",
    [
      { label: "Aerial", choose: () => scan(bandPlan(country, "terrestrial")) },
      { label: "Cable", choose: () => scan(bandPlan(country, "cable")) },
      { label: "Satellite", choose: async () => context.open(await satellitePage(context, scan)) },
    ],
  );
}

export function countryPage(context: OsdContext): Page {
  const english = new Intl.DisplayNames("en", { type: "region" });
  const codes = [...new Set(countriesByName().values())].filter((code) => !NOT_COUNTRIES.includes(code));
  const countries = codes.map((code) => ({ code, label: english.of(code) ?? code }))
    .sort((a, b) => a.label.localeCompare(b.label, "en"));
  const rows = countries.map(({ code, label }) => ({
    label,
    choose: () => context.open(receptionPage(context, code)),
  }));
  const likely = likelyCountry(codes);
  const heading = context.channels.length ? "Where do you live?" : "Welcome. Where do you live?";
  const text = "Each country uses its own frequencies. Left and right go through the list a page at a time.";
  return step(context, "Country", heading, text, rows, countries.findIndex(({ code }) => code === likely));
}
