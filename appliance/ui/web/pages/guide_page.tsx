import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { IconButton } from "../components/button.tsx";
import { Segmented } from "../components/controls.tsx";
import { GroupSelect } from "../components/group_select.tsx";
import { Page } from "../components/page.tsx";
import { t, tc } from "../lib/i18n.ts";
import { useCommand } from "../lib/live.ts";
import { href, type PageProps } from "../lib/router.ts";
import { preference, Store, useStore } from "../lib/store.ts";
import type { GuideViewProps } from "./guide/channel_states.tsx";
import { Details } from "./guide/details.tsx";
import { Grid } from "./guide/grid.tsx";
import { NowAndNext } from "./guide/now_and_next.tsx";
import type { Selection } from "./guide/programme.tsx";
import { Search } from "./guide/search.tsx";

const view = preference<"now" | "grid">(
  "guide-view",
  matchMedia("(min-width: 860px)").matches ? ["grid", "now"] : ["now", "grid"],
);
/** Until one is picked here, it is the one that is chosen on the box. */
const pickedGroup = new Store<string | undefined>(undefined);

function Listings({ onSelect }: Pick<GuideViewProps, "onSelect">): JSX.Element {
  const shown = useStore(view);
  const { groups = [], chosen = "all" } = useCommand("groups", {}, { on: ["channels"] }).data ?? {};
  const filter = { in: useStore(pickedGroup) ?? chosen };
  const View = shown === "grid" ? Grid : NowAndNext;
  return (
    <Page
      title={t("Guide")}
      class="guide"
      actions={<IconButton icon="search" label={t("Search")} href={href("guide", "search")} />}
    >
      <div class="guide-tools">
        <Segmented
          label={tc("noun", "View")}
          value={shown}
          options={[{ value: "now", label: t("Now and next") }, { value: "grid", label: t("Grid") }]}
          onChange={(value) => view.set(value)}
        />
        <GroupSelect groups={groups} value={filter.in} onChange={(id) => pickedGroup.set(id)} />
      </div>
      <View key={JSON.stringify(filter)} filter={filter} onSelect={onSelect} />
    </Page>
  );
}

export function GuidePage({ path }: PageProps): JSX.Element {
  const [selection, select] = useState<Selection>();
  useEffect(() => () => select(undefined), [path[0]]);
  return (
    <>
      {path[0] === "search" ? <Search onSelect={select} /> : <Listings onSelect={select} />}
      {selection && <Details selection={selection} onClose={() => select(undefined)} />}
    </>
  );
}
