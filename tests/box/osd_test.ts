// The screen and the remote, on a real kernel.
import { findLocale } from "../../appliance/i18n/languages.ts";
import { paintScene } from "../osd/scenes.ts";
import { SCREEN } from "../osd/screen_in_box.ts";
import { withGuide } from "../osd/guide_on_air.ts";
import {
  assertMovesInSync,
  broadcastCard,
  inBox,
  readShot,
  SOUND,
  testCard,
  witnessReports,
} from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { REMOTE } from "../support/remote.ts";
import { makeSubtitledClip } from "../support/subtitled_clip.ts";
import { assert, markRealTime, test } from "../support/test.ts";

const isNear = (pixel, colour, tolerance = 16) =>
  pixel.every((value, index) => Math.abs(value - colour[index]) <= tolerance);
const [PANEL, FOCUS, BACKDROP] = [[22, 29, 40], [242, 245, 249], [12, 18, 27]];

/** How many pixels of the Settings page's title are lit in only one of `shot` and the host's drawing of it. */
async function unlikeSettingsTitle(shot, language) {
  const { pixels, width } = await paintScene("settings", undefined, undefined, await findLocale([language]));
  let count = 0;
  for (let y = 80; y < 150; y++) {
    for (let x = 110; x < 600; x++) count += shot(x, y)[1] > 128 !== pixels[4 * (y * width + x) + 1] > 128;
  }
  return count;
}

async function keepShots(folder) {
  const kept = Deno.env.get("YAGI_SHOTS");
  for (const { name } of kept ? Deno.readDirSync(folder) : []) {
    if (name.endsWith(".ppm")) await Deno.copyFile(`${folder}/${name}`, `${kept}/${name}`);
  }
}

test("a remote goes from nothing, in German, through the scan to a timer, its recording, and a favourite and a setting that outlast a restart and a rescan", async () => {
  markRealTime("counts pictures and measures lip sync, live and in replay");
  using folder = scratchFolder();
  await Deno.mkdir(`${folder.path}/air`);
  await withGuide(await testCard("576i"), `${folder.path}/air/498000000.ts`, ["Tom & <b>Jerry</b>", "Later"]);
  await Deno.writeTextFile(
    `${folder.path}/table`,
    "[A]\nDELIVERY_SYSTEM = DVBT\nFREQUENCY = 498000000\nBANDWIDTH_HZ = 8000000\n",
  );
  const result = await inBox(
    folder.path,
    `${SCREEN}; ${REMOTE}
    choose() { for _ in $(seq 20); do press up; ctl status | grep -q '"selected":"'$1 && break; done; press ok; see '"page":"'$1; }
    export TZ=Europe/Helsinki; yagi --kiosk ${SOUND} 2>log & kiosk=$!
    see '"page":"Language","selected":"English","notice":null' 200; press up ok
    see '"page":"Sources","selected":"Aerial","notice":null' 200; shot country 1900 1060 ${
      BACKDROP[1]
    }; press ok
    see '"page":"Country","selected":"Finland"'; press ok; see '"page":"Finding channels"'
    see '"state":"play"' 1200; sleep 2; shot banner; witness 2.1
    press ok down ok; see '"page":"Guide","selected":"Tom & <b>Jerry</b>"'; shot guide 960 900 ${PANEL[1]}
    press ok down; see '"selected":"Record"'; press ok; see '"recordings":\\["'; sleep 9
    press back down down down ok ok down; see '"selected":"Delete it"'; press ok; see '"recordings":\\[\\]'
    press back up ok; see '"page":"Recordings","selected":"Tom & <b>Jerry</b>"'; press ok ok
    see '"state":"play","channel":null'; sleep 0.5; witness 2.1
    see '"state":"play","channel":{"number":1'
    press menu up ok up up up up ok; see '"selected":"Locked"'; shot signal; press back back back
    press ok ok right; see '"selected":"Add to favourites"'; press ok back back
    press menu; choose Settings; press down ok right; see '"fit":"crop"'
    kill $kiosk; wait $kiosk; yagi --kiosk ${SOUND} 2>>log & kiosk=$!
    see '"state":"play"' 300; ctl scan $PWD/table >scanned; press 1 ok; see '"state":"play"'
    ctl channels >channels; ctl settings >settings; see '"fit":"crop"'
    press ok ok right; see '"selected":"Remove from favourites"'; press back back
    choose Settings; shot german 600 70 ${PANEL[1]}; press back back
    echo 0 >/sys/module/airwave/parameters/on_air; see '"notice":"No signal"'; shot lost 1900 1060 ${
      BACKDROP[1]
    }
    kill $kiosk; wait $kiosk`,
    // The scan waits 3.2 s on each empty channel, which takes three minutes on two tuners.
    { seconds: 480, kernel: ["airwave.adapters=4"] },
  );
  await keepShots(folder.path);
  const [live, replayed] = witnessReports(result);
  assertMovesInSync(live, "live", 2);
  assertMovesInSync(replayed, "replayed", 2);
  const [country, guide, lost] = await Promise.all(
    ["country", "guide", "lost"].map((name) => readShot(`${folder.path}/${name}.ppm`)),
  );
  for (const pixel of [country, lost]) assert.ok(isNear(pixel(1900, 1060), BACKDROP), `${pixel(1900, 1060)}`);
  assert.ok(isNear(country(600, 70), PANEL), `the first sight is the menu, not ${country(600, 70)}`);
  // Where the programme lies in the grid depends on the time of day.
  assert.ok(isNear(guide(960, 900), PANEL) && [560, 700, 840].some((x) => isNear(guide(x, 345), FOCUS)));

  const reply = (name) => JSON.parse(Deno.readTextFileSync(`${folder.path}/${name}`));
  assert.equal(reply("scanned").outcome, "saved");
  assert.deepEqual(reply("channels").channels.map(({ favourite }) => favourite), [true]);
  const saved = reply("settings").settings.filter(({ source }) => source === "screen");
  assert.deepEqual(saved.map(({ key, value }) => [key, value]), [["language", "de"], ["fit", "crop"]]);
  const shot = await readShot(`${folder.path}/german.ppm`);
  const [german, english] = [await unlikeSettingsTitle(shot, "de"), await unlikeSettingsTitle(shot, "en")];
  assert.ok(
    german < english / 10,
    `${german} pixels differ from the German, and ${english} from the English`,
  );
});

for (const kernel of [[], ["vkms.enable_overlay=0"]]) {
  test(`a menu and DVB subtitles appear over the picture, also in a pause, and go again ${kernel}`, async () => {
    using folder = scratchFolder();
    await broadcastCard(folder.path, "576i");
    await makeSubtitledClip(`${folder.path}/subtitled.m2t`, {
      seconds: 20,
      tracks: { eng: [{ from: 1, to: 19, x: 200, y: 440, width: 320, height: 50 }] },
    });
    const result = await inBox(
      folder.path,
      `${SCREEN}; yagi air/*.ts ${SOUND} 2>log & playing log
      ctl show menu; shot menu 600 70 ${
        PANEL[1]
      }; witness 2.1; ctl pause; ctl key down; shot paused 600 278 ${
        FOCUS[1]
      }; ctl key back; sleep 4; shot gone
      ctl open subtitled.m2t; ctl subtitles 1; ctl seek 0; shot subtitled 960 870 255; ctl quit; wait $!`,
      { kernel },
    );
    await keepShots(folder.path);
    const [menu, paused, gone, subtitled] = await Promise.all(
      ["menu", "paused", "gone", "subtitled"].map((name) => readShot(`${folder.path}/${name}.ppm`)),
    );
    const focusedRow = (pixel) => [0, 1].findIndex((row) => isNear(pixel(600, 207 + 71 * row), FOCUS));
    const [report] = witnessReports(result);
    assert.ok(report.beeps >= 2 && isNear(menu(600, 70), PANEL), JSON.stringify(report));
    assert.deepEqual([menu, paused, gone].map(focusedRow), [0, 1, -1]);
    assert.deepEqual(
      [subtitled(960, 870), subtitled(400, 870)].map((pixel) => isNear(pixel, [255, 255, 255])),
      [true, false],
    );
  });
}
