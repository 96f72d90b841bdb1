// The first start: where the viewer lives, and how television gets there.
import { countriesByName } from "../../../channels/scan/band_plans.ts";
import { installedTables } from "../../../channels/scan/initial_table.ts";
import type { OsdContext, Page } from "../page.ts";
import { ListPage, type Row } from "./list_page.ts";
import { ScanPage } from "./scan_page.ts";

/** The name of its file in dtv-scan-tables. */
const COMMONEST_SATELLITE = "Astra-19.2E";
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

async function satellitePage(context: OsdContext): Promise<Page> {
  const tables = (await installedTables()).filter(({ kind }) => kind === "dvb-s");
  const rows = tables.map(({ name, path }): Row => ({
    label: name.replace(/[-_]/g, " "),
    choose: () => ScanPage.start(context, { table: path }),
  }));
  const text = rows.length
    ? "A dish behind a switch or on a rotor needs a few lines in the settings file."
    : "The list of satellites is missing: install dtv-scan-tables.";
  const start = tables.findIndex(({ name }) => name === COMMONEST_SATELLITE);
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
  return step(
    context,
    "Reception",
    "How does television reach you?",
    "Yagi then looks for channels. That takes a few minutes.",
    [
      { label: "Aerial", choose: () => ScanPage.start(context, { country, reception: "terrestrial" }) },
      { label: "Cable", choose: () => ScanPage.start(context, { country, reception: "cable" }) },
      { label: "Satellite", choose: async () => context.open(await satellitePage(context)) },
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
