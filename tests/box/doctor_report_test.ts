// `doctor --test` and `--report` on models of real boxes.
import { inBox, SOUND } from "../support/box.ts";
import { privateEdid } from "../support/private_edid.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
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

test("on pi4, V4L2 is right and copied, a stall is reported, and a running Yagi keeps its decoder", async () => {
  using folder = scratchFolder();
  await ffmpeg(
    `-f lavfi -i testsrc2=s=320x180:r=25:d=120 -c:v libx264 -preset ultrafast -g 25 ${folder.path}/small.ts`,
  );
  const result = await inBox(
    folder.path,
    `yagi doctor --test --json ${SOUND} >healthy.json
    echo 25 >/sys/module/vpu/parameters/stall_after
    yagi doctor --test --json ${SOUND} >stalled.json
    echo -1 >/sys/module/vpu/parameters/stall_after
    modprobe vivid node_types=0x101 num_inputs=1 input_types=3 num_outputs=1 output_types=1
    yagi small.ts ${SOUND} 2>log & playing log
    yagi doctor --test --json --report report ${SOUND} >beside.json
    ctl status >after.json; ctl quit >/dev/null; wait; echo $SECONDS`,
    { box: "pi4", seconds: 120 },
  );
  const { text, findings, routes } = reader(folder, result);
  const [healthy, stalled, beside] = ["healthy.json", "stalled.json", "beside.json"].map(routes);
  assert.match(healthy["v4l2m2m, h264-1080i"], /: picture right, copied, [\d.]+ × real time/);
  assert.match(healthy["v4l2m2m, hevc-1080p"], /^ok: not used/);
  assert.match(stalled["v4l2m2m, h264-1080i"], /^(warning: given up for software|fault: hung)/);
  assert.match(stalled["software, h264-1080i"], /: picture right/);
  assert.match(beside["v4l2m2m, h264-1080i"], /^warning: not tested/);
  assert.match(beside["software, h264-1080i"], /^ok: picture right, copied, speed not measured/);
  const { state, decoder } = JSON.parse(text("after.json"));
  assert.deepEqual([state, decoder], ["play", "v4l2m2m"]);
  assert.doesNotMatch(text("log"), /Cannot|in software/);
  assert.deepEqual(findings("beside.json", "cec").map(({ facts }) => facts.driver), ["vivid", "vivid"]);
  for (
    const pattern of [
      /^Board: .*raspberrypi/m,
      /^decoder = "v4l2m2m"/m,
      /^video\d+: .*bcm2835-codec/m,
      /Z Playing /,
    ]
  ) {
    assert.match(text("report"), pattern);
  }
});
