// Settings that change the real display, sound card and CEC adapter while Yagi plays.
import { inBox, testCard } from "../support/box.ts";
import { TELEVISION } from "../support/cec.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("the mode, the sound device and CEC change in play, and saved ones that are missing do not stop the start", async () => {
  using folder = scratchFolder();
  await Deno.copyFile(await testCard("576i"), `${folder.path}/card.m2t`);
  const choices = { mode: { value: "800x600" }, audio_device: { value: "plughw:CARD=Gone,DEV=0" } };
  await Deno.mkdir(`${folder.path}/state`);
  await Deno.writeTextFile(`${folder.path}/state/settings.json`, JSON.stringify({ version: 1, choices }));
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `${TELEVISION}
    trap 'cat log' EXIT
    mount -t debugfs none /sys/kernel/debug
    has_mode() { grep -qs "mode: \\"$1\\": $2 " /sys/kernel/debug/dri/*/state; }
    must() { ctl "$@" >/dev/null || exit; }
    asks() { await "ctl status | grep -q 'New picture mode'"; }
    plays_on() { await "ls -l /proc/$yagi/fd | grep -q 'pcmC.D$1p'"; }
    cec_mask() { await "cec-ctl -d1 | grep -q 'Logical Address Mask.*$1'"; }
    yagi card.m2t --hwdec off 2>log & yagi=$!
    television; playing log; await has_mode 1920x1080 50; plays_on 0

    must set audio_device plughw:CARD=Loopback,DEV=1; plays_on 1
    must set mode 1280x720@60; await has_mode 1280x720 60; asks
    must key ok; await has_mode 1920x1080 50; cp state/settings.json went_back.json
    # With no pictures coming, too.
    must pause; must set mode 1280x720@50; await has_mode 1280x720 50; asks; must key down; must key ok
    cec_mask 0x0010; must set cec false; cec_mask 0x0000; must set cec true; cec_mask 0x0010
    kill $yagi; wait $yagi`,
  );
  assert.equal(code, 0, stdout + stderr);
  assert.match(stdout, /has no mode 800x600/);
  assert.doesNotMatch(stdout, /Gone/);
  const modeIn = (name) => JSON.parse(Deno.readTextFileSync(`${folder.path}/${name}`)).choices.mode.value;
  assert.deepEqual([modeIn("went_back.json"), modeIn("state/settings.json")], ["800x600", "1280x720@50"]);
});
