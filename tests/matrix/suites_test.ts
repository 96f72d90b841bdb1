// The ordinary tests that lean hardest on FFmpeg, on the releases that are newer than Debian 12's.
import { THIS_ARCHITECTURE } from "../../tools/executable/architecture.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { haveSamples, SAMPLES } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { DEBIAN_SYSTEMS, openSystem } from "./systems.ts";

const SUITES = ["demux", "decode", "output/picture_test.ts", "output/sound*_test.ts", "subtitles"];

for (const system of DEBIAN_SYSTEMS) {
  if (system.architecture !== THIS_ARCHITECTURE || system.suite === "bookworm") continue;
  test(`${system.name} passes the tests of files, decoding, picture, sound and subtitles`, async (t) => {
    using scratch = scratchFolder();
    const samples = haveSamples ? [Deno.realPathSync(SAMPLES)] : [];
    const inside = await openSystem(system, scratch.path, samples);
    const variables = samples.map((path) => `YAGI_SAMPLES=${path}`);
    for (const suite of SUITES) {
      await t.test(suite, async () => {
        const line = `cd "$0" && deno test -A --no-check tests/${suite}`;
        const { code, stdout, stderr } = await inside(...variables, "sh", "-c", line, ROOT);
        assert.equal(code, 0, stdout.slice(Math.max(0, stdout.indexOf(" ERRORS"))) + stderr);
        console.log(stdout.trim().split("\n").at(-1));
      });
    }
  });
}
