import { YagiError } from "../../pipeline/errors.ts";
import type { Options } from "../cli/options.ts";
import { printJson, printLines, say } from "../cli/terminal.ts";
import { UsageError } from "../cli/usage_error.ts";
import { BugReport } from "../doctor/bug_report/bug_report.ts";
import { CHECKS } from "../doctor/checks.ts";
import { type Finding, runCheck } from "../doctor/finding.ts";
import { counted, groupLines } from "../doctor/report.ts";
import { checkRoutes } from "../doctor/routes/check_routes.ts";
import { ORDER_VARIABLE } from "../doctor/routes/run_trials.ts";
import { readSetup } from "../doctor/setup.ts";

/** Each trial has a shorter timeout of its own. */
const ROUTES_TIMEOUT_MS = 600_000;

export async function doctorCommand(words: string[], options: Options): Promise<void> {
  if (words.length) throw new UsageError(`"doctor" takes nothing after it, not "${words[0]}"`);
  const order = Deno.env.get(ORDER_VARIABLE);
  if (order) return (await import("../doctor/routes/trial_process.ts")).serveTrials(JSON.parse(order));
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
