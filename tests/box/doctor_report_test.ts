// `doctor --test` and `--report` on models of real boxes.
import { broadcastCard, inBox, SOUND } from "../support/box.ts";
import { privateEdid } from "../support/private_edid.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

function reader(folder, result) {
  assert.equal(result.code, 0, result.stdout + result.stderr);
  console.log(`${result.stdout.trim()} s in the box`);
  const text = (name) => Deno.readTextFileSync(`${folder.path}/${name}`);
  const findings = (name, group) => JSON.parse(text(name)).findings.filter((each) => each.group === group);
  const routes = (name) =>
    Object.fromEntries(
      findings(name, "routes").map(({ subject, status, summary }) => [subject, `${status}: ${summary}`]),
    );
  return { text, findings, routes };
}

test("on intel, VA-API is right and not copied, and the report has the devices without their secrets", async () => {
  using folder = scratchFolder();
  const result = await inBox(
    folder.path,
    `echo '<3>drm ZQ from a program' >/dev/kmsg
    yagi doctor --test --json --report report ${SOUND} >doctor.json; echo $SECONDS`,
    { box: "intel", edid: privateEdid(), seconds: 90 },
  );
  const { text, routes } = reader(folder, result);
  for (const clip of ["mpeg2-576i", "h264-1080i", "hevc-1080p"]) {
    assert.match(routes("doctor.json")[`vaapi, ${clip}`], /: picture right, not copied, [\d.]+ × real time/);
    assert.match(routes("doctor.json")[`software, ${clip}`], /^ok: picture right, copied/);
  }
  assert.doesNotMatch(text("report"), /ZQ|5a 51|Not read|uml_dir/);
  for (
    const pattern of [
      /^renderD128: driver \S+, bus pci/m,
      /driver i915\n +Connector \d+, HDMI-A-1: connected.*\n +modes: 1920x1080p50 \(preferred\)/,
      /EDID: YAG 1234 "Lounge TV"/,
      /modifier linear: .*NV12/,
      /COLOR_ENCODING = .*\[ITU-R BT.601 YCbCr, /,
      /^Card \d \[Loopback[^]*PCM Rate Shift 100000 = 100000 of 120000/m,
      /^adapter0\/frontend0: .*\n.*DVBT2/m,
      /== Kernel messages ==[^]*\[drm\] Initialized/,
    ]
  ) assert.match(text("report"), pattern);
});

test("on pi4, V4L2 is right and copied, and a stall is reported beside a Yagi that plays on", async () => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const result = await inBox(
    folder.path,
    `yagi doctor --test --json ${SOUND} >healthy.json
    modprobe vivid node_types=0x101 num_inputs=1 input_types=3 num_outputs=1 output_types=1
    yagi 1 ${SOUND} 2>log & playing log
    echo 25 >/sys/module/vpu/parameters/stall_after
    yagi doctor --test --json --report report ${SOUND} >stalled.json
    ctl status >after.json; ctl quit >/dev/null; wait; echo $SECONDS`,
    { box: "pi4", seconds: 120 },
  );
  const { text, findings, routes } = reader(folder, result);
  const [healthy, stalled] = ["healthy.json", "stalled.json"].map(routes);
  assert.match(healthy["v4l2m2m, h264-1080i"], /: picture right, copied, [\d.]+ × real time/);
  assert.match(healthy["v4l2m2m, hevc-1080p"], /^ok: not used/);
  // Which of the two depends on the call that the stall meets.
  assert.match(stalled["v4l2m2m, h264-1080i"], /^(warning: given up for software|fault: hung)/);
  assert.match(stalled["software, h264-1080i"], /^ok: picture right, copied, speed not measured/);
  assert.equal(JSON.parse(text("after.json")).state, "play");
  assert.doesNotMatch(text("log"), /Cannot|is back/);
  assert.deepEqual(findings("stalled.json", "cec").map(({ facts }) => facts.driver), ["vivid", "vivid"]);
  for (
    const pattern of [
      /^Board: .*raspberrypi/m,
      /^state = "play"/m,
      /^video\d+: .*bcm2835-codec/m,
      /^ +ELD = /m,
      /Z Playing Card/,
    ]
  ) {
    assert.match(text("report"), pattern);
  }
});
