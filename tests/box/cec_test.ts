// HDMI-CEC on vivid, with v4l-utils as the television and as the judge.
import { broadcast, inBox, SOUND, testCard } from "../support/box.ts";
import { TELEVISION } from "../support/cec.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const HELPERS = String.raw`${TELEVISION}
  start() { yagi --kiosk --hwdec off ${SOUND} "$@" 2>>log & kiosk=$!; }
  finish() { kill $kiosk; wait $kiosk; }
  # The kernel's answer queues behind all that Yagi has sent.
  part() { claim | grep -q 0x0010 && tv -t4 --give-osd-name && heard "40 47"; echo "#$1" >>bus; }
  tv_is() { await "grep 'Changing state' follower | tail -1 | grep -q 'to $1'"; }
  heard() { await "tac bus | sed '/^#/q' | grep -q '^$1'"; }
  status() { await "ctl status | grep -q '$1'"; }
  claim() { cec-ctl -d1 2>&1 | grep -E "Logical Address Mask|OSD Name|Vendor ID" | tr -s ' \t\n' ' '; }
  trap 'cat log bus >&2' EXIT`;

/** Gives what Yagi sent in each part of the script, and what the script printed as "name: value". */
async function onCable(script, seconds = 100) {
  using folder = scratchFolder();
  const card = await testCard("576i");
  await broadcast(folder.path, "One", 474_000_000, card);
  await broadcast(folder.path, "Two", 482_000_000, card);
  const { code, stdout, stderr } = await inBox(folder.path, `${HELPERS}\n${script}`, { seconds });
  assert.equal(code, 0, stdout + stderr);
  const sent = Object.fromEntries(
    Deno.readTextFileSync(`${folder.path}/bus`).split("#").slice(1).map((part) => part.trim().split("\n"))
      .map(([name, ...messages]) => [name, messages.filter((each) => /^[4f]. (?!47)/.test(each))]),
  );
  return { sent, stdout, stderr };
}

const takesTv = (message) => /^.. (04|82)/.test(message);

test("a kiosk wakes the television, takes its keys and shares its standby", async () => {
  const { sent, stdout, stderr } = await onCable(String.raw`
    start; playing log
    part late; television --standby; heard "4f 82"; tv_is on
    part key; tv_key channel-up; status '"name":"Two"'
    part off; ctl key power >/dev/null; heard "40 36"; tv_is standby
    part on; ctl key ok >/dev/null; heard "4f 82"; tv_is on; status '"state":"play"'
    part follow; tv -t15 --standby; status '"state":"stop"'
    tv_key power-off-function; tv_key stop; tv -t4 --give-device-power-status; heard "40 90"
    part path; tv --set-stream-path phys-addr=1.0.0.0; heard "4f 82"; status '"state":"play"'
    part away; tv --active-source phys-addr=0.0.0.0; await "grep -q :false state/cec.json"
    ctl standby >/dev/null; tv -t4 --give-device-power-status; heard "40 90 01"
    part back; tv --routing-change orig-phys-addr=0.0.0.0,new-phys-addr=1.0.0.0; await "grep -q :true state/cec.json"
    heard "40 8e"
    part crash; kill -KILL $(grep -ls "^PPid:.$kiosk$" /proc/[0-9]*/status | cut -d/ -f3)
    heard "40 8c"; tv --request-active-source; heard "40 8e"
    part replug; cable 0; cable 1; heard "4f 84"; await "tv -t4 --give-device-power-status; tail -1 bus | grep -q '^40 90'"
    part end; finish; heard "40 9d"; echo "left:$(claim)"`);
  assert.deepEqual(sent.late.filter(takesTv).slice(0, 2), ["40 04", "4f 82 10 00"]);
  assert.ok(sent.off.includes("40 36"));
  assert.deepEqual(sent.on.filter(takesTv).slice(0, 2), ["40 04", "4f 82 10 00"]);
  assert.deepEqual(sent.follow.filter((each) => /^40 (04|36|90)/.test(each)), ["40 90 01"]);
  assert.deepEqual(sent.path.filter(takesTv), ["4f 82 10 00"]);
  assert.ok(!sent.away.includes("40 36"));
  // Its one Active Source is the answer to the television's question.
  assert.deepEqual(sent.crash.filter(takesTv), ["4f 82 10 00"]);
  assert.deepEqual(sent.replug.filter(takesTv), []);
  assert.match(stdout, /^left: Logical Address Mask : 0x0000 .*OSD Name : '' $/m);
  assert.match(stderr, /HDMI-CEC on \/dev\/cec1, at 1\.0\.0\.0/);
});

test("another program's claim is left alone, and an LG is answered as one of its own", async () => {
  const { sent, stdout } = await onCable(String.raw`
    VENDOR=0x00e091; television -i all,0x89; heard "0f 87"
    part headless; yagi --display none --audio-device none --duration 1.5 One 2>/dev/null
    part set_up; cec-ctl -d1 --playback -o Other >/dev/null
    part other; start; await grep -q another.program log; echo "before:$(claim)"
    part free; cec-ctl -d1 --clear >/dev/null; heard "4f 87 00 e0 91"; echo "after:$(claim)"
    await "tv -t4 --give-device-power-status; tail -1 bus | grep -q '^40 90'"
    part greeting; tv -t4 --custom-command cmd=0x89,payload=0x01; heard "40 89"
    part detached; ctl detach >/dev/null; await "claim | grep -q 0x0000"
    part unplugged; ctl attach >/dev/null; heard "4f 84"
    echo vivid.0 >/sys/bus/platform/drivers/vivid/unbind
    await "! ls -l /proc/$(grep -ls "^PPid:.$kiosk$" /proc/[0-9]*/status | cut -d/ -f3)/fd | grep /dev/cec"
    finish`);
  assert.deepEqual(sent.headless, []);
  assert.ok(!sent.detached.includes("40 9d 10 00"));
  assert.match(stdout, /^before: .*'Other'/m);
  assert.deepEqual(sent.other.filter(takesTv), []);
  assert.match(stdout, /^after: .*0x00e091.*'Yagi'/m);
  assert.deepEqual(sent.greeting.filter((each) => each.startsWith("40 89")), ["40 89 02 05"]);
});

// YAGI_CEC_TESTS=all runs every test, which takes minutes: each silence that is due costs seconds.
const FEATURES = [
  "core",
  "power-status",
  "system-information",
  "device-menu-control",
  "deck-control",
  "routing-control",
];

test("a television that was off at the start is woken, and cec-compliance finds no fault", async () => {
  const isAll = Deno.env.get("YAGI_CEC_TESTS") === "all";
  const tests = isAll ? "" : FEATURES.map((each) => `--test-${each}`).join(" ");
  const { stdout } = await onCable(
    `television; echo off >/sys/class/drm/card0-Virtual-1/status; start; heard "40 04"
    echo on >/sys/class/drm/card0-Virtual-1/status; await grep -q ^Display log
    cec-compliance -d0 -s -r4 -t 6 ${tests}; finish`,
    isAll ? 300 : 100,
  );
  console.log(isAll ? stdout : stdout.trim().split("\n").at(-1));
  const [, total, failed, warnings] = /^Total .*: (\d+), Succeeded: \d+, Failed: (\d+), Warnings: (\d+)/m
    .exec(stdout);
  assert.ok(total >= 20 && failed === "0" && warnings === "0", stdout);
  // It passes a device that knows nothing of a feature.
  for (const name of ["Give Device Power Status", "Menu Request", "Give Deck Status"]) {
    assert.match(stdout, new RegExp(`${name}: OK$`, "m"));
  }
});
