// Faults of the outside world, on a real kernel. Each must end with moving pictures and sound.
import { assertMovesInSync, broadcastCard, inBox, SOUND, testCard, witnessReports } from "../support/box.ts";
import { ffprobe, scratchFolder } from "../support/programs.ts";
import { assert, assertTiming, markRealTime, test } from "../support/test.ts";

const HELPERS = `set -e
  television() { echo $1 >/sys/class/drm/card0-Virtual-1/status; }
  tuner() { echo $2 >/sys/module/airwave/parameters/$1; }
  sound() { echo snd_aloop.0 >/sys/bus/platform/drivers/snd_aloop/$1; }
  start() { yagi --kiosk ${SOUND} "$@" 2>log & kiosk=$!; }
  logged() { for _ in $(seq 200); do grep -qs "$1" log && return; sleep 0.2; done; exit 1; }
  player() { grep -ls "^PPid:.$kiosk$" /proc/[0-9]*/status | cut -d/ -f3; }
  # A fault at boot is logged before Yagi has finished starting, which is not what is timed. The notice comes last.
  shows_notice() { ctl status | grep '"notice":"' && witness 0.05 | grep '"format":"AR24"'; }
  is_recording() { test -s state/recordings/*/*/index; }
  trap 'cat log >&2' EXIT
  back() { witness 4.1; witness 2.1; }`;

/** `faults` names each `back` of the script, which stands where a fault ends. A `sleep` is how long a fault lasts. */
async function survive(faults, script, { withinMs = 3000, restarts = 0 } = {}) {
  const folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const result = await inBox(folder.path, `${HELPERS}\n${script}\nkill $kiosk; wait $kiosk`, {
    seconds: 200,
  });
  const reports = witnessReports(result);
  assert.equal(reports.length, 2 * faults.length);
  faults.forEach((fault, index) => {
    const { moving_ms, first_beep_ms } = reports[2 * index];
    const said = `${fault}: pictures after ${moving_ms} ms, the first beep after ${first_beep_ms} ms`;
    console.log(said);
    // The card beeps once a second.
    assertTiming(moving_ms >= 0 && moving_ms <= withinMs, `${said}\n${result.stderr}`);
    assertTiming(first_beep_ms >= 0 && first_beep_ms <= withinMs + 1000, `${said}\n${result.stderr}`);
    assertMovesInSync(reports[2 * index + 1], fault, 2);
  });
  assert.equal(result.stderr.split("starting it again").length - 1, restarts, result.stderr);
  return { ...result, ...folder, [Symbol.dispose]: folder[Symbol.dispose] };
}

async function recordedSeconds(folder) {
  const [title] = Deno.readDirSync(`${folder}/state/recordings`);
  const [recording] = Deno.readDirSync(`${folder}/state/recordings/${title.name}`);
  const path = `${folder}/state/recordings/${title.name}/${recording.name}/00001.ts`;
  return (await ffprobe(path, "-select_streams v -count_packets -show_streams")).streams[0].nb_read_packets /
    25;
}

test("the television is off at boot, is power-cycled and is swapped, and a recording goes on", async () => {
  markRealTime("times each recovery, then counts pictures");
  using run = await survive(
    ["off at boot", "power cycle", "swap"],
    `television off; start; logged "waiting for the display"; ctl record; began=$SECONDS
    wait_until is_recording; television on; back
    television off; sleep 2; television on; back
    television off; sleep 1; echo 0 >/sys/module/vkms/parameters/television; television on; back
    ctl record; echo recorded $((SECONDS - began))
    ctl pause; television off; sleep 1; television on; witness -1 5 >/dev/null; witness 0.2 paused.ppm >paused.json`,
  );
  assert.match(run.stderr, /1920x1080 at 50 Hz[^]*1024x768/);
  assert.ok(await recordedSeconds(run.path) >= Number(/^recorded (\d+)/m.exec(run.stdout)[1]) - 2);
  const { pictures } = JSON.parse(await Deno.readTextFile(`${run.path}/paused.json`));
  assert.equal(pictures, 1, "a paused picture comes back too");
});

test("the sound card appears late, and goes away", async () => {
  markRealTime("times each recovery, then counts pictures");
  using run = await survive(
    ["late card", "lost card"],
    `sound unbind; start; logged "without sound"; sound bind; back
    sound unbind; sleep 2; sound bind; back`,
  );
  assert.equal(run.stderr.match(/is back/g).length, 2);
});

test("the tuner appears late and is replugged, and a recording goes on", async () => {
  markRealTime("times each recovery, then counts pictures");
  using run = await survive(
    ["late tuner", "replugged tuner"],
    `tuner plugged 0; start; logged "no DVBT tuner"; wait_until shows_notice; tuner plugged 1; back
    ctl record; wait_until is_recording; tuner plugged 0; sleep 1; tuner plugged 1; back; ctl record`,
  );
  assert.ok(await recordedSeconds(run.path) > 4);
});

test("the aerial is missing at boot, and is pulled", async () => {
  markRealTime("times each recovery, then counts pictures");
  using run = await survive(
    ["no aerial at boot", "pulled for 1 s", "pulled for 6 s"],
    `tuner on_air 0; start; logged "no signal"; tuner on_air 1; back
    tuner on_air 0; sleep 1; tuner on_air 1; back
    tuner on_air 0; sleep 6; tuner on_air 1; back`,
  );
  assert.match(run.stderr, /is lost[^]*is back/);
});

test("the network is down at boot, and goes down", async () => {
  markRealTime("times each recovery, then counts pictures");
  const send = `ffmpeg -v quiet -re -stream_loop -1 -i ${await testCard("576i")} -c copy -f mpegts - |
    perl -MIO::Socket::INET -e '$to = pack_sockaddr_in(5004, inet_aton("239.1.2.3"));
      socket $s, AF_INET, SOCK_DGRAM, 0; send $s, $_, 0, $to while read STDIN, $_, 1316'`;
  using run = await survive(
    ["down at boot", "down for 3 s"],
    `up() { ip link set lo up; ip route replace 224.0.0.0/4 dev lo; }
    ip link set lo down; (${send}) >/dev/null 2>&1 &
    start udp://239.1.2.3:5004; logged "yagi: "; wait_until shows_notice; up; back
    ip link set lo down; sleep 3; up; back`,
  );
  assert.match(run.stderr, /check the network/);
});

test("the player is started again after SIGSEGV and SIGSTOP, on a read-only root", async () => {
  markRealTime("times each recovery, then counts pictures");
  // Deno's own handler for stack overflows lets the first SIGSEGV that is only sent go by.
  using run = await survive(
    ["SIGSEGV", "SIGSTOP"],
    `mkfifo /run/lines; cat /run/lines >log &
    unshare -m sh -c 'mount -o remount,bind,ro / && mount -o remount,bind,ro $(stat -c %m .) && ! touch x && exec yagi --kiosk ${SOUND}' 2>/run/lines & kiosk=$!
    shown() { for _ in $(seq 200); do [ $(grep -c ^Display log) = $1 ] && return; sleep 0.2; done; exit 1; }
    shown 1; witness -1 5 >/dev/null; pid=$(player); while kill -SEGV $pid 2>/dev/null; do sleep 0.1; done; shown 2; back
    kill -STOP $(player); shown 3; back`,
    { restarts: 2 },
  );
  assert.match(run.stderr, /Read-only file system[^]*crashed \(SIGSEGV\)[^]*The player hung/);
});
