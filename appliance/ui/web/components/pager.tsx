import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { formatNumber } from "../lib/format.ts";
import { t } from "../lib/i18n.ts";
import { IconButton } from "./button.tsx";

interface Props {
  offset: number;
  limit: number;
  total: number;
  onChange(offset: number): void;
}

/** Steps through a long list. It shows nothing while the list fits on one page. */
export function Pager({ offset, limit, total, onChange }: Props): JSX.Element | null {
  // The last page may lose its last row.
  useEffect(() => void (offset > 0 && offset >= total && onChange(Math.max(0, offset - limit))), [
    offset,
    total,
  ]);
  if (total <= limit) return null;
  const end = Math.min(offset + limit, total);
  const turnTo = (to: number): void => {
    onChange(to);
    document.querySelector("main")!.scrollTo(0, 0);
  };
  return (
    <div class="pager">
      <IconButton
        icon="left"
        label={t("Previous page")}
        disabled={!offset}
        onClick={() => turnTo(offset - limit)}
      />
      <span class="quiet numeric" role="status">
        {t("{first}–{last} of {total}", {
          first: formatNumber(offset + 1),
          last: formatNumber(end),
          total: formatNumber(total),
        })}
      </span>
      <IconButton icon="right" label={t("Next page")} disabled={end === total} onClick={() => turnTo(end)} />
    </div>
  );
}
