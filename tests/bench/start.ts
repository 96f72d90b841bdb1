// From the start of the process to the first picture, beside mpv.
import { inBox, SOUND, testCard } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { atMost, median, ms, times } from "./figures.ts";
import { mpv, MPV_IN_RIG } from "./players.ts";

const STARTS = 3;

/** Both play the file, by turns. The first turn only fills the caches. */
export async function start(name) {
  using folder = scratchFolder();
  const path = await testCard(name);
  const result = await inBox(
    folder.path,
    `for _ in $(seq ${1 + STARTS}); do
      for player in "yagi ${SOUND}" "${mpv(name)} ${MPV_IN_RIG}"; do
        (sleep 0.2; echo "began $EPOCHREALTIME"; exec $player ${path} 2>/dev/null) &
        witness -1 -t trace 25 >/dev/null; kill $!; wait $!; grep -m1 ^picture trace || echo picture NaN
      done
    done`,
    { seconds: 240 },
  );
  const waitsMs = [...result.stdout.matchAll(/^began (\S+)\npicture (\S+)/gm)]
    .map(([, beganSeconds, shownMs]) => shownMs - 1000 * beganSeconds || Infinity).slice(2);
  const [ours, theirs] = [0, 1].map((turn) => median(waitsMs.filter((_, index) => index % 2 === turn)));
  const ratio = theirs < Infinity ? ours / theirs : NaN;
  return [
    atMost(`Start to first picture against mpv, ${name}`, ratio, 1, times, `${ms(ours)}; mpv ${ms(theirs)}`),
  ];
}
