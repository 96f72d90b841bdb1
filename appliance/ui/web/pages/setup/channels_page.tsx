import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ChannelQuery, ChannelSummary, GroupSummary } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import { ChannelLogo } from "../../components/channel_logo.tsx";
import { Switch } from "../../components/controls.tsx";
import { Dialog } from "../../components/dialog.tsx";
import { Form } from "../../components/form.tsx";
import { GroupSelect } from "../../components/group_select.tsx";
import { Icon } from "../../components/icon.tsx";
import { Page } from "../../components/page.tsx";
import { Pager } from "../../components/pager.tsx";
import { Empty, Loaded } from "../../components/states.tsx";
import { attempt } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { t } from "../../lib/i18n.ts";
import { useCommand } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";
import { dragRow } from "./drag_row.ts";
import { GroupDialog, MembershipDialog } from "./group_dialogs.tsx";

const PAGE_ROWS = 100;
const ARROW_STEPS: Record<string, number | undefined> = { ArrowUp: -1, ArrowDown: 1 };

interface MoveProps {
  channel: ChannelSummary;
  moveTo(number: number, shift: boolean): Promise<void>;
  step(rows: number): Promise<unknown>;
  onClose(): void;
}

function MoveDialog({ channel, moveTo, step, onClose }: MoveProps): JSX.Element {
  const field = useRef<HTMLInputElement>(null);
  const [swaps, setSwaps] = useState(false);
  return (
    <Dialog title={t("Move {name}", { name: channel.name })} onClose={onClose}>
      <Form onSubmit={() => moveTo(field.current!.valueAsNumber, !swaps).then(onClose)}>
        <div class="inline-form">
          <label class="field">
            <span>{t("New number")}</span>
            <input ref={field} type="number" required min={1} placeholder={String(channel.number)} />
          </label>
          <Button kind="primary" type="submit">{t("Move")}</Button>
        </div>
        <Switch label={t("Swap with the channel that has it")} checked={swaps} onChange={setSwaps} />
        <p class="quiet small">
          {swaps
            ? t("All other channels keep their numbers.")
            : t("The channels in between move along by one.")}
        </p>
        <div class="field-pair">
          <Button icon="up" onClick={() => step(-1)}>{t("One up")}</Button>
          <Button icon="down" onClick={() => step(1)}>{t("One down")}</Button>
        </div>
      </Form>
    </Dialog>
  );
}

export function ChannelsPage(): JSX.Element {
  const [view, setView] = useState({ text: "", filter: "all", offset: 0 });
  const { text, filter, offset } = view;
  // Among all channels a hidden one stays in its place, so that a slip is easily undone.
  const wanted: ChannelQuery = {
    ...filter === "all" ? { scrambled: false } : { in: filter },
    text: text.trim() || undefined,
  };
  const query = useCommand("channels", { ...wanted, offset, limit: PAGE_ROWS }, { on: ["channels"] });
  const groupQuery = useCommand("groups", {}, { on: ["channels"] });
  const { groups = [], chosen } = groupQuery.data ?? {};
  const [editing, setEditing] = useState<{ group?: GroupSummary }>();
  const [groupingId, setGroupingId] = useState<string>();
  const [movingId, setMovingId] = useState<string>();
  const [announcement, setAnnouncement] = useState("");
  /** The order after a drop, until the box has answered. */
  const [dropped, setDropped] = useState<ChannelSummary[]>();
  const channels = dropped ?? query.data?.channels ?? [];
  const [isChanging, setChanging] = useState(false);
  const focusId = useRef<string | null>(null);
  const list = useRef<HTMLUListElement>(null);

  // A row loses the focus when it moves in the document.
  useLayoutEffect(() => {
    const row = list.current?.children[channels.findIndex(({ id }) => id === focusId.current)];
    if (document.activeElement === document.body) row?.querySelector<HTMLElement>(".drag-handle")?.focus();
  }, [query.data]);

  /** Commands name channels by number, so none may start before the last one's numbers are on show. */
  async function change(run: () => Promise<unknown>): Promise<void> {
    if (isChanging) return;
    setChanging(true);
    try {
      await run();
      await query.reload();
    } finally {
      setChanging(false);
    }
  }
  async function move({ number, name }: ChannelSummary, to: number, shift = true): Promise<void> {
    await call("move", { channel: number, to, shift });
    setAnnouncement(t("{name} is now number {number}.", { name, number: String(to) }));
  }
  const step = (channel: ChannelSummary, rows: number): Promise<unknown> =>
    attempt(() =>
      change(async () => {
        const index = offset + channels.findIndex(({ id }) => id === channel.id) + rows;
        if (index < 0) return;
        const [neighbour] = (await call("channels", { ...wanted, offset: index, limit: 1 })).channels;
        if (!neighbour) return;
        await move(channel, neighbour.number, false);
        setView({ ...view, offset: index - index % PAGE_ROWS });
      })
    );
  async function drag(event: PointerEvent, from: number): Promise<void> {
    if (event.button !== 0) return;
    const to = await dragRow(event);
    if (to === from) return;
    setDropped(channels.toSpliced(from, 1).toSpliced(to, 0, channels[from]));
    await attempt(() => change(() => move(channels[from], channels[to].number)));
    setDropped(undefined);
  }

  function rowOf(channel: ChannelSummary, index: number): JSX.Element {
    const { id, number, name, group, favourite, hidden, radio, scrambled } = channel;
    const mark = (command: "favourite" | "hide", on: boolean): unknown =>
      attempt(() => call(command, { channel: number, on }).then(query.reload));
    const onKeyDown = (event: KeyboardEvent): void => {
      const rows = ARROW_STEPS[event.key];
      if (!rows) return;
      event.preventDefault();
      focusId.current = id;
      step(channel, rows);
    };
    return (
      <li key={id} class={hidden ? "row lineup-row is-hidden" : "row lineup-row"}>
        <button
          type="button"
          class="lineup-button drag-handle"
          aria-label={t("Move {name} with the arrow keys", { name })}
          onPointerDown={(event) => drag(event, index)}
          onKeyDown={onKeyDown}
        >
          <Icon name="grip" />
        </button>
        <button
          type="button"
          class="lineup-number numeric"
          aria-haspopup="dialog"
          aria-label={t("{number}: give {name} another number", { name, number: String(number) })}
          onClick={() => setMovingId(id)}
        >
          {number}
        </button>
        <div class="row-main">
          <span class="row-title">{name}</span>
          <span class="row-detail">
            <ChannelLogo channel={channel} />
            {[group?.replaceAll(";", ", "), radio && t("Radio"), scrambled && t("Scrambled")].filter(Boolean)
              .join(" · ")}
          </span>
        </div>
        <button
          type="button"
          class="lineup-button favourite"
          aria-pressed={favourite}
          aria-label={t("Favourite: {name}", { name })}
          onClick={() => mark("favourite", !favourite)}
        >
          <Icon name={favourite ? "favourite" : "star"} />
        </button>
        <button
          type="button"
          class="lineup-button"
          aria-haspopup="dialog"
          aria-label={t("Groups of {name}", { name })}
          onClick={() => setGroupingId(id)}
        >
          <Icon name="list" />
        </button>
        <button
          type="button"
          class="lineup-button"
          aria-pressed={hidden}
          aria-label={t("Hide {name}", { name })}
          onClick={() => mark("hide", !hidden)}
        >
          <Icon name={hidden ? "hidden" : "eye"} />
        </button>
      </li>
    );
  }

  const moving = channels.find(({ id }) => id === movingId);
  const grouping = channels.find(({ id }) => id === groupingId);
  const shownGroup = groups.find(({ id }) => id === filter);
  return (
    <Page title={t("Channels")} back={href("setup")}>
      <div class="lineup-filters">
        <input
          type="search"
          aria-label={t("Name or number")}
          placeholder={t("Name or number")}
          value={text}
          onInput={(event) => setView({ filter, text: event.currentTarget.value, offset: 0 })}
        />
        <GroupSelect
          groups={groups}
          value={filter}
          onChange={(filter) => setView({ text, filter, offset: 0 })}
        />
      </div>
      <div class="cluster">
        <Button icon="plus" onClick={() => setEditing({})}>{t("New group")}</Button>
        {shownGroup?.kind === "own" && (
          <Button onClick={() => setEditing({ group: shownGroup })}>{t("Rename or delete")}</Button>
        )}
        {filter !== chosen && filter !== "hidden" && Boolean(shownGroup?.channels) && (
          <Button
            icon="television"
            onClick={() =>
              attempt(() => call("group", { action: "choose", group: filter }).then(groupQuery.reload))}
          >
            {t("Use for up and down")}
          </Button>
        )}
      </div>
      <p class="visually-hidden" role="status">{announcement}</p>
      <Loaded query={query}>
        {({ total }) =>
          total
            ? (
              <>
                <p class="quiet small">
                  {t("Drag a channel by its handle, or tap its number to move it further.")}
                </p>
                <ul class="list lineup" ref={list} aria-busy={isChanging}>{channels.map(rowOf)}</ul>
                <Pager
                  {...{ offset, total }}
                  limit={PAGE_ROWS}
                  onChange={(offset) => setView({ ...view, offset })}
                />
              </>
            )
            : <Empty icon="search" title={t("No channel found")} />}
      </Loaded>
      {grouping && <MembershipDialog channel={grouping} onClose={() => setGroupingId(undefined)} />}
      {editing && (
        <GroupDialog
          group={editing.group}
          onClose={(id) => {
            setEditing(undefined);
            if (id && editing.group) setView({ text, filter: id, offset: 0 });
          }}
        />
      )}
      {moving && (
        <MoveDialog
          channel={moving}
          moveTo={(to, shift) => change(() => move(moving, to, shift))}
          step={(rows) => step(moving, rows)}
          onClose={() => setMovingId(undefined)}
        />
      )}
    </Page>
  );
}
