import { YagiError } from "../../../pipeline/base/errors.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { BugReport } from "../../app/doctor/bug_report/bug_report.ts";
import { CHECKS } from "../../app/doctor/checks.ts";
import { type Finding, runCheck } from "../../app/doctor/finding.ts";
import { counted, groupLines } from "../../app/doctor/report.ts";
import { checkRoutes } from "../../app/doctor/routes/check_routes.ts";
import { ORDER_VARIABLE } from "../../app/doctor/routes/run_trials.ts";
import { readSetup } from "../../app/doctor/setup.ts";

/** Each trial has a shorter timeout of its own. */
const ROUTES_TIMEOUT_MS = 600_000;

export async function doctorCommand(words: string[], options: Options): Promise<void> {
  if (words.length) throw new UsageError(`"doctor" takes nothing after it, not "${words[0]}"`);
  const order = Deno.env.get(ORDER_VARIABLE);
  if (order) return (await import("../../app/doctor/routes/trial_process.ts")).serveTrials(JSON.parse(order));
  const setup = await readSetup(options);
  const report = options.report === undefined ? null : new BugReport(options.report, setup, options);
  await report?.begin();
  const findings: (Finding & { group: string })[] = [];
  for (const [group, check] of Object.entries({ ...CHECKS, ...options.test && { routes: checkRoutes } })) {
    const found = await runCheck(
      group,
      () => check(setup),
      check === checkRoutes ? ROUTES_TIMEOUT_MS : undefined,
    );
    findings.push(...found.map((finding) => ({ group, ...finding })));
    if (!options.json) printLines(groupLines(group, found));
    await report?.addFindings(group, found);
  }
  if (report) {
    await report.finish();
    say(`Wrote ${options.report}. Read it before you send it.`);
  }
  const faulty = findings.filter(({ status }) => status === "fault");
  if (options.json) printJson({ ok: !faulty.length, findings });
  else if (!faulty.length) printLines(["Nothing stops television."]);
  if (!faulty.length) return;
  const groups = [...new Set(faulty.map(({ group }) => group))].join(", ");
  throw new YagiError(
    "failed",
    `${counted(faulty.length, "fault")} (${groups}): the report has the remedies`,
  );
}
