// Everyday viewing on the model of each box, with whatever decoder Yagi chooses there.
import { SCREEN } from "../osd/screen_in_box.ts";
import {
  assertMovesInSync,
  broadcast,
  CARD_HZ,
  inBox,
  readShot,
  SOUND,
  testCard,
  witnessReports,
} from "../support/box.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { makeSubtitledClip } from "../support/subtitled_clip.ts";
import { assert, LONG, markRealTime, test } from "../support/test.ts";

const CHANGES = 50;
/** The first changes fill pools and caches. */
const WARM_UP_CHANGES = 6;
const SOURCES = { "576i": "720x576", "1080i": "1920x1080" };
const [WHITE, PANEL] = [[255, 255, 255], [22, 29, 40]];
const [IN_SUBTITLE, IN_BANNER] = [[960, 230], [960, 1000]];

const isNear = (pixel, colour) => pixel.every((value, index) => Math.abs(value - colour[index]) <= 24);

/** The subtitle is sent twice a second, so that it shows soon after any change of channel. */
async function broadcastSubtitledCards(folder) {
  const box = { x: 200, y: 100, width: 320, height: 50 };
  const eng = Array.from({ length: 80 }, (_, index) => ({ from: index / 2, to: index / 2 + 0.499, ...box }));
  const clip = await makeSubtitledClip(`${folder}/subtitles.m2t`, { seconds: 40, tracks: { eng } });
  for (const kind of Object.keys(SOURCES)) {
    const path = `${folder}/${kind}.m2t`;
    await ffmpeg(
      `-i ${await testCard(kind)} -i ${clip} -map 0 -map 1:s -c copy -mpegts_flags system_b -f mpegts`,
      path,
    );
    await broadcast(folder, kind, CARD_HZ[kind], path, "DELIVERY_SYSTEM = DVBT\n\tSERVICE_ID = 1");
  }
}

const SCRIPT = `${SCREEN}
  sources=(${Object.values(SOURCES).join(" ")})
  shows() {
    for _ in $(seq 200); do
      witness -1 1 | grep -q '"pictures":1,.*"planes":.{[^}]*"source":"'$1 && return; sleep 0.05
    done
    echo "never saw $1 after $changes changes" >&2; exit 1
  }
  change() { for _ in $(seq $1); do ((++changes)); ctl channel $((1 + changes % 2)) >/dev/null; shows \${sources[changes % 2]}; done; }
  count() { echo counts $(grep -c ^framebuffer $DRI/framebuffer) $(ls /proc/$!/fd | wc -l); }
  # The broadcast begins again after 2000 pictures, which must not fall into what is measured.
  mid_card() { [[ $(witness -1 1) =~ first_number.:([0-9]+) ]] && ((BASH_REMATCH[1] > 75 && BASH_REMATCH[1] < 1800)); }
  look() {
    shot $1 ${IN_SUBTITLE.join(" ")} 255
    until mid_card; do sleep 0.2; done; witness 2.1; count; ctl status
  }
  echo 'subtitles = "on"' >yagi.toml
  changes=0; yagi 1 ${SOUND} 2>log & playing log; shows \${sources[0]}
  change ${WARM_UP_CHANGES}; look early
  change ${CHANGES - WARM_UP_CHANGES - 1}; look hd
  change 1; look sd
  ctl quit; wait $!`;

/** What must still be decoding HD at the end. Debian's FFmpeg cannot drive Rockchip's stateless decoder. */
const HD_DECODERS = {
  intel: "vaapi",
  "old-intel": "vaapi",
  pi4: "v4l2m2m",
  rockchip: "software",
  amlogic: "v4l2m2m",
};

for (const [box, decoder] of Object.entries(HD_DECODERS)) {
  // CI keeps one box of each hardware route.
  const options = ["intel", "amlogic"].includes(box) ? {} : LONG;
  test(
    `on ${box}, the cards play with the banner and subtitles through ${CHANGES} changes of channel, and nothing leaks`,
    options,
    async () => {
      markRealTime("counts pictures and measures lip sync after the changes");
      using folder = scratchFolder();
      await broadcastSubtitledCards(folder.path);
      const result = await inBox(folder.path, SCRIPT, { box, seconds: 180 });
      const [, hd, sd] = witnessReports(result);
      const [early, , late] = result.stdout.match(/^counts .*/gm);
      assert.equal(late, early, "framebuffers and descriptors");
      for (const [name, report] of Object.entries({ hd, sd })) {
        const said = `${name}: ${JSON.stringify(report)}`;
        const pixel = await readShot(`${folder.path}/${name}.ppm`);
        assert.ok(isNear(pixel(...IN_SUBTITLE), WHITE), `no subtitle in ${said}`);
        assert.ok(isNear(pixel(...IN_BANNER), PANEL), `no banner in ${said}`);
        // The planes scale and blend, and the processor does not.
        const [{ source, destination }, overlay] = [report.planes[0], report.planes.at(-1)];
        assert.deepEqual([source, destination, overlay.format], [
          SOURCES[name === "hd" ? "1080i" : "576i"],
          "1920x1080",
          "AR24",
        ], said);
        assert.equal(report.overwritten, 0, said);
      }
      assert.equal(result.stdout.match(/(?<="decoder":")\w+/g)[1], decoder, result.stderr);
      assertMovesInSync(sd, "SD", 2);
      assertMovesInSync(hd, "HD", 2);
    },
  );
}
