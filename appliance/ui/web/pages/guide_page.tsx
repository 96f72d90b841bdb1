import type { JSX } from "preact";
import { Page } from "../components/page.tsx";
import { t } from "../lib/i18n.ts";

export function GuidePage(): JSX.Element {
  return <Page title={t("Guide")} />;
}
