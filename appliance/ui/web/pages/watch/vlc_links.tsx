import type { JSX } from "preact";
import { Button } from "../../components/button.tsx";
import { CopyField } from "../../components/copy_field.tsx";
import { Section } from "../../components/page.tsx";
import { t } from "../../lib/i18n.ts";
import { useBox } from "../../lib/live.ts";

/** VLC's apps have links of their own. */
function appLinkOf(url: string): string | undefined {
  const { protocol, host, pathname } = new URL(url);
  if (/Android/.test(navigator.userAgent)) {
    return `intent://${host}${pathname}#Intent;scheme=${
      protocol.slice(0, -1)
    };package=org.videolan.vlc;type=video/*;end`;
  }
  if (/iPhone|iPad/.test(navigator.userAgent)) {
    return `vlc-x-callback://x-callback-url/stream?url=${encodeURIComponent(url)}`;
  }
}

/** The links carry a token that can only watch. */
export function VlcLinks({ path, title }: { path: string; title: string }): JSX.Element {
  // A line break in a title would add an entry to the playlist.
  const name = title.toWellFormed().replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, " ");
  const url = useBox().watchBase + path, appLink = appLinkOf(url);
  const playlist = encodeURIComponent(`#EXTM3U\n#EXTINF:-1,${name}\n${url}\n`);
  return (
    <Section title={t("Watch in VLC")}>
      <div class="card stack">
        <div class="cluster">
          {appLink && <Button icon="play" href={appLink}>{t("Open in VLC")}</Button>}
          <Button icon="download" download={`${name}.m3u`} href={`data:audio/x-mpegurl,${playlist}`}>
            {t("Playlist file")}
          </Button>
        </div>
        <CopyField label={t("Stream address")} value={url} />
        <p class="quiet small">
          {t("Open the file in VLC, or paste the address into “Open Network Stream”.")}
        </p>
      </div>
    </Section>
  );
}
