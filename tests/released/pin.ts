// Records what a release stores and answers. Run it once for each release, and never change what it wrote.
//   deno run -A tests/released/pin.ts CHECKOUT_OF_THE_RELEASE
import { mustRun } from "../support/programs.ts";
import { observeCommandLines, observeOptions, observeSocket } from "./observe.ts";
import { writeStored } from "./write_stored.ts";

const checkout = await Deno.realPath(Deno.args[0]);
const commit = (await mustRun("git", ["-C", checkout, "rev-parse", "--short=7", "HEAD"])).stdout.trim();
const folder = `${import.meta.dirname}/${commit}`;
const stored = `${folder}/stored`;
const save = (name, value) =>
  Deno.writeTextFile(`${folder}/${name}.json`, `${JSON.stringify(value, null, 1)}\n`);

await Deno.mkdir(folder);
await writeStored(checkout, stored);
await save("options", await observeOptions(checkout));
await save("command_lines", await observeCommandLines(checkout, stored));
await save("socket", await observeSocket(checkout, stored));
