// The pages that can be opened by name. Each is loaded when it is first wanted.
import type { Household, Page } from "../page.ts";

const channels = async (household: Household): Promise<Page> =>
  (await import("./channels_page.ts")).channelsPage(household);

export const PAGES: Record<string, (household: Household) => Promise<Page>> = {
  menu: async (household) => (await import("./menu_pages.ts")).menuPage(household),
  channels,
  guide: async (household) =>
    household.channels.length
      ? new (await import("./guide_page.ts")).GuidePage(household)
      : channels(household),
  search: async (household) => new (await import("./search_page.ts")).SearchPage(household),
  recordings: async (household) => (await import("./recordings_page.ts")).recordingsPage(household),
  timers: async (household) => (await import("./timers_page.ts")).timersPage(household),
  audio: async (household) => (await import("./menu_pages.ts")).soundPage(household),
  subtitles: async (household) => (await import("./menu_pages.ts")).subtitlesPage(household),
  settings: async (household) => (await import("./menu_pages.ts")).settingsPage(household),
  signal: async (household) => new (await import("./signal_page.ts")).SignalPage(household),
  setup: async (household) => (await import("./setup_pages.ts")).countryPage(household),
};
