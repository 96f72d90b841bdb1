// Channels down and time across, as one surface that scrolls both ways.
import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { ChannelSummary, Programme } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import {
  DAY_MS,
  formatDay,
  formatSpan,
  formatTime,
  HOUR_MS,
  MINUTE_MS,
  startOfDay,
} from "../../lib/format.ts";
import { t } from "../../lib/i18n.ts";
import { useCommand, useNow } from "../../lib/live.ts";
import { ChannelStates, type GuideViewProps } from "./channel_states.tsx";
import { moveFocus } from "./grid_keys.ts";
import { BookingMark, ChannelButton, endOf, GUIDE_EVENTS, isOnAir } from "./programme.tsx";
import { MAX_ROWS, pageAround, rowsInView, useViewport } from "./viewport.ts";

const DAYS = 15;
const ROW_PX = 60;
const MS_PER_PX = MINUTE_MS / 4.5;
const TICK_MS = 30 * MINUTE_MS;
const LOAD_STEP_MS = 2 * HOUR_MS;

const px = (value: number): string => `${value}px`;
const floorTo = (value: number, step: number): number => Math.floor(value / step) * step;

/** The half hour, by the local clock, in which `timeMs` lies. */
const tickBefore = (timeMs: number): number =>
  startOfDay(timeMs) + floorTo(timeMs - startOfDay(timeMs), TICK_MS);

interface RowProps extends Pick<GuideViewProps, "onSelect"> {
  channel: ChannelSummary & { events: Programme[] };
  /** The times that `events` cover. */
  loaded: { fromMs: number; toMs: number };
  originMs: number;
  nowMs: number;
}

function Cells({ channel, loaded, originMs, nowMs, onSelect }: RowProps): JSX.Element {
  const place = (startMs: number, endMs: number): { left: string; width: string } => {
    const left = Math.max(0, startMs - originMs) / MS_PER_PX;
    return {
      left: `calc(var(--channel-width) + ${px(left)})`,
      width: px((endMs - originMs) / MS_PER_PX - left),
    };
  };
  return (
    <>
      <div role="rowheader">
        <ChannelButton channel={channel} tabIndex={-1} />
      </div>
      {channel.events.map((programme) => (
        <div key={programme.startMs} role="gridcell" style={place(programme.startMs, endOf(programme))}>
          <button
            type="button"
            tabIndex={-1}
            class={`programme${isOnAir(programme, nowMs) ? " on-air" : ""}${
              programme.booked ? " booked" : ""
            }`}
            onClick={() =>
              onSelect({ channel, programme })}
          >
            <span class="programme-text">
              <span class="airing-line">
                <BookingMark programme={programme} />
                <bdi class="one-line">{programme.title}</bdi>
              </span>
              <span class="airing-time numeric one-line">
                {formatSpan(programme.startMs, endOf(programme))}
              </span>
            </span>
          </button>
        </div>
      ))}
      {channel.events.length === 0 && (
        <div role="gridcell" style={place(loaded.fromMs, loaded.toMs)}>
          <button type="button" tabIndex={-1} class="programme quiet" onClick={() => onSelect({ channel })}>
            <span class="programme-text">{t("No information")}</span>
          </button>
        </div>
      )}
    </>
  );
}

function DayPicker(
  { originMs, shownMs, onPick }: { originMs: number; shownMs: number; onPick(timeMs: number): void },
): JSX.Element {
  const today = startOfDay(shownMs);
  const days = Array.from({ length: DAYS }, (_, day) => startOfDay(originMs, day));
  // The same time on another day, also across a change of the clocks.
  const pick = (dayMs: number): void => {
    const shown = new Date(shownMs);
    onPick(new Date(dayMs).setHours(shown.getHours(), shown.getMinutes()));
  };
  return (
    <div class="day-picker">
      <select
        aria-label={t("Day")}
        value={today}
        onChange={(event) => pick(Number(event.currentTarget.value))}
      >
        {days.map((dayMs) => <option key={dayMs} value={dayMs}>{formatDay(dayMs)}</option>)}
      </select>
      <Button onClick={() => onPick(tickBefore(Date.now()))}>{t("Now")}</Button>
      <Button onClick={() => onPick(new Date(today).setHours(20))}>{t("Evening")}</Button>
    </div>
  );
}

export function Grid({ filter, onSelect }: GuideViewProps): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const viewport = useViewport(scroller);
  const nowMs = useNow();
  const [originMs] = useState(() => tickBefore(nowMs));
  const leftMs = originMs + (viewport?.left ?? 0) * MS_PER_PX;
  const widthMs = (viewport?.width ?? 0) * MS_PER_PX;
  const query = useCommand(
    "guide",
    viewport && {
      ...filter,
      ...pageAround(viewport, ROW_PX),
      fromMs: originMs + Math.max(0, floorTo(leftMs - originMs, LOAD_STEP_MS) - LOAD_STEP_MS),
      minutes: Math.min(DAY_MS, floorTo(widthMs, HOUR_MS) + 3 * LOAD_STEP_MS) / MINUTE_MS,
    },
    { on: GUIDE_EVENTS },
  );
  const page = query.data;
  const xOf = (timeMs: number): string =>
    `calc(var(--channel-width) + ${px((timeMs - originMs) / MS_PER_PX)})`;
  const ticks = Array.from(
    { length: Math.ceil(widthMs / TICK_MS) + 3 },
    (_, tick) => originMs + floorTo(leftMs - originMs, TICK_MS) + tick * TICK_MS,
  );
  const rows = Math.min(page?.total ?? 0, MAX_ROWS);
  return (
    <div class="guide-view">
      {page?.total !== 0 && (
        <DayPicker
          originMs={originMs}
          // A little past the edge, as the viewport is rounded down.
          shownMs={tickBefore(leftMs + 10 * MINUTE_MS)}
          onPick={(timeMs) => scroller.current!.scrollLeft = (timeMs - originMs) / MS_PER_PX}
        />
      )}
      <div
        class="guide-scroller grid"
        ref={scroller}
        role={rows ? "grid" : undefined}
        aria-label={rows ? t("Programmes") : undefined}
        aria-rowcount={rows || undefined}
        tabIndex={rows ? 0 : undefined}
        onKeyDown={(event) => moveFocus(event, event.currentTarget)}
      >
        {viewport && page && rows > 0 && (
          <div class="grid-surface" style={{ width: xOf(startOfDay(originMs, DAYS)) }}>
            <div class="grid-times numeric" aria-hidden="true">
              <span class="grid-corner" />
              {ticks.map((timeMs) => (
                <span key={timeMs} class="grid-tick" style={{ left: xOf(timeMs) }}>{formatTime(timeMs)}</span>
              ))}
              <span class="now-mark" style={{ left: xOf(nowMs) }} />
            </div>
            <div class="grid-rows" role="rowgroup" style={{ height: px(rows * ROW_PX) }}>
              <span class="now-line" style={{ left: xOf(nowMs) }} />
              {rowsInView(viewport, ROW_PX, page).map(({ index, row }) => (
                <div
                  key={index}
                  class="grid-row"
                  role="row"
                  aria-rowindex={index + 1}
                  style={{ top: px(index * ROW_PX), height: px(ROW_PX) }}
                >
                  {row
                    ? (
                      <Cells
                        channel={row}
                        loaded={page}
                        originMs={originMs}
                        nowMs={nowMs}
                        onSelect={onSelect}
                      />
                    )
                    : (
                      <div role="rowheader" aria-label={t("Loading…")}>
                        <span class="channel" />
                      </div>
                    )}
                </div>
              ))}
            </div>
          </div>
        )}
      </div>
      <ChannelStates query={query} filter={filter} />
    </div>
  );
}
