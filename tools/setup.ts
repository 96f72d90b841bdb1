// Installs the system packages that a task needs: setup.ts GROUP (see setup/requirements.ts)
import { runTool } from "./run.ts";
import { installCondaPrograms } from "./setup/conda_programs.ts";
import { debianSystem } from "./setup/debian_system.ts";
import { installMissing } from "./setup/install_missing.ts";
import { GROUPS } from "./setup/requirements.ts";

const requirements = GROUPS.get(Deno.args[0]);
if (requirements === undefined || Deno.args.length !== 1) {
  console.error(`Usage: setup.ts ${[...GROUPS.keys()].join("|")}`);
  Deno.exit(2);
}
await runTool(async (): Promise<void> => {
  await installMissing(requirements, debianSystem);
  await installCondaPrograms(requirements.condaPrograms ?? []);
});
