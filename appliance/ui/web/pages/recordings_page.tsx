import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { RecordingsResult, RecordingSummary } from "../../../commands/api_types.ts";
import { Button } from "../components/button.tsx";
import { Icon } from "../components/icon.tsx";
import { Page } from "../components/page.tsx";
import { Pager } from "../components/pager.tsx";
import { Progress } from "../components/progress.tsx";
import { Empty, Loaded } from "../components/states.tsx";
import { formatBytes, formatDayAndTime } from "../lib/format.ts";
import { t, tc, tn } from "../lib/i18n.ts";
import { useCommand } from "../lib/live.ts";
import { href, type PageProps } from "../lib/router.ts";
import { describeRecording, RecordingDetails } from "./recordings/recording_details.tsx";

const PAGE_ROWS = 100;
/** About an hour of HD. */
const LOW_SPACE_BYTES = 5e9;

function Space({ freeBytes, totalBytes }: NonNullable<RecordingsResult["space"]>): JSX.Element {
  return (
    <div class="disk-space">
      <Progress value={1 - freeBytes / totalBytes} label={t("Disk space in use")} />
      <span class="quiet small">
        {t("{free} free of {total}", { free: formatBytes(freeBytes), total: formatBytes(totalBytes) })}
      </span>
      {freeBytes < LOW_SPACE_BYTES && <span class="badge warning">{t("Nearly full")}</span>}
    </div>
  );
}

function Row({ recording, onOpen }: { recording: RecordingSummary; onOpen(): void }): JSX.Element {
  const { title, episode, growing, edited, watched } = recording;
  return (
    <li>
      <button type="button" class="row" aria-haspopup="dialog" onClick={onOpen}>
        <span class="row-main">
          <span class="row-title">{title}</span>
          {episode && <span class="row-detail recording-episode">{episode}</span>}
          <span class="row-detail">{describeRecording(recording)}</span>
        </span>
        {edited && <span class="badge">{t("Edited")}</span>}
        {growing
          ? <span class="badge recording">{tc("is being recorded now", "Recording")}</span>
          : watched === "new"
          ? <span class="badge good">{tc("a recording", "New")}</span>
          : (
            <span class="badge">
              {watched === "partly" ? tc("partly watched", "Started") : tc("a recording", "Watched")}
            </span>
          )}
        <Icon name="right" />
      </button>
    </li>
  );
}

function SeriesRow(
  { newest: { title, startMs, growing, group } }: { newest: RecordingSummary },
): JSX.Element {
  const { count, newCount } = group!;
  return (
    <li>
      <a class="row" href={href("recordings", title)}>
        <span class="row-main">
          <span class="row-title">{title}</span>
          <span class="row-detail">
            {[tn("{count} recording", "{count} recordings", count), formatDayAndTime(startMs)].join(" · ")}
          </span>
        </span>
        {growing
          ? <span class="badge recording">{tc("is being recorded now", "Recording")}</span>
          : newCount > 0 && <span class="badge good">{tn("{count} new", "{count} new", newCount)}</span>}
        <Icon name="right" />
      </a>
    </li>
  );
}

export function RecordingsPage({ path: [series] }: PageProps): JSX.Element {
  return <RecordingList key={series} series={series} />;
}

/** Without `series`, the whole library. A search shows its finds one by one. */
function RecordingList({ series }: { series: string | undefined }): JSX.Element {
  const [{ text, offset }, setQuery] = useState({ text: "", offset: 0 });
  const [openId, setOpenId] = useState<string>();
  const query = useCommand("recordings", {
    text: text.trim() || undefined,
    series,
    grouped: !series && !text.trim(),
    offset,
    limit: PAGE_ROWS,
  }, {
    on: ["recordings"],
    everyMs: 30_000,
  });
  const open = query.data?.recordings.find(({ id }) => id === openId);
  return (
    <Page title={series ?? t("Recordings")} back={series && href("recordings")}>
      {query.data?.space && <Space {...query.data.space} />}
      <input
        type="search"
        aria-label={t("Search the recordings")}
        placeholder={t("Search the recordings")}
        value={text}
        onInput={(event) => setQuery({ text: event.currentTarget.value, offset: 0 })}
      />
      <Loaded query={query}>
        {({ recordings, total }) =>
          total
            ? (
              <>
                <ul class="list">
                  {recordings.map((each) =>
                    each.group ? <SeriesRow key={each.id} newest={each} /> : (
                      <Row
                        key={each.id}
                        recording={each}
                        onOpen={() => setOpenId(each.id)}
                      />
                    )
                  )}
                </ul>
                <Pager
                  {...{ offset, total }}
                  limit={PAGE_ROWS}
                  onChange={(offset) => setQuery({ text, offset })}
                />
              </>
            )
            : text
            ? <Empty icon="search" title={t("No recording matches “{text}”", { text })} />
            : (
              <Empty
                icon="recordings"
                title={t("No recordings yet")}
                text={t("Pick a programme or a series in the guide.")}
              >
                <Button kind="primary" href={href("guide")}>{t("Open the guide")}</Button>
              </Empty>
            )}
      </Loaded>
      {open && <RecordingDetails recording={open} onClose={() => setOpenId(undefined)} />}
    </Page>
  );
}
