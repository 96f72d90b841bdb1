// Switching the kernel's virtual terminals. They have no picture in the rig, so DRM master stands for the console.
import { unitText } from "../../appliance/app/service/unit.ts";
import { broadcastCard, inBox, SOUND, witnessReports } from "../support/box.ts";
import { ffprobe, scratchFolder } from "../support/programs.ts";
import { INPUT_DEVICES } from "../support/remote.ts";
import { assert, test } from "../support/test.ts";

// The requests are DRM_IOCTL_SET_MASTER, VT_ACTIVATE and VT_WAITACTIVE. `switch_and_take` leaves no time in between.
const FUNCTIONS = String.raw`${INPUT_DEVICES}
  unset DISPLAY WAYLAND_DISPLAY
  soon() { local end=$((SECONDS + $1)); shift; until "$@"; do [ $SECONDS -lt $end ] || return 1; sleep 0.1; done; }
  is_free() { perl -e 'open C, "+<", "/dev/dri/card0" or die; exit !ioctl C, 0x641e, 0'; }
  switch_and_take() { perl -e 'alarm 5; open C, "+<", "/dev/dri/card0" and open T, "<", "/dev/tty0" or die;
    ioctl T, $_, 0 + $ARGV[0] or die for 0x5606, 0x5607; exit !ioctl C, 0x641e, 0' $1; }
  is_held() { grep -q ' y  *[yn] ' /sys/kernel/debug/dri/0/clients; }
  is_grabbed() { perl -e 'open E, "<", $ARGV[0] or die; exit !!ioctl E, 0x40044590, 1' $(ls -v /dev/input/event* | tail -1); }
  is_lent() { ! is_grabbed; }
  note() { local name=$1; shift; "$@" >/dev/null; echo "$name=$?" >>notes; }
  mount -t debugfs none /sys/kernel/debug`;

async function runScript(folder, script) {
  await broadcastCard(folder, "576i");
  const result = await inBox(folder, `${FUNCTIONS}\n${script}`, { seconds: 70 });
  const reports = witnessReports(result);
  const log = `${Deno.readTextFileSync(`${folder}/log`)}${result.stderr}`;
  const notes = Deno.readTextFileSync(`${folder}/notes`).trim().split("\n");
  assert.deepEqual(notes.filter((note) => !note.endsWith("=0")), [], log);
  return { reports, log, notes };
}

test("started on a console, Yagi frees the display before a switch, and a crash leaves no console stuck", async () => {
  using folder = scratchFolder();
  const { reports: [back], log, notes } = await runScript(
    folder.path,
    `plug keyboard 3 1 leftctrl c e m space enter
    setsid --ctty yagi 576i ${SOUND} <>/dev/tty1 2>log & yagi=$!; playing log
    note held soon 5 is_held; note recording ctl record
    kill -TSTP $yagi
    note free-at-the-switch switch_and_take 2
    note keyboard-lent soon 3 is_lent
    size() { cat state/recordings/*/*/00001.ts | wc -c; }; before=$(size 2>/dev/null)
    has_grown() { [ $(size) -gt $((before + 1000000)) ]; }; note recording-goes-on soon 10 has_grown
    note menu ctl key info; note still-free is_free
    note back timeout 5 busybox chvt 1; note taken-back soon 5 is_held; witness -1 5 >/dev/null; witness 2
    press m; is_muted() { ctl status | grep -q '"muted":true'; }; note first-key soon 3 is_muted
    kill -9 $yagi; wait $yagi 2>/dev/null; note after-crash switch_and_take 3; unplug`,
  );
  assert.equal(notes.length, 11);
  assert.ok(back.pictures > 50 && back.beeps >= 1, `${JSON.stringify(back)}\n${log}`);
  assert.doesNotMatch(log, /waiting for the display/);
  const [recording] = (await Array.fromAsync(walk(`${folder.path}/state/recordings`))).filter((path) =>
    path.endsWith(".ts")
  );
  assert.ok((await ffprobe(recording, "-show_streams")).streams.some(({ height }) => height === 576));
});

async function* walk(folder) {
  for await (const { name, isDirectory } of Deno.readDir(folder)) {
    if (isDirectory) yield* walk(`${folder}/${name}`);
    else yield `${folder}/${name}`;
  }
}

test("as a service, Yagi leaves the display to a desktop and to other consoles", async () => {
  using folder = scratchFolder();
  const environment = [...unitText("yagi").matchAll(/^Environment=(.*)$/gm)].map((match) => match[1]).join(
    " ",
  );
  // It has no terminal and may open none. The one capability lets it read the checkout, wherever that is.
  const asService = `setsid setpriv --reuid 65534 --regid 65534 --groups video,audio --no-new-privs \
    --inh-caps +dac_read_search --ambient-caps +dac_read_search \
    env DENO_DIR=$HOME/.cache/deno XDG_CACHE_HOME=/dev/shm STATE_DIRECTORY=/run/yagi ${environment}`;
  const { reports: [back], log, notes } = await runScript(
    folder.path,
    `chgrp video /dev/dri/card0 /dev/dvb/*/*; chgrp audio /dev/snd/*; chmod 660 /dev/dri/card0 /dev/dvb/*/* /dev/snd/*
    install -d -o 65534 /run/yagi
    # What systemd keeps of a display manager that has started, and has not yet opened the card.
    mount -t tmpfs units /etc/systemd/system; touch /etc/systemd/system/lightdm.service
    ln -s lightdm.service /etc/systemd/system/display-manager.service
    mkdir -p /run/systemd/units; ln -s 1 /run/systemd/units/invocation:lightdm.service
    ${asService} yagi --kiosk 576i ${SOUND} 2>log & yagi=$!
    plays() { ctl status 2>/dev/null | grep -q '"state":"play"'; }
    note plays soon 30 plays; note left-to-the-desktop is_free
    # The supervisor looks for the desktop once a second, as the player does, so pictures are watched for that long.
    rm /run/systemd/units/*; note taken-after-the-desktop soon 5 is_held; witness -1 5 >/dev/null; witness 1 >/dev/null
    busybox chvt 2; note freed soon 3 is_free
    player=$(pgrep -P $yagi); kill -9 $player; soon 5 test ! -e /proc/$player
    note restarted soon 30 plays; note still-free is_free
    busybox chvt 1; note taken-back soon 5 is_held; witness -1 5 >/dev/null; witness 2
    kill $yagi; wait $yagi`,
  );
  assert.equal(notes.length, 7);
  assert.ok(back.pictures > 50, `${JSON.stringify(back)}\n${log}`);
});
