import type { ComponentType } from "preact";
import type { IconName } from "./components/icon.tsx";
import { t } from "./lib/i18n.ts";
import type { PageProps } from "./lib/router.ts";
import { GuidePage } from "./pages/guide_page.tsx";
import { RecordingsPage } from "./pages/recordings_page.tsx";
import { RemotePage } from "./pages/remote_page.tsx";
import { SetupPage } from "./pages/setup_page.tsx";
import { TimersPage } from "./pages/timers_page.tsx";
import { WatchPage } from "./pages/watch_page.tsx";

export interface Route {
  name: string;
  Component: ComponentType<PageProps>;
  tab?: { icon: IconName; label(): string };
  needsTelevision?: boolean;
}

/** The app opens on the first that it can offer. */
export const ROUTES: readonly Route[] = [
  {
    name: "remote",
    Component: RemotePage,
    tab: { icon: "remote", label: () => t("Remote") },
    needsTelevision: true,
  },
  { name: "guide", Component: GuidePage, tab: { icon: "guide", label: () => t("Guide") } },
  { name: "timers", Component: TimersPage, tab: { icon: "timer", label: () => t("Timers") } },
  {
    name: "recordings",
    Component: RecordingsPage,
    tab: { icon: "recordings", label: () => t("Recordings") },
  },
  { name: "setup", Component: SetupPage, tab: { icon: "setup", label: () => t("Set-up") } },
  { name: "watch", Component: WatchPage },
];
