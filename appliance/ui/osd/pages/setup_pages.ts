// The steps before a scan: where the viewer lives, and how television gets there.
import { type DeliverySystem, isSatellite } from "../../../../pipeline/types/tuning.ts";
import type { DeviceReport } from "../../../commands/results.ts";
import type { Reception } from "../../../channels/scan/band_plans.ts";
import { installedTables } from "../../../channels/scan/initial_table.ts";
import { countryCodes, likelyCountry, receptionOf } from "../../../channels/scan/receptions.ts";
import { countryName } from "../../../i18n/formats.ts";
import { joined, t, type Text } from "../../../i18n/text.ts";
import type { OsdContext, Page } from "../page.ts";
import { ListPage, type Row } from "./list_page.ts";
import { ScanPage } from "./scan_page.ts";

/** The name of its file in dtv-scan-tables. */
const COMMONEST_SATELLITE = "Astra-19.2E";

export interface Way {
  label: Text;
  /** Left out for satellite, which needs a table and no country. */
  reception?: Reception;
  includes(system: DeliverySystem): boolean;
}

export const WAYS: Way[] = [
  {
    label: t("Aerial"),
    reception: "terrestrial",
    includes: (system) => receptionOf(system) === "terrestrial",
  },
  { label: t("Cable"), reception: "cable", includes: (system) => receptionOf(system) === "cable" },
  { label: t("Satellite"), includes: isSatellite },
];

function step(
  context: OsdContext,
  title: Text,
  heading: Text,
  text: Text,
  rows: Row[],
  start?: number,
): Page {
  const aside = { heading, facts: t("Choose with the arrows, and press OK"), text };
  // Left and right turn the pages of a list whose rows have their own asides.
  return new ListPage(context, {
    title,
    start,
    opaque: true,
    rows: () => rows.map((row) => ({ ...row, aside })),
  });
}

async function satellitePage(context: OsdContext, device?: string): Promise<Page> {
  const tables = (await installedTables()).filter(({ kind }) => kind === "dvb-s");
  const rows = tables.map(({ name, path }): Row => ({
    label: name.replace(/[-_]/g, " "),
    choose: () => ScanPage.start(context, { table: path, device }),
  }));
  const text = rows.length
    ? t("Is the dish behind a switch or on a rotor? Set that first, in Settings under “Aerial and dish”.")
    : t("The list of satellites is missing: install dtv-scan-tables.");
  const start = tables.findIndex(({ name }) => name === COMMONEST_SATELLITE);
  return step(
    context,
    t("Satellite"),
    t("Where does the dish point?"),
    text,
    rows.length ? rows : [{ label: t("Back"), choose: () => context.close() }],
    start,
  );
}

function receptionPage(context: OsdContext, country: string): Page {
  return step(
    context,
    t("Reception"),
    t("How does television reach you?"),
    t("Yagi then looks for channels. That takes a few minutes."),
    WAYS.map(({ label, reception }) => ({
      label,
      choose: async () =>
        reception
          ? ScanPage.start(context, { country, reception })
          : context.open(await satellitePage(context)),
    })),
  );
}

export function countryPage(
  context: OsdContext,
  onChosen: (country: string) => unknown = (country) => context.open(receptionPage(context, country)),
): Page {
  const { locale } = context;
  const { compare } = new Intl.Collator(locale.tag);
  const codes = countryCodes();
  const countries = codes.map((code) => ({ code, label: countryName(code) }))
    .sort((a, b) => compare(a.label.wordsIn(locale), b.label.wordsIn(locale)));
  const rows = countries.map(({ code, label }) => ({
    label,
    choose: () => onChosen(code),
  }));
  const likely = likelyCountry(codes);
  const heading = t("Where do you live?");
  const text = t(
    "Each country uses its own frequencies. Left and right go through the list a page at a time.",
  );
  return step(context, t("Country"), heading, text, rows, countries.findIndex(({ code }) => code === likely));
}

/** The one question that is left before a scan. `device` is the id of the only network tuner to scan with. */
export async function wayPage(context: OsdContext, { reception }: Way, device?: string): Promise<Page> {
  if (!reception) return await satellitePage(context, device);
  return countryPage(context, (country) => ScanPage.start(context, { country, reception, device }));
}

export function devicePage(context: OsdContext, { id, name, protocol, systems }: DeviceReport): Page {
  const rows = WAYS.filter((way) => systems.some(way.includes)).map((way): Row => ({
    label: way.label,
    value: t("Scan"),
    choose: async () => context.open(await wayPage(context, way, id)),
  }));
  const scanText = t("A scan takes a few minutes, and replaces the channels of the last one.");
  if (protocol !== "hdhomerun") {
    return step(
      context,
      t("Network tuner"),
      t("What is connected to {tuner}?", { tuner: name }),
      scanText,
      rows,
    );
  }
  const own = { label: t("Use its channels"), choose: () => ScanPage.start(context, { device: id }) };
  const text = joined([
    t("The channels that it has found by itself are ready at once."),
    rows.length > 0 && scanText,
  ], " ");
  return step(context, t("Network tuner"), name, text, [own, ...rows]);
}
