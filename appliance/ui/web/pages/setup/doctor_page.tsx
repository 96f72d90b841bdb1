import type { JSX } from "preact";
import type { DoctorFinding } from "../../../../commands/api_types.ts";
import { IconButton } from "../../components/button.tsx";
import { Icon } from "../../components/icon.tsx";
import { Page, Section } from "../../components/page.tsx";
import { Loaded } from "../../components/states.tsx";
import { t, tn } from "../../lib/i18n.ts";
import { useCommand } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";
import { findingWords } from "./finding_words.ts";

function FindingRow(finding: DoctorFinding): JSX.Element {
  const { status, subject, summary, details = [] } = finding;
  const { title, lines, remedy } = findingWords(finding);
  const original = [`${subject}: ${summary}`, ...details, finding.remedy].filter(Boolean);
  return (
    <li class={`row finding ${status}`}>
      <Icon name={status === "ok" ? "check" : "warning"} />
      <div class="row-main">
        <span class="row-title">{title}</span>
        {lines.map((line) => <span key={line} class="row-detail">{line}</span>)}
        {status !== "ok" && <span class="small">{remedy}</span>}
        {(status !== "ok" || !finding.kind || details.length > 0) && (
          <details class="small">
            <summary>{t("Technical details")}</summary>
            <pre lang="en">{original.join("\n")}</pre>
          </details>
        )}
      </div>
    </li>
  );
}

function Findings({ findings }: { findings: DoctorFinding[] }): JSX.Element {
  const { fault = [], warning = [], ok = [] } = Object.groupBy(findings, ({ status }) => status);
  const section = (title: string, some: DoctorFinding[]): JSX.Element | false =>
    some.length > 0 && (
      <Section title={title}>
        <ul class="list">{some.map((finding, index) => <FindingRow key={index} {...finding} />)}</ul>
      </Section>
    );
  return (
    <>
      {ok.length === findings.length && (
        <p class="notice good" role="status">{t("Everything is in order.")}</p>
      )}
      {section(tn("{count} fault stops television", "{count} faults stop television", fault.length), fault)}
      {section(tn("{count} warning", "{count} warnings", warning.length), warning)}
      {section(t("In order"), ok)}
    </>
  );
}

export function DoctorPage(): JSX.Element {
  const query = useCommand("doctor", {});
  const again = <IconButton icon="refresh" label={t("Check again")} onClick={query.reload} />;
  return (
    <Page title={t("Health")} back={href("setup")} actions={query.data && again}>
      <Loaded query={query}>{({ findings }) => <Findings findings={findings} />}</Loaded>
    </Page>
  );
}
