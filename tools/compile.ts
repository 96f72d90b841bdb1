// Makes the executable: compile.ts [OUTPUT]
import { buildExecutable } from "./executable/build_executable.ts";
import { YAGI } from "./executable/program.ts";
import { runTool } from "./run.ts";

await runTool(async (): Promise<void> => {
  const output = Deno.args[0] ?? `${YAGI.root}/dist/yagi`;
  const form = await buildExecutable(YAGI, output);
  const megabytes = (await Deno.stat(output)).size / 1e6;
  console.error(`Made ${output}: ${form}, ${megabytes.toFixed(0)} MB.`);
});
