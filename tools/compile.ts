// Makes the executable: compile.ts [--arch amd64|arm64] [OUTPUT]
import { parseArchitecture, THIS_ARCHITECTURE } from "./executable/architecture.ts";
import { buildExecutable } from "./executable/build_executable.ts";
import { YAGI } from "./executable/program.ts";
import { runTool } from "./run.ts";

await runTool(async (): Promise<void> => {
  const args = [...Deno.args];
  const at = args.indexOf("--arch");
  const architecture = at < 0 ? THIS_ARCHITECTURE : parseArchitecture(args.splice(at, 2)[1]);
  if (args.length > 1 || args[0]?.startsWith("-")) throw new Error("Usage: compile [--arch NAME] [OUTPUT]");
  const output = args[0] ??
    `${YAGI.root}/dist/yagi${architecture === THIS_ARCHITECTURE ? "" : `-${architecture}`}`;
  const form = await buildExecutable(YAGI, output, architecture);
  const megabytes = (await Deno.stat(output)).size / 1e6;
  console.error(`Made ${output}: ${form}, ${megabytes.toFixed(0)} MB.`);
});
