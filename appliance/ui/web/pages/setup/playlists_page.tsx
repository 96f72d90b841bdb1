import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { PlaylistsResult } from "../../../../commands/api_types.ts";
import { Button, IconButton } from "../../components/button.tsx";
import { confirm } from "../../components/dialog.tsx";
import { Form } from "../../components/form.tsx";
import { Page, Section } from "../../components/page.tsx";
import { Loaded } from "../../components/states.tsx";
import { attempt, toast } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { formatDayAndTime } from "../../lib/format.ts";
import { t, tn } from "../../lib/i18n.ts";
import { useCommand } from "../../lib/live.ts";
import { href, navigate } from "../../lib/router.ts";

type List = PlaylistsResult["lists"][number];

function Freshness({ refreshedAt, error }: PlaylistsResult["guides"][number]): JSX.Element {
  return (
    <>
      {refreshedAt && (
        <span class="row-detail">{t("Fetched: {time}", { time: formatDayAndTime(refreshedAt) })}</span>
      )}
      {error && (
        <span class="notice warning stack">
          <span>{t("It could not be read the last time.")}</span>
          <span class="small" lang="en">{error}</span>
        </span>
      )}
    </>
  );
}

function ListRow({ list, reload }: { list: List; reload(): unknown }): JSX.Element {
  const { id: location, origin, channels } = list;
  const name = origin === "channels" ? t("The box’s own channel list") : list.name;
  async function refresh(): Promise<void> {
    const result = await attempt(() => call("playlist", { action: "refresh", location }));
    if (result?.lists.some(({ id, error }) => id === location && !error)) {
      toast(t("The playlist is up to date."));
    }
    reload();
  }
  async function remove(): Promise<void> {
    const text = t("Its channels go too, with their numbers and favourites.");
    if (!await confirm({ title: t("Remove {name}?", { name }), text, action: t("Remove"), danger: true })) {
      return;
    }
    await attempt(() => call("playlist", { action: "remove", location }));
    reload();
  }
  return (
    <li class="row">
      <div class="row-main">
        <span class="row-title">{name}</span>
        <span class="row-detail">{tn("{count} channel", "{count} channels", channels)}</span>
        <Freshness {...list} />
      </div>
      <div class="row-actions">
        <IconButton icon="refresh" label={t("Refresh {name}", { name })} onClick={refresh} />
        {origin === "added" && (
          <IconButton icon="trash" label={t("Remove {name}", { name })} onClick={remove} />
        )}
      </div>
    </li>
  );
}

export function PlaylistsPage(): JSX.Element {
  const query = useCommand("playlists", {}, { on: ["channels", "guide"] });
  const [location, setLocation] = useState("");
  async function add(): Promise<void> {
    await call("playlist", { action: "add", location: location.trim() });
    setLocation("");
    query.reload();
    toast(t("The playlist is added."), {
      action: { label: t("Open the guide"), run: () => navigate(href("guide")) },
    });
  }
  return (
    <Page title={t("Playlists")} back={href("setup")}>
      <div class="card">
        <Form onSubmit={add} busyText={t("Fetching the playlist…")}>
          <label class="field">
            <span>{t("Address of an M3U playlist")}</span>
            <input
              type="url"
              required
              placeholder="https://…"
              value={location}
              onInput={(event) => setLocation(event.currentTarget.value)}
            />
          </label>
          <p class="quiet small">
            {t(
              "Your provider gives you this. Yagi keeps the list up to date, and fetches the guide that it names.",
            )}
          </p>
          <Button kind="primary" type="submit" icon="plus">{t("Add the playlist")}</Button>
        </Form>
      </div>
      <Loaded query={query}>
        {({ lists, guides }) => {
          const used = lists.filter(({ origin, channels }) => channels || origin !== "channels");
          return (
            <>
              {used.length > 0 && (
                <Section title={t("In use")}>
                  <ul class="list">
                    {used.map((list) => <ListRow key={list.id} list={list} reload={query.reload} />)}
                  </ul>
                </Section>
              )}
              {guides.length > 0 && (
                <Section title={t("Guides")}>
                  <ul class="list">
                    {guides.map((guide, index) => (
                      <li class="row" key={index}>
                        <div class="row-main">
                          <span class="row-title">{guide.name}</span>
                          <Freshness {...guide} />
                        </div>
                      </li>
                    ))}
                  </ul>
                </Section>
              )}
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
