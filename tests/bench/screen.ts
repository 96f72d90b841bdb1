// How many more pictures of the 720p card are skipped while the guide is opened and scrolled? Under 1% is the aim.
import { SCREEN } from "../osd/screen_in_box.ts";
import { broadcastCard, inBox, SOUND, witnessReports } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { REMOTE } from "../support/remote.ts";

using folder = scratchFolder();
await broadcastCard(folder.path, "720p");
const names = Array.from({ length: 30 }, (_, index) => `Channel ${index + 2}`);
const entries = names.map((name, index) =>
  `[${name}]\nFREQUENCY = 600000000\nDELIVERY_SYSTEM = DVBT\nSERVICE_ID = ${index + 2}\n`
);
await Deno.writeTextFile(`${folder.path}/channels.conf`, entries.join(""), { append: true });
const time = (slot) =>
  new Date(Date.now() + (slot - 2) * 1800_000).toISOString().replace(/\D/g, "").slice(0, 14) + " +0000";
const guide = ["720p", ...names].map((name) =>
  `<channel id="${name}"><display-name>${name}</display-name></channel>` +
  Array.from(
    { length: 30 },
    (_, slot) =>
      `<programme channel="${name}" start="${time(slot)}" stop="${
        time(slot + 1)
      }"><title>Programme ${slot} on ${name}</title>
      <desc>${"Words about the programme. ".repeat(12)}</desc></programme>`,
  ).join("")
);
await Deno.writeTextFile(`${folder.path}/guide.xml`, `<tv>${guide.join("")}</tv>`);
const result = await inBox(
  folder.path,
  `${SCREEN}; ${REMOTE}
    yagi guide --import guide.xml; yagi 1 ${SOUND} 2>log & yagi=$!; playing log; sleep 6; witness 15
    GAP=0.4 press guide ${"down down down right ".repeat(8)} & witness 15; wait $!
    see '"page":"Guide","selected":"Programme .* on Channel 25"'; kill $yagi; wait $yagi`,
);
const [alone, scrolling] = witnessReports(result).map(({ skipped, pictures }) =>
  skipped / (skipped + pictures)
);
console.log(
  `Skipped ${(100 * alone).toFixed(2)}% alone, and ${(100 * scrolling).toFixed(2)}% with the guide`,
);
Deno.exitCode = scrolling - alone < 0.01 ? 0 : 1;
