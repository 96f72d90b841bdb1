import { multiplexBytes, nit } from "../scan/network.ts";
import { broadcast, inBox, testCard } from "../support/box.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";

const packet = (pid) => concat([0x47, pid >> 8, pid & 0xff, 0x10], new Uint8Array(184));
const VIDEO = packet(0x200);

/** Service n has its PMT on PID 0xff + n, and its video on 0x1ff + n. */
function multiplex(id, names) {
  const tables = multiplexBytes(id, names.map((name, index) => [index + 1, name]), nit([[id]]));
  return concat(
    tables,
    ...names.map((_, index) => packet(0x200 + index)),
    ...Array(1000).fill(packet(0x1fff)),
  );
}

test("the habits of real drivers", async (context) => {
  using folder = scratchFolder();
  const lines = "DELIVERY_SYSTEM = DVBT\n\tSERVICE_ID = 1";
  await broadcast(folder.path, "Card", 498e6, await testCard("576i"), lines);
  const AIR = {
    474e6: multiplex(1, ["One"]),
    482e6: multiplex(2, ["Two"]),
    490e6: multiplex(3, [..."ABCDEFGHI"]),
    // A PAT each second: 22 of them would take longer than the scene waits.
    506e6: concat(
      multiplex(4, ["Rare"]).subarray(0, 188 * 4),
      new Uint8Array(188 * 16_000).map((_, at) => VIDEO[at % 188]),
    ),
    1_250_000: multiplex(11, ["Low"]),
    1_450_000: multiplex(12, ["High"]),
  };
  for (const [frequency, bytes] of Object.entries(AIR)) {
    await Deno.writeFile(`${folder.path}/air/${frequency}.ts`, bytes);
  }
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `rig() { echo $2 >/sys/module/airwave/parameters/$1; }
    play() { yagi Card --display none --audio-device none --duration 0.2 --json "$@"; }
    rig no_firmware 1; rig asleep_errno 11
    play --adapter 0 2>firmware.txt
    yagi doctor --json >doctor.json
    rig no_firmware 0; rig asleep_errno 0
    rig pid_filter 8; play >filtered.json 2>filtered.txt; rig pid_filter 0
    ${Deno.execPath()} run -A --no-check --no-config ${ROOT}/tests/tuner/habits_in_box.ts`,
    { seconds: 150 },
  );
  assert.equal(code, 0, stderr);
  const scenes = JSON.parse(stdout);
  const text = (name) => Deno.readTextFileSync(`${folder.path}/${name}`);
  const logged = (scene, start) => scenes[scene].log.filter((line) => line.startsWith(start));

  await context.test("missing firmware is named, and another tuner is used", () => {
    assert.match(scenes.firmware.result[0], /^no-firmware: Tuner 0 \(Airwave\) does not start/);
    assert.equal(scenes.firmware.result[1], 1);
    assert.match(text("firmware.txt"), /lack of firmware/);
    const [broken, asleep] = JSON.parse(text("doctor.json")).findings
      .filter(({ subject }) => subject.endsWith("frontend0"));
    assert.match(broken.summary, /lack of firmware/);
    assert.match(broken.remedy, /\/lib\/firmware/);
    assert.equal(asleep.status, "ok");
  });
  await context.test("other errors are taken neither for missing firmware nor for another program", () => {
    assert.equal(scenes.errorUntilTuned.result, 11);
    assert.match(scenes.openFails.result, /^no-device: .*Input\/output error.*dmesg/);
  });
  await context.test("a scan waits for a slow lock, and longer after a table or a brief carrier", () =>
    assert.deepEqual(scenes.slowLock.result, [["One 1"], ["Two 1"], ["One 1"]]));
  await context.test("a driver that answers nothing without lock is still there after an empty channel", () => {
    const [empty, ...rest] = scenes.tpsNeedsLock.result;
    assert.match(empty, /^no-signal/);
    assert.deepEqual(rest, [8, 27.25]);
  });
  await context.test("a hardware PID filter passes the tables and each subscriber's service", () => {
    assert.deepEqual(scenes.pidFilter.result, [["Two 1"], true, true]);
    assert.ok(JSON.parse(text("filtered.json")).video.decoded > 0);
    assert.match(text("filtered.txt"), /passes only a few streams/);
  });
  await context.test("PATs alone need not fill a USB buffer", () => assert.equal(scenes.rarePat.result, 4));
  await context.test("a tuner that has never seen a signal may lack its firmware", () =>
    assert.deepEqual(scenes.neverAnySignal.result.map((text) => /^no-signal.*firmware/.test(text)), [
      true,
      false,
    ]));
  await context.test("the multiplex is checked again after a reset", () => {
    assert.equal(scenes.otherAfterReset.result, undefined);
    assert.equal(logged("otherAfterReset", "diseqc").length, 4);
  });
  await context.test("two tuners' Unicable commands do not collide", () => {
    assert.deepEqual([scenes.collision.result, logged("collision", "collision")], [[11, 12], []]);
  });
  await context.test("a lost command is repeated, and no packet of the wrong multiplex is passed on", () => {
    assert.deepEqual(scenes.lostUnicableCommand.result, [11, 12]);
    assert.equal(logged("lostUnicableCommand", "diseqc").length, 3);
    assert.equal(scenes.lostSwitchCommand.result, 11);
    assert.equal(logged("lostSwitchCommand", "diseqc").length, 2);
  });
  await context.test("a stale id costs nothing, and another multiplex is named", () => {
    const { result, notices } = scenes.staleIds;
    assert.deepEqual([result, notices, logged("staleIds", "tune").length], [11, [], 1]);
    assert.match(scenes.otherMultiplex.notices[0], /474 MHz has the id 1, and the channel list says 77/);
  });
  await context.test("damaged packets without a total are counted", () =>
    assert.equal(scenes.noBlockTotal.result, 7));
  await context.test("libdvbv5 chooses no LNB for ISDB-S, and need not know a system", () => {
    const tunes = logged("isdbsTwice", "tune").map((line) => line.split(" ").slice(1, 3).join(" "));
    assert.deepEqual(tunes, [
      "system=9 frequency=1250000",
      "system=9 frequency=1450000",
      "system=4 frequency=1250000",
    ]);
  });
  await context.test("libdvbv5 cannot read a DiSEqC reply, which is why an ioctl does", () =>
    assert.ok(scenes.libraryReply.result < 0));
});
