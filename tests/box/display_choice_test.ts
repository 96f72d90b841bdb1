// Which connector and mode are taken, of those that real boxes and televisions offer.
import { HD_READY_EDID, MONITOR_EDID, UHD_EDID } from "../output/edids.ts";
import { inBox, testCard, witnessReports } from "../support/box.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const HELPERS = `set -e; trap 'cat log >&2' EXIT
  start() { rm -f log; yagi "$@" --audio-device none --hwdec off 2>log & }
  finish() { kill $!; wait $!; }
  await() { for _ in $(seq 150); do grep -q "$@" && return; sleep 0.1; done; echo "never saw $*" >&2; exit 1; }
  lights() { await -x enabled /sys/class/drm/$1/enabled; }`;

const EDIDS = { "hd-ready": HD_READY_EDID, uhd: UHD_EDID, monitor: MONITOR_EDID };
// The television, the programme's pictures a second, and the mode.
const MODES = {
  pi4: [
    ["uhd", 50, "1920x1080@50"],
    ["uhd", 59.94, "1920x1080@59.94"],
    ["hd-ready", 50, "1280x720@50"],
    ["monitor", 25, "1920x1080@60"],
  ],
  intel: [["uhd", 50, "3840x2160@50"]],
};

for (const [box, cases] of Object.entries(MODES)) {
  test(`on ${box}, the mode has the programme's rate if the television has it in HD`, async () => {
    using folder = scratchFolder();
    for (const [name, edid] of Object.entries(EDIDS)) await Deno.writeFile(`${folder.path}/${name}`, edid);
    for (const rate of new Set(cases.map(([, rate]) => rate))) {
      await ffmpeg(
        `-f lavfi -i color=s=320x180:r=${rate}:d=30 -c:v mpeg2video -f mpegts`,
        `${folder.path}/${rate}.m2t`,
      );
    }
    const steps = cases.map(([edid, rate]) =>
      `put_edid ${edid}; start ${rate}.m2t; await size=320x180 $DRI/state; witness 0.1; finish`
    );
    const reports = witnessReports(
      await inBox(folder.path, [HELPERS, ...steps].join("\n"), { box, seconds: 60 }),
    );
    assert.deepEqual(reports.map(({ mode }) => mode), cases.map(([, , mode]) => mode));
  });
}

for (const [panel, television] of [[1, "card0-HDMI-A-1"], [2, "card1-HDMI-A-1"]]) {
  test(`${television} is taken before a built-in panel, and again when it is plugged back in`, async () => {
    using folder = scratchFolder();
    const { code, stdout, stderr } = await inBox(
      folder.path,
      `${HELPERS}; say() { echo $(cd /sys/class/drm; grep -lx enabled */enabled | cut -d / -f 1); }
      start ${await testCard("576i")}; lights ${television}; say
      echo off >$CONNECTOR/status; lights card0-eDP-1; say
      echo on >$CONNECTOR/status; lights ${television}; say; finish
      start ${await testCard("576i")} --connector eDP-1; lights card0-eDP-1; say; finish`,
      { box: "intel", kernel: [`vkms.panel=${panel}`], seconds: 60 },
    );
    assert.equal(code, 0, stderr);
    assert.deepEqual(stdout.trim().split("\n"), [television, "card0-eDP-1", television, "card0-eDP-1"]);
  });
}
