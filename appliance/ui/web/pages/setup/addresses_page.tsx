import type { JSX } from "preact";
import { CopyField } from "../../components/copy_field.tsx";
import { Page, Section } from "../../components/page.tsx";
import { t } from "../../lib/i18n.ts";
import { useBox } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";

export function AddressesPage(): JSX.Element {
  const base = useBox().watchBase;
  return (
    <Page title={t("Other apps")} back={href("setup")}>
      <p class="quiet">
        {t(
          "Whoever has these addresses can watch and see the guide, and can change nothing. They work for as long as this device is paired.",
        )}
      </p>
      <Section title={t("VLC, Kodi and mpv")}>
        <div class="card stack">
          <CopyField label={t("Playlist (M3U)")} value={`${base}/playlist.m3u`} />
          <p class="quiet small">{t("In VLC, choose “Open Network Stream” and paste it.")}</p>
        </div>
      </Section>
      <Section title={t("Jellyfin and Plex")}>
        <div class="card stack">
          <CopyField label={t("Tuner (HDHomeRun)")} value={base} />
          <CopyField label={t("Guide (XMLTV)")} value={`${base}/xmltv.xml`} />
          <p class="quiet small">
            {t("Under “Live TV”, add an HDHomeRun tuner by its address, and then an XMLTV guide.")}
          </p>
        </div>
      </Section>
    </Page>
  );
}
