import type { JSX } from "preact";
import type { ChannelPage, ChannelQuery } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import { Empty, Failure, Loading } from "../../components/states.tsx";
import { t } from "../../lib/i18n.ts";
import type { Query } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";
import type { Selection } from "./programme.tsx";
import { MAX_ROWS } from "./viewport.ts";

export interface GuideViewProps {
  filter: ChannelQuery;
  onSelect(selection: Selection): void;
}

/** Says why a view of the guide lacks some or all of its rows. */
export function ChannelStates(
  { query, filter }: { query: Query<ChannelPage<unknown>>; filter: ChannelQuery },
): JSX.Element | null {
  const total = query.data?.total;
  if (total === undefined) {
    return (
      <div class="guide-state">
        {query.error ? <Failure error={query.error} retry={query.reload} /> : <Loading />}
      </div>
    );
  }
  if (total > MAX_ROWS) {
    return (
      <p class="small quiet">
        {t("These are the first {count} channels. Choose a group, or search, for the others.", {
          count: MAX_ROWS,
        })}
      </p>
    );
  }
  if (total > 0) return null;
  return (
    <div class="guide-state">
      {filter.in === "favourites"
        ? (
          <Empty
            icon="star"
            title={t("No favourites yet")}
            text={t("Open a programme, and press the star beside its channel.")}
          />
        )
        : filter.in !== "all"
        ? <Empty icon="list" title={t("This group has no channels to show")} />
        : (
          <Empty icon="aerial" title={t("No channels yet")} text={t("Scan with a tuner, or add a playlist.")}>
            <Button kind="primary" href={href("setup")}>{t("Set up channels")}</Button>
          </Empty>
        )}
    </div>
  );
}
