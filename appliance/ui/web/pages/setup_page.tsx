import type { JSX } from "preact";
import { Icon, type IconName } from "../components/icon.tsx";
import { Page, Section } from "../components/page.tsx";
import { Loaded } from "../components/states.tsx";
import { t, tn } from "../lib/i18n.ts";
import { useCommand } from "../lib/live.ts";
import { href } from "../lib/router.ts";
import { AddressesPage } from "./setup/addresses_page.tsx";
import { ChannelsPage } from "./setup/channels_page.tsx";
import { DevicesPage } from "./setup/devices_page.tsx";
import { DoctorPage } from "./setup/doctor_page.tsx";
import { ParentalPage } from "./setup/parental_page.tsx";
import { PlaylistsPage } from "./setup/playlists_page.tsx";
import { ScanPage } from "./setup/scan_page.tsx";
import { SignalPage } from "./setup/signal_page.tsx";

const PAGES = new Map(Object.entries({
  scan: ScanPage,
  playlists: PlaylistsPage,
  channels: ChannelsPage,
  signal: SignalPage,
  doctor: DoctorPage,
  devices: DevicesPage,
  parental: ParentalPage,
  apps: AddressesPage,
}));

function Entry(
  { to, icon, title, detail }: { to: string; icon: IconName; title: string; detail: string },
): JSX.Element {
  return (
    <li>
      <a class="row setup-entry" href={href("setup", to)}>
        <span class="setup-icon">
          <Icon name={icon} />
        </span>
        <span class="row-main">
          <span class="row-title">{title}</span>
          <span class="row-detail">{detail}</span>
        </span>
        <Icon name="right" />
      </a>
    </li>
  );
}

function Menu({ channels }: { channels: number }): JSX.Element {
  return (
    <>
      {!channels && (
        <div class="welcome">
          <h2>{t("Welcome to Yagi")}</h2>
          <p>{t("There are no channels yet. Where does your television come from?")}</p>
        </div>
      )}
      <Section title={t("Channels")}>
        <ul class="list">
          {channels > 0 && (
            <Entry
              to="channels"
              icon="list"
              title={t("Arrange the channels")}
              detail={tn(
                "{count} channel to order, favour or hide",
                "{count} channels to order, favour or hide",
                channels,
              )}
            />
          )}
          <Entry
            to="scan"
            icon="aerial"
            title={t("Scan for channels")}
            detail={t("Aerial, cable or satellite")}
          />
          <Entry
            to="playlists"
            icon="link"
            title={t("Playlists")}
            detail={t("Television from the internet")}
          />
        </ul>
      </Section>
      <Section title={t("Around the house")}>
        <ul class="list">
          <Entry
            to="devices"
            icon="phone"
            title={t("Paired devices")}
            detail={t("Add a phone, or lock one out")}
          />
          <Entry
            to="parental"
            icon="lock"
            title={t("Parental control")}
            detail={t("A PIN for channels and age ratings")}
          />
          <Entry
            to="apps"
            icon="television"
            title={t("Other apps")}
            detail={t("Addresses for VLC, Jellyfin and Plex")}
          />
        </ul>
      </Section>
      <Section title={t("When something is wrong")}>
        <ul class="list">
          <Entry
            to="signal"
            icon="signal"
            title={t("Signal meter")}
            detail={t("Take it to the dish or the aerial")}
          />
          <Entry
            to="doctor"
            icon="pulse"
            title={t("Health")}
            detail={t("Check the tuners, disk and more")}
          />
        </ul>
      </Section>
    </>
  );
}

function SetupMenu(): JSX.Element {
  const query = useCommand("channels", { limit: 1 }, { on: ["channels"] });
  // A channel list that cannot be read must not hide the way to mend it.
  return (
    <Page title={t("Set-up")}>
      <Loaded query={query}>{({ total }) => <Menu channels={total} />}</Loaded>
      {!!query.error && !query.data && <Menu channels={0} />}
    </Page>
  );
}

export function SetupPage({ path: [name] }: { path: string[] }): JSX.Element {
  const Shown = PAGES.get(name) ?? SetupMenu;
  return <Shown />;
}
