// What stands in for content that is missing, on its way, or has failed.
import type { ComponentChildren, JSX } from "preact";
import { describeError } from "../lib/errors.ts";
import { t } from "../lib/i18n.ts";
import type { Query } from "../lib/live.ts";
import { Button } from "./button.tsx";
import { Icon, type IconName } from "./icon.tsx";

export interface EmptyProps {
  icon: IconName;
  title: string;
  text?: string;
  children?: ComponentChildren;
}

export function Empty({ icon, title, text, children }: EmptyProps): JSX.Element {
  return (
    <div class="empty">
      <span class="empty-icon">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      {text && <p class="quiet">{text}</p>}
      {children}
    </div>
  );
}

export function Loading(): JSX.Element {
  return (
    <div class="loading" role="status">
      <span class="spinner" />
      <span class="visually-hidden">{t("Loading…")}</span>
    </div>
  );
}

export function Failure({ error, retry }: { error: unknown; retry?(): unknown }): JSX.Element {
  const { text, detail } = describeError(error);
  return (
    <div role="alert">
      <Empty icon="warning" title={text} text={detail}>
        {retry && <Button icon="refresh" onClick={retry}>{t("Try again")}</Button>}
      </Empty>
    </div>
  );
}

/** What was loaded stays when a reload fails. */
export function Loaded<Data>(
  { query, children }: { query: Query<Data>; children(data: Data): ComponentChildren },
): JSX.Element {
  if (query.data !== undefined) return <>{children(query.data)}</>;
  return query.error ? <Failure error={query.error} retry={query.reload} /> : <Loading />;
}
