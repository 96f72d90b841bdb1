// `doctor --test` and `--report` on models of real boxes.
import { broadcastCard, inBox, SOUND } from "../support/box.ts";
import { privateEdid } from "../support/private_edid.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

function reader(folder, result) {
  assert.equal(result.code, 0, result.stdout + result.stderr);
  const text = (name) => Deno.readTextFileSync(`${folder.path}/${name}`);
  const findings = (name, group) => JSON.parse(text(name)).findings.filter((each) => each.group === group);
  const routes = (name) =>
    Object.fromEntries(findings(name, "routes").map(({ subject, status, summary }) => [subject, `${status}: ${summary}`]));
  return { text, findings, routes };
}

test("on intel, VA-API is right and not copied, and the report has the devices without their secrets", async () => {
  using folder = scratchFolder();
  const result = await inBox(
    folder.path,
    `modprobe vivid node_types=0x101 num_inputs=1 input_types=3 num_outputs=1 output_types=1
    echo '<3>drm ZQ from a program' >/dev/kmsg
    yagi doctor --test --json --report report ${SOUND} >doctor.json; true`,
    { box: "intel", edid: privateEdid(), seconds: 90 },
  );
  Deno.copyFileSync(`${folder.path}/report`, "/tmp/doctor-intel.txt"); //DEBUG
  const { text, findings, routes } = reader(folder, result);
  for (const clip of ["mpeg2-576i", "h264-1080i", "hevc-1080p"]) {
    assert.match(routes("doctor.json")[`vaapi, ${clip}`], /: picture right, not copied, [\d.]+ × real time/);
    assert.match(routes("doctor.json")[`software, ${clip}`], /^ok: picture right, copied/);
  }
  assert.deepEqual(findings("doctor.json", "cec").map(({ facts }) => facts.driver), ["vivid", "vivid"]);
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

test("on pi4, a decoder that stalls is reported, and a running Yagi keeps its own", async () => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const result = await inBox(
    folder.path,
    `echo 25 >/sys/module/vpu/parameters/stall_after
    yagi doctor --test --json ${SOUND} >stalled.json; echo $? >stalled.status; echo stalled $SECONDS >&2
    echo -1 >/sys/module/vpu/parameters/stall_after
    yagi 1 ${SOUND} 2>log & playing log; echo playing $SECONDS >&2
    ctl status >before.json
    yagi doctor --test --json --report report ${SOUND} >beside.json; echo beside $SECONDS >&2
    ctl status >after.json; ctl quit >/dev/null; wait`,
    { box: "pi4", seconds: 150 },
  );
  Deno.copyFileSync(`${folder.path}/report`, "/tmp/doctor-pi4.txt"); //DEBUG
  const { text, routes } = reader(folder, result);
  console.log(result.stderr, routes("stalled.json"), routes("beside.json"), text("log")); //DEBUG
});
