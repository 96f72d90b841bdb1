import { inBox } from "../support/box.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { INPUT_DEVICES } from "../support/remote.ts";
import { assert, test } from "../support/test.ts";

// "overhear" stands for the console and logind: it writes down the codes that go down on the newest device.
const SCRIPT = String.raw`${INPUT_DEVICES}
  unset DISPLAY WAYLAND_DISPLAY
  newest() { ls -v /dev/input/event* | tail -1; }
  overhear() { perl -e '$| = 1; open E, "<", $ARGV[0]; while (sysread E, $e, 24) {
    ($type, $code, $value) = unpack "x16 S S l", $e; print "$code " if $type == 1 && $value == 1 }' $(newest) >$1.overheard & }
  opened() { for _ in $(seq 100); do ls -l /proc/$listener/fd | grep -q "$(newest)$" && break; sleep 0.1; done; sleep 1; }
  part() { sleep 0.5; echo "#$1" >>keys; }
  ls /dev/input >before 2>&1
  # As a user without root's right to every file.
  setpriv --bounding-set -dac_override ${Deno.execPath()} run -A --no-check ${ROOT}/tests/remote/listener.ts yagi.toml >>keys &
  listener=$!
  until grep -qs listening keys; do kill -0 $listener || exit 1; sleep 0.1; done

  part plain; plug_remote; overhear remote; opened; press ok 7 guide back f5 mute red power
  part held; GAP=1.2 press +down -down +ok -ok
  part unplugged; GAP=0.01 press +up; unplug; sleep 1
  part cec; plug cec 30 1 ok previous volumeup; opened; press previous; GAP=1.2 press +volumeup -volumeup; unplug
  part button; plug button 25 0 power; overhear button; sleep 1; press power; unplug
  part keyboard; plug keyboard 3 1 leftctrl c e space enter; overhear keyboard; opened
  press e; GAP=0.6 press +leftctrl c -leftctrl; press space enter; unplug
  part late; kill -STOP $listener; plug_remote late; chmod 0 $(newest); kill -CONT $listener; sleep 3
  press 1; chmod 600 $(newest); opened; press 2
  part end
  kill $listener; wait $listener`;

test("remotes and keyboards, as they come and go", async () => {
  using folder = scratchFolder();
  const read = (name) => Deno.readTextFileSync(`${folder.path}/${name}`).trim();
  Deno.writeTextFileSync(
    `${folder.path}/yagi.toml`,
    '[keys]\nf5 = "skip 30"\nKEY_MUTE = "none"\n398 = "info"',
  );
  const { code, stderr } = await inBox(folder.path, SCRIPT, { seconds: 300 });
  assert.equal(code, 0, stderr);
  const heard = Object.fromEntries(
    read("keys").split("#").map((part) => part.trim().split("\n")).map((
      [name, ...keys],
    ) => [name, keys.join(" ")]),
  );
  assert.doesNotMatch(read("before"), /event/);
  assert.equal(heard.plain, "ok 7 guide back (skip 30) info power");
  assert.equal(read("remote.overheard"), "");
  assert.match(heard.held, /^down( down\*)+ ok$/);
  assert.match(heard.unplugged, /^up( up\*)*$/);
  assert.match(heard.cec, /^last volumeup( volumeup\*)+$/);
  assert.deepEqual([heard.button, read("button.overheard")], ["", "116"]);
  assert.deepEqual([heard.keyboard, read("keyboard.overheard")], ["guide pause ok", "29 46"]);
  assert.equal(heard.late, "2");
  assert.match(stderr, /^Cannot use \/dev\/input\/event\d+ .* "input"\n$/);
});
