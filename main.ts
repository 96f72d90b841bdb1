import { runCommandLine } from "./appliance/cli/run.ts";

Deno.exit(await runCommandLine(Deno.args));
