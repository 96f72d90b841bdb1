import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import type { ChannelSummary, Programme } from "../../../../commands/api_types.ts";
import { Progress } from "../../components/progress.tsx";
import { formatTime, MINUTE_MS } from "../../lib/format.ts";
import { t } from "../../lib/i18n.ts";
import { useCommand, useNow } from "../../lib/live.ts";
import { ChannelStates, type GuideViewProps } from "./channel_states.tsx";
import { BookingMark, ChannelButton, GUIDE_EVENTS, RecordButton, shareShown } from "./programme.tsx";
import { MAX_ROWS, pageAround, rowsInView, useViewport } from "./viewport.ts";

/** From this width, now and next stand side by side. */
const WIDE_PX = 700;

interface AiringProps extends Pick<GuideViewProps, "onSelect"> {
  channel: ChannelSummary;
  programme: Programme;
  /** Only for what is on now. */
  nowMs?: number;
}

function Airing({ channel, programme, nowMs, onSelect }: AiringProps): JSX.Element {
  return (
    <div class={`airing ${nowMs ? "now" : "next"}`}>
      <button type="button" onClick={() => onSelect({ channel, programme })}>
        <span class="airing-line">
          <span class="airing-time numeric">{formatTime(programme.startMs)}</span>
          <BookingMark programme={programme} />
          <bdi class="one-line">{programme.title}</bdi>
        </span>
        {nowMs && <Progress value={shareShown(programme, nowMs)} />}
      </button>
      <RecordButton channel={channel} programme={programme} />
    </div>
  );
}

export function NowAndNext({ filter, onSelect }: GuideViewProps): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const viewport = useViewport(scroller);
  const wide = (viewport?.width ?? 0) >= WIDE_PX;
  const rowPx = wide ? 64 : 100;
  const query = useCommand("now", viewport && { ...filter, ...pageAround(viewport, rowPx) }, {
    on: GUIDE_EVENTS,
    everyMs: MINUTE_MS / 2,
  });
  const nowMs = useNow();
  const page = query.data;
  return (
    <div class="guide-view">
      <div class="guide-scroller" ref={scroller}>
        {viewport && page && (
          <ul
            class={`now-list ${wide ? "wide" : ""}`}
            aria-label={t("Now and next")}
            style={{ height: `${Math.min(page.total, MAX_ROWS) * rowPx}px` }}
          >
            {rowsInView(viewport, rowPx, page).map(({ index, row }) => (
              <li
                key={index}
                aria-posinset={index + 1}
                aria-setsize={page.total}
                style={{ top: `${index * rowPx}px`, height: `${rowPx}px` }}
              >
                {row && <ChannelButton channel={row} />}
                {row?.now && <Airing channel={row} programme={row.now} nowMs={nowMs} onSelect={onSelect} />}
                {row && !row.now && (
                  <div class="airing quiet">
                    <button type="button" onClick={() => onSelect({ channel: row })}>
                      {t("No information")}
                    </button>
                  </div>
                )}
                {row?.next && <Airing channel={row} programme={row.next} onSelect={onSelect} />}
              </li>
            ))}
          </ul>
        )}
      </div>
      <ChannelStates query={query} filter={filter} />
    </div>
  );
}
