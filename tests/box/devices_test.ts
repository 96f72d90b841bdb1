import { broadcast, broadcastCard, inBox, readShot, SOUND, testCard } from "../support/box.ts";
import { H264, joinFiles, makeClip } from "../support/clips.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const DEBUGFS =
  "mount -t debugfs none /sys/kernel/debug; state() { cat /sys/kernel/debug/dri/*/state | head -n 400; }";

for (const kernel of [[], ["vkms.scaling=0"]]) {
  test(`a 4:3 picture that follows a 16:9 one stands between black bars ${kernel}`, async () => {
    using folder = scratchFolder();
    const at = (name) => `${folder.path}/${name}`;
    await makeClip(at("a.m2t"), { seconds: 1, rate: 30 });
    await ffmpeg(`-f lavfi -i color=white:s=720x480:r=30:d=20 ${H264} -aspect 4:3 -f mpegts`, at("b.m2t"));
    await joinFiles(at("both.m2t"), [at("a.m2t"), at("b.m2t")]);
    const script =
      `${DEBUGFS}; yagi both.m2t ${SOUND} 2>log & playing log; wait_until grep 720x480 log; witness 2 shot.ppm; cat log >&2; state; kill $!; wait $!`;
    const { code, stdout, stderr } = await inBox(folder.path, script, { kernel });
    assert.equal(code, 0, stderr);
    const pixel = await readShot(at("shot.ppm"));
    assert.deepEqual([236, 244, 1676, 1684].map((x) => pixel(x, 540).every((value) => value > 240)), [
      false,
      true,
      true,
      false,
    ]);
    assert.deepEqual(pixel(10, 10), [0, 0, 0]);
    assert.match(stdout, /mode: "1920x1080": 60 /, "30 pictures a second get 60 Hz");
    assert.match(
      stdout,
      /format=YU12[^]*?color-encoding=ITU-R BT.601 YCbCr\s+color-range=YCbCr limited range/,
    );
  });
}

test("the display is left as it was found, also on SIGINT and SIGTERM", async () => {
  using folder = scratchFolder();
  await Deno.copyFile(await testCard("720p"), `${folder.path}/card.m2t`);
  const { code, stdout } = await inBox(
    folder.path,
    `${DEBUGFS}; set -m
    summary() { state | grep -E 'crtc=|fb=|active=|mode:|color-' | md5sum; }
    summary
    for signal in INT TERM; do
      rm -f log; yagi card.m2t ${SOUND} 2>log & playing log; summary; kill -$signal $!; wait $! || exit; summary
    done`,
  );
  const [before, during, afterInt, , afterTerm] = stdout.split("\n");
  assert.equal(code, 0);
  assert.notEqual(during, before);
  assert.deepEqual([afterInt, afterTerm], [before, before]);
});

test("a busy tuner, a busy display, no signal and missing permissions each give one line and status 1", async () => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  await Deno.writeTextFile(
    `${folder.path}/channels.conf`,
    "[Dead]\nDELIVERY_SYSTEM = DVBT2\nFREQUENCY = 600000000\n",
    { append: true },
  );
  const { stdout } = await inBox(
    folder.path,
    `try() { "$@" 2>&1; echo "status $?"; }
    unprivileged() { setpriv --bounding-set -all --inh-caps -all "$@"; }
    yagi 1 --adapter 0 --audio-device none 2>log & playing log
    try yagi 1 --adapter 0 --display none --audio-device none
    try yagi 1 --audio-device none
    kill $!; wait
    try yagi Dead
    chmod 0 /dev/dri/* /dev/dvb/*/* /dev/snd/*
    try unprivileged yagi 1
    try unprivileged yagi air/474000000.ts
    try unprivileged yagi air/474000000.ts --display none --audio-device hw:0 --duration 2`,
  );
  // The sound card is opened only once playback has begun.
  const lines = stdout.trimEnd().split("\n").filter((line) => !line.startsWith("Playing "));
  const expected = [
    /frontend0.*busy.*stop the program/,
    /card0 is in use.*stop/,
    /no signal at 600 MHz.*aerial/,
    /frontend0: Permission denied.*video group/,
    /card0: Permission denied.*video group/,
    /Permission denied.*audio group/,
  ];
  assert.equal(lines.length, 2 * expected.length, stdout);
  expected.forEach((pattern, index) => {
    assert.match(lines[2 * index], pattern);
    assert.equal(lines[2 * index + 1], "status 1");
  });
});

test("DVB-T2 parameters reach the driver, and the channel is remembered", async () => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const lines = "DELIVERY_SYSTEM = DVBT2\nBANDWIDTH_HZ = 7000000\nMODULATION = QAM/256\nSTREAM_ID = 3";
  await broadcast(folder.path, "Two", 191_500_000, await testCard("576i"), lines);
  await Deno.writeTextFile(`${folder.path}/yagi.toml`, "pretune = false");
  const play = "--display none --audio-device none --duration 0.2";
  const { code, stdout } = await inBox(
    folder.path,
    `yagi two ${play} && yagi ${play} && yagi 1 ${play} && dmesg | grep 'tune system'`,
  );
  const tunes = stdout.trim().split("\n");
  assert.equal(code, 0);
  for (const tune of tunes.slice(0, 2)) {
    assert.match(tune, /system=16 frequency=191500000 .*bandwidth=7000000 modulation=5 .*stream_id=3 /);
  }
  assert.match(tunes[2], /system=3 frequency=474000000 .*bandwidth=8000000 modulation=6 /);
});

test("the demo plays on the screen where there is one", async () => {
  using folder = scratchFolder();
  const { code, stderr } = await inBox(
    folder.path,
    `yagi demo --duration 1 ${SOUND}; ! test -e yagi-demo.png`,
  );
  assert.equal(code, 0);
  assert.match(stderr, /Playing Yagi One[^]*Display \/dev\/dri\/card0/);
});

test("the first picture is timed by a blank of this run, although the display has been used before", async () => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `for _ in 1 2; do yagi 576i --audio-device none --duration 1 --json >stats || exit; done; cat stats`,
  );
  assert.equal(code, 0, stderr);
  assert.ok(JSON.parse(stdout).firstPictureMs > 0, stdout);
});
