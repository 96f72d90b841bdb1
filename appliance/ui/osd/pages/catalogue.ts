// The pages that can be opened by name. Each is loaded when it is first wanted.
import { runInSlices } from "../../../base/steps.ts";
import type { PageName } from "../../../commands/schemas.ts";
import type { OsdContext, Page } from "../page.ts";

const channels = async (context: OsdContext): Promise<Page> =>
  (await import("./channels_page.ts")).channelsPage(context);

export const PAGES: Record<PageName, (context: OsdContext) => Promise<Page>> = {
  menu: async (context) => (await import("./menu_pages.ts")).menuPage(context),
  channels,
  guide: async (context) => {
    const { id, channels: shown } = await runInSlices(context.channels.chosen());
    return shown.length
      ? new (await import("./guide_page.ts")).GuidePage(context, id, shown)
      : channels(context);
  },
  search: async (context) => (await import("./search_page.ts")).searchPage(context),
  recordings: async (context) => (await import("./recordings_page.ts")).recordingsPage(context),
  timers: async (context) => (await import("./timers_page.ts")).timersPage(context),
  audio: async (context) => (await import("./menu_pages.ts")).soundPage(context),
  subtitles: async (context) => (await import("./menu_pages.ts")).subtitlesPage(context),
  settings: async (context) => (await import("./settings/settings_page.ts")).settingsPage(context),
  teletext: async (context) => new (await import("./teletext/teletext_page.ts")).TeletextPage(context),
  signal: async (context) => new (await import("./signal_page.ts")).SignalPage(context),
  sources: async (context) => (await import("./sources_page.ts")).SourcesPage.open(context),
  network: async (context) => (await import("./network_page.ts")).NetworkPage.open(context),
  parental: async (context) => (await import("./parental_page.ts")).parentalPage(context),
  unlock: async (context) => (await import("./parental_page.ts")).unlockPage(context),
  setup: async (context) => (await import("./setup_pages.ts")).countryPage(context),
};
