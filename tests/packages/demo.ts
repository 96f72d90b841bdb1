import config from "../../deno.json" with { type: "json" };
import { HEADLESS, ROOT } from "../support/programs.ts";
import { assert } from "../support/test.ts";

export const VERSION = config.version;
export const DIST = `${ROOT}/dist`;

/** `yagi` runs an installed Yagi, whose current folder is `folder` from here. */
export async function assertPlaysDemo(yagi, folder) {
  const { stderr } = await yagi(
    "demo",
    ...HEADLESS,
    "--duration",
    "3",
    "--stats",
    "stats.json",
    "--screenshot",
    "demo.png",
  );
  assert.doesNotMatch(stderr, /cache/);
  const { video, audio } = JSON.parse(Deno.readTextFileSync(`${folder}/stats.json`));
  assert(video.shown > 10 && audio.seconds > 0.5, JSON.stringify({ video, audio }));
  assert(Deno.statSync(`${folder}/demo.png`).size > 10_000);
  for (const name of ["stats.json", "demo.png"]) Deno.removeSync(`${folder}/${name}`);
}
