// FFmpeg's v4l2m2m decoders on the rig's models of bcm2835-codec, meson-vdec and rkvdec.
import { assertMovesInSync, broadcastCard, inBox, SOUND, witnessReports } from "../support/box.ts";
import { ffprobe, scratchFolder } from "../support/programs.ts";
import { assert, assertTiming, markRealTime, test } from "../support/test.ts";

const HELPERS = `vpu=/sys/module/vpu/parameters
  trap 'cat log >&2' EXIT
  start() { "$@" ${SOUND} 2>log & yagi=$!; playing log; }
  route() { ctl status | grep -oP '"decoder":"\\K\\w+'; }
  # within SECONDS COMMAND...: waits until the command succeeds.
  within() { local end=$((SECONDS + $1)); until "\${@:2}"; do [ $SECONDS -lt $end ] || { echo "Timed out: $*" >&2; exit 1; }; sleep 0.2; done; }
  is_route() { [ "$(route)" = $1 ]; }
  is_playing() { ctl status | grep -q '"state":"play".*"name":"Card '$1; }
  show() { ctl channel $1 >/dev/null; within 10 is_playing $1; }
  note() { echo "note $1 \${*:2}"; }`;

async function runBox(box, cards, script, { kernel = [], seconds = 60 } = {}) {
  const folder = scratchFolder();
  for (const card of cards) await broadcastCard(folder.path, card);
  // One tuner, so that no other channel is pre-tuned.
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, "adapter = 0\nmargin_before_minutes = 0\n");
  const result = await inBox(folder.path, `${HELPERS}\n${script}`, { box, kernel, seconds });
  const notes = {};
  for (const [, name, value] of result.stdout.matchAll(/^note (\S+) (.*)$/gm)) {
    (notes[name] ??= []).push(value);
  }
  return {
    ...result,
    ...folder,
    notes,
    reports: witnessReports(result),
    [Symbol.dispose]: folder[Symbol.dispose],
  };
}

/** Notes what is held after each of three rounds of the channels. */
const rounds = (...cards) =>
  `for round in 1 2 3; do
    for card in ${cards.join(" ")}; do show $card; note routes $(route); done
    note held $(ls -l /proc/$yagi/fd | grep -c /dev/video) $(grep -c /dev/video /proc/$yagi/maps)
  done`;

test("a Pi 4 plays 1080i through v4l2m2m, and changes channel without a leak", async () => {
  markRealTime("wants 99% of the pictures");
  using run = await runBox(
    "pi4",
    ["1080i", "576i", "720p"],
    `start yagi 1080i; witness 2 >/dev/null; before=$(<$vpu/pictures)
    witness 8; note route $(route); note decoded $(($(<$vpu/pictures) - before))
    ${rounds("720p", "576i", "1080i")}
    note streams $(<$vpu/streams)`,
  );
  const [report] = run.reports;
  console.log(JSON.stringify(report));
  assert.deepEqual(run.notes.route, ["v4l2m2m"]);
  assert.deepEqual(run.notes.routes, Array(3).fill(["v4l2m2m", "software", "v4l2m2m"]).flat());
  // One descriptor, with 16 buffers for packets and 28 for pictures.
  assert.deepEqual(run.notes.held, Array(3).fill("1 44"));
  assert.deepEqual(run.notes.streams, ["7"], "the decoder is opened once for each H.264 channel");
  assertTiming(run.notes.decoded[0] >= 190, run.stdout);
  assertMovesInSync(report, "1080i", 8);
  assertTiming(report.pictures >= 0.99 * (report.pictures + report.skipped), JSON.stringify(report));
});

test("Amlogic decodes MPEG-2 in 8 buffers, and H.264 with 1088 lines and deep reordering", async () => {
  markRealTime("counts pictures and measures lip sync");
  using run = await runBox(
    "amlogic",
    ["576i", "1080i"],
    `start yagi 576i; witness 3
    echo 1 >$vpu/uncropped; echo 8 >$vpu/reorder_frames; show 1080i; witness 3
    echo 0 >$vpu/reorder_frames; ${rounds("576i", "1080i")}`,
  );
  assert.deepEqual(run.notes.routes, Array(6).fill("v4l2m2m"));
  // 24 pictures of two planes each.
  assert.deepEqual(run.notes.held, Array(3).fill("1 64"));
  assert.match(run.stderr, /: 1920x1080 as/);
  assert.doesNotMatch(run.stderr, /1088|in software/);
  run.reports.forEach((report, index) => assertMovesInSync(report, ["576i", "1080i"][index], 3));
});

test("Rockchip's stateless decoder is passed over, and trying it again costs no picture", async () => {
  markRealTime("counts skipped pictures");
  using run = await runBox(
    "rockchip",
    ["576i"],
    // A change of the devices makes Yagi try at once.
    `start yagi 576i; (sleep 1; mknod /dev/video9 c 1 3) & witness 4; note route $(route); ctl status`,
  );
  assert.deepEqual(run.notes.route, ["software"]);
  assert.equal(run.stderr.match(/in software \(v4l2m2m: cannot open/g).length, 1);
  assertMovesInSync(run.reports[0], "576i", 4);
  assertTiming(run.reports[0].skipped < 4, `an open group's leading frames are 4 pictures: ${run.stdout}`);
});

test("a decoder whose node comes late, and its permissions later, is taken while the channel plays", async () => {
  markRealTime("counts pictures and measures lip sync");
  using run = await runBox(
    "pi4",
    ["720p"],
    `start setpriv --bounding-set -dac_override yagi 720p; note route $(route)
    kill -STOP $yagi; echo 1 >$vpu/present; chmod 000 /dev/video10; kill -CONT $yagi
    witness 2.5 >/dev/null; note route $(route)
    chmod 600 /dev/video10; within 5 is_route v4l2m2m; witness 1 >/dev/null; witness 2; note route $(route)`,
    { kernel: ["vpu.present=0"] },
  );
  assert.deepEqual(run.notes.route, ["software", "software", "v4l2m2m"]);
  assertMovesInSync(run.reports[0], "720p", 2);
});

const STALLS = [
  ["a Pi's decoder that stalls", "pi4", "720p", []],
  ["Amlogic's decoder that stalls", "amlogic", "576i", []],
  ["a driver that blocks for good", "pi4", "1080i", ["vpu.wedged=1"]],
];
for (const [fault, box, card, kernel] of STALLS) {
  test(`${fault} gives way to software within 15 s, and a timer's recording is whole`, async () => {
    markRealTime("times the recovery");
    using run = await runBox(
      box,
      [card],
      `start yagi ${card}; ctl timer add ${card} now 1h Film >/dev/null; within 10 grep -q "Recording to" log
      has_worked() { [ $(<$vpu/pictures) -gt 110 ]; }; within 10 has_worked; note route $(route)
      now() { echo \${EPOCHREALTIME%???} | tr -d .; }
      echo 0 >$vpu/stall_after; stalled=$(now)
      # Software first catches up with the sound.
      within 16 is_route software; witness 1.5 >/dev/null; witness 2; note ms $stalled $(now)
      ctl quit >/dev/null; wait $yagi`,
      { kernel },
    );
    const [[fromMs, toMs], [report]] = [run.notes.ms[0].split(" "), run.reports];
    const movingMs = toMs - fromMs - 2000 + report.moving_ms;
    console.log(`Software pictures after ${movingMs} ms`);
    assert.deepEqual(run.notes.route, ["v4l2m2m"]);
    assertTiming(report.pictures > 20 && movingMs < 15_000, run.stdout + run.stderr);

    const film = `${run.path}/state/recordings/Film`;
    const parts = [...Deno.readDirSync(film)];
    assert.equal(parts.length, 1);
    const { packets } = await ffprobe(
      `${film}/${parts[0].name}/00001.ts`,
      "-select_streams v -show_entries packet=dts",
    );
    const steps = new Set(packets.slice(1).map(({ dts }, index) => dts - packets[index].dts));
    assert.deepEqual([...steps], [card === "720p" ? 1800 : 3600], "no frame is missing");
    assert.ok((packets.at(-1).dts - packets[0].dts) / 90 > toMs - fromMs - 500);
  });
}

test("a decoder that hung the kiosk's player is not chosen by the next one", async () => {
  // Progressive pictures are the decoder's own buffers, so the display thread blocks too when it gives one back.
  using run = await runBox(
    "pi4",
    ["720p"],
    `start yagi --kiosk 720p; note route $(route); echo 0 >$vpu/stall_after
    within 30 grep -q "The player hung" log; note streams $(<$vpu/streams)
    plays_again() { [ $(grep -c ^Playing log) = 2 ]; }; within 10 plays_again
    witness 1; note route $(route); note streams $(<$vpu/streams)`,
    { kernel: ["vpu.wedged=1"] },
  );
  assert.deepEqual([run.notes.route, run.notes.streams], [["v4l2m2m", "software"], ["1", "1"]]);
  assert.match(run.stderr, /starting it again[^]*in software \(v4l2m2m: it hung\)/);
  assert.ok(run.reports[0].pictures > 20, run.stdout);
});
