// Settings that change the real display and sound card while Yagi plays.
import { inBox, testCard } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("a mode is tried on the display, goes back unless it is kept, and a missing one does not stop the start", async () => {
  using folder = scratchFolder();
  await Deno.copyFile(await testCard("576i"), `${folder.path}/card.m2t`);
  const choices = { mode: { value: "800x600" }, audio_device: { value: "plughw:CARD=Gone,DEV=0" } };
  await Deno.mkdir(`${folder.path}/state`);
  await Deno.writeTextFile(`${folder.path}/state/settings.json`, JSON.stringify({ version: 1, choices }));
  const result = await inBox(
    folder.path,
    `mountpoint -q /sys/kernel/debug || mount -t debugfs none /sys/kernel/debug
    has_mode() { grep -qs "mode: \\"$1\\": $2 " /sys/kernel/debug/dri/*/state; }
    sees() { ctl status | grep -q "$1"; }
    press() { for key; do ctl key $key >/dev/null || exit; done; }
    try_720() { press ok; until sees '"selected":"1280 × 720, 60 Hz"'; do press down; done; press ok
      wait_until has_mode 1280x720 60; wait_until sees '"page":"New picture mode"'; }
    yagi card.m2t 2>log & playing log; wait_until has_mode 1920x1080 50
    ctl show settings >/dev/null; press down ok down
    try_720; press back; wait_until has_mode 1920x1080 50; cp state/settings.json untried.json
    try_720; press down ok back back
    ctl set audio_device plughw:CARD=Loopback,DEV=0 >/dev/null || exit
    wait_until grep -q RUNNING /proc/asound/Loopback/pcm0p/sub0/status
    ctl set audio_channels 6 >/dev/null; wait_until grep -q 'channels: 6' /proc/asound/Loopback/pcm0p/sub0/hw_params
    ctl pause >/dev/null; ctl set mode auto >/dev/null; wait_until has_mode 1920x1080 50
    ctl confirm no >/dev/null; wait_until has_mode 1280x720 60
    kill $!; wait $!; cat log`,
  );
  assert.equal(result.code, 0, result.stdout + result.stderr + await Deno.readTextFile(`${folder.path}/log`));
  assert.match(result.stdout, /has no mode 800x600/);
  assert.doesNotMatch(result.stdout, /Gone/);
  const modeIn = (name) => JSON.parse(Deno.readTextFileSync(`${folder.path}/${name}`)).choices.mode.value;
  assert.deepEqual([modeIn("untried.json"), modeIn("state/settings.json")], ["800x600", "1280x720@60"]);
});
