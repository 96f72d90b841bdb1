import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Page, Section } from "../../components/page.tsx";
import { Empty, Loaded } from "../../components/states.tsx";
import { call } from "../../lib/client.ts";
import { formatDayAndTime } from "../../lib/format.ts";
import { t, tn } from "../../lib/i18n.ts";
import { useQuery } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";
import type { GuideViewProps } from "./channel_states.tsx";
import { BookingMark, GUIDE_EVENTS, RecordButton } from "./programme.tsx";

const TYPING_PAUSE_MS = 200;
const MAX_CHANNELS = 10;
const MAX_CHARACTERS = 100;

function Results({ text, onSelect }: { text: string } & Pick<GuideViewProps, "onSelect">): JSX.Element {
  const query = useQuery(text, (signal) =>
    Promise.all([
      call("now", { text, in: "all", limit: MAX_CHANNELS }, signal),
      call("search", { text }, signal),
    ]), { on: GUIDE_EVENTS });
  return (
    <Loaded query={query}>
      {([{ channels }, { found, more }]) => (
        <>
          <p class="visually-hidden" role="status">
            {tn("{count} result", "{count} results", channels.length + found.length)}
          </p>
          {channels.length + found.length === 0 && (
            <Empty
              icon="search"
              title={t("Nothing was found")}
              text={t("No channel or coming programme has “{text}” in its name.", { text })}
            />
          )}
          {channels.length > 0 && (
            <Section title={t("Channels")}>
              <ul class="list">
                {channels.map((channel) => (
                  <li key={channel.number}>
                    <button
                      type="button"
                      class="row"
                      onClick={() => onSelect({ channel, programme: channel.now ?? undefined })}
                    >
                      <span class="channel-number numeric">{channel.virtualChannel ?? channel.number}</span>
                      <span class="row-main">
                        <span class="row-title">
                          <bdi>{channel.name}</bdi>
                        </span>
                        <span class="row-detail one-line">
                          <bdi>{channel.now?.title}</bdi>
                        </span>
                      </span>
                    </button>
                  </li>
                ))}
              </ul>
            </Section>
          )}
          {found.length > 0 && (
            <Section title={t("Programmes")}>
              <ul class="list">
                {found.map(({ channel, event: programme }) => (
                  <li key={`${channel.number} ${programme.startMs}`} class="search-result">
                    <button
                      type="button"
                      class="row"
                      onClick={() =>
                        onSelect({ channel, programme })}
                    >
                      <span class="row-main">
                        <span class="row-title airing-line">
                          <BookingMark programme={programme} />
                          <bdi class="one-line">{programme.title}</bdi>
                        </span>
                        <span class="row-detail one-line">
                          {t("{time} on {channel}", {
                            time: formatDayAndTime(programme.startMs),
                            channel: channel.name,
                          })}
                        </span>
                      </span>
                    </button>
                    <RecordButton channel={channel} programme={programme} />
                  </li>
                ))}
              </ul>
              {more && <p class="small quiet">{t("There are more. Type more of the title to find them.")}</p>}
            </Section>
          )}
        </>
      )}
    </Loaded>
  );
}

export function Search({ onSelect }: Pick<GuideViewProps, "onSelect">): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState("");
  const [text, setText] = useState("");
  useLayoutEffect(() => input.current!.focus(), []);
  useEffect(() => {
    const timer = setTimeout(() => setText(typed.trim()), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <Page title={t("Search")} back={href("guide")}>
      <input
        ref={input}
        type="search"
        dir="auto"
        maxLength={MAX_CHARACTERS}
        aria-label={t("Programme or channel")}
        placeholder={t("Programme or channel")}
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
      {text ? <Results text={text} onSelect={onSelect} /> : (
        <Empty
          icon="search"
          title={t("Search the guide")}
          text={t("Type a part of a title, or of a channel's name.")}
        />
      )}
    </Page>
  );
}
