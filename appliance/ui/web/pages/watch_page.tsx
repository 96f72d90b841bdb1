import type { JSX } from "preact";
import { Page } from "../components/page.tsx";
import { Empty, Loaded } from "../components/states.tsx";
import { call } from "../lib/client.ts";
import { formatSpan } from "../lib/format.ts";
import { t, tc } from "../lib/i18n.ts";
import { useCommand } from "../lib/live.ts";
import { href } from "../lib/router.ts";
import { describeRecording } from "./recordings/recording_details.tsx";
import { Player } from "./watch/player.tsx";
import { VlcLinks } from "./watch/vlc_links.tsx";

function About(
  { title, detail, text }: { title?: string | null; detail: string; text: string | null },
): JSX.Element {
  return (
    <div>
      {title && <p class="row-title">{title}</p>}
      <p class="quiet small">{detail}</p>
      {text && <p class="recording-description">{text}</p>}
    </div>
  );
}

function WatchChannel({ number }: { number: number }): JSX.Element {
  const query = useCommand("now", { text: String(number), limit: 200 }, {
    on: ["guide", "channels"],
    everyMs: 60_000,
  });
  const channel = query.data?.channels.find((each) => each.number === number);
  const title = channel?.name ?? t("Channel {number}", { number: String(number) });
  const path = `/channel/${number}.ts`, now = channel?.now;
  return (
    <Page title={title} back={href("guide")}>
      <Player url={path} title={title} seconds={null} />
      {now && (
        <About
          title={now.title}
          detail={formatSpan(now.startMs, now.startMs + now.seconds * 1000)}
          text={now.summary}
        />
      )}
      <VlcLinks path={path} title={title} />
    </Page>
  );
}

function WatchRecording({ id }: { id: string }): JSX.Element {
  const query = useCommand("recordings", { id }, { on: ["recordings"], everyMs: 30_000 });
  const path = `/recording/${encodeURIComponent(id)}.ts`;
  // A library that is read-only still plays.
  const onPlayed = (seconds: number): void => void call("played", { id, seconds }).catch(() => {});
  return (
    <Page title={query.data?.recordings[0]?.title ?? tc("noun", "Recording")} back={href("recordings")}>
      <Loaded query={query}>
        {({ recordings: [recording] }) =>
          recording
            ? (
              <>
                <Player url={path} title={recording.title} seconds={recording.seconds} onPlayed={onPlayed} />
                <About
                  title={recording.episode}
                  detail={describeRecording(recording)}
                  text={recording.description}
                />
                <VlcLinks path={path} title={recording.title} />
              </>
            )
            : <Empty icon="recordings" title={t("This recording is no longer there")} />}
      </Loaded>
    </Page>
  );
}

export function WatchPage({ path: [kind, key = ""] }: { path: string[] }): JSX.Element {
  return kind === "recording"
    ? <WatchRecording key={key} id={key} />
    : <WatchChannel key={key} number={Number(key)} />;
}
