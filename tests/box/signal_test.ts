import { broadcastCard, inBox } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("signal", async (context) => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const { code, stderr } = await inBox(
    folder.path,
    `set -e; rig=/sys/module/airwave/parameters
    shows() { for _ in $(seq 300); do grep -qs "$1" "$2" && return; sleep 0.1; done; cat "$2" >&2; exit 1; }
    yagi signal 1 --json >tuned.json

    echo 0 >$rig/on_air; yagi signal 1 >aiming.txt & shows "no lock" aiming.txt
    echo 1 >$rig/on_air; shows "BER before" aiming.txt
    dmesg -C; yagi signal --json >watched.json; dmesg >watched.log
    mkdir -p /dev/pts; mount -t devpts devpts /dev/pts
    TERM=xterm script -qec "yagi signal --adapter 0 --duration 1" /dev/null >terminal.txt
    yagi signal | head -n 12 >/dev/null
    echo 1 >$rig/legacy_stats; yagi signal --adapter 0 --json >legacy.json; shows "own units" aiming.txt
    kill $!; wait $!

    for part in tuner demod bridge; do insmod $BOX/dvb-vidtv-$part.ko; done
    yagi signal 1 --adapter 2 --json >vidtv.json`,
    { seconds: 200 },
  );
  assert.equal(code, 0, stderr);
  const text = (name) => Deno.readTextFileSync(`${folder.path}/${name}`);
  const figures = (name) =>
    JSON.parse(text(name)).map((each) =>
      ["adapter", "locked", "strengthDbm", "strengthPercent", "cnrDb", "ber"].map((key) => each[key])
    );
  const KNOWN = [0, true, -48.5, null, 27.25, 1e-4];

  await context.test("gives the rig's figures for a channel", () =>
    assert.deepEqual(figures("tuned.json"), [KNOWN]));
  await context.test("watches a tuner that another program holds, without touching it", () => {
    assert.deepEqual(figures("watched.json"), [KNOWN, [1, false, -92, null, null, null]]);
    assert.doesNotMatch(text("watched.log"), /airwave/);
  });
  await context.test("lists abilities, and keeps trying until the aerial is aimed", () => {
    assert.match(
      text("aiming.txt"),
      /^Tuner 0: Airwave\n +Systems +DVBT DVBT2 .*\n +Frequencies +40 MHz to 2150 MHz\n/,
    );
    assert.match(
      text("aiming.txt"),
      /no lock, strength -92 dBm\n[^]*locked \(signal carrier viterbi sync\), strength -48.5 dBm, CNR 27.25 dB, BER before 1.0e-4, BER after 0, PER 0\n/,
    );
  });
  await context.test("redraws bars on a terminal", () => {
    assert.ok(text("terminal.txt").includes("\x1b[4A"));
    assert.match(text("terminal.txt"), /CNR +█+░+ +27.25 dB/);
  });
  await context.test("gives an old driver's figures no unit", () => {
    assert.deepEqual(figures("legacy.json"), [[0, true, null, 75, null, null]]);
    assert.match(
      text("aiming.txt"),
      /strength 75%; in the driver's own units: SNR 32768, BER 0, uncorrected blocks 0\n/,
    );
  });
  await context.test("works on the kernel's vidtv", () => {
    const [[adapter, locked, strengthDbm, , cnrDb]] = figures("vidtv.json");
    assert.deepEqual([adapter, locked], [2, true]);
    assert.ok(strengthDbm < 0 && cnrDb > 0, text("vidtv.json"));
  });
});
