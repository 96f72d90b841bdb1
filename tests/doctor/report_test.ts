// `doctor --report`. Every planted secret has "ZQ" or "zq" in it, but for those that must be numbers.
import { anonymousBlocks, edidLines } from "../../appliance/app/doctor/bug_report/edid_lines.ts";
import { relevantLines } from "../../appliance/app/doctor/bug_report/kernel_lines.ts";
import { serialNumbers, withoutSecrets } from "../../appliance/app/doctor/bug_report/secrets.ts";
import { describeEld } from "../../appliance/app/doctor/bug_report/sound_lines.ts";
import { inputLines, systemLines } from "../../appliance/app/doctor/bug_report/system_lines.ts";
import { verdictOnAdapter } from "../../appliance/app/doctor/cec.ts";
import { say } from "../../appliance/base/terminal.ts";
import { readLines } from "../../appliance/base/lines.ts";
import { readRecentLog, withRecentLog } from "../../appliance/base/recent_log.ts";
import { redact } from "../../appliance/base/redact.ts";
import fc from "fast-check";
import { privateEdid } from "../support/private_edid.ts";
import { HEADLESS, mustRun, ROOT, scratchFolder, yagi, YAGI_ARGS } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

const CLIP = `${ROOT}/appliance/app/doctor/clips/mpeg2-576i.m2t`;

function plant(root, files) {
  for (const [path, text] of Object.entries(files)) {
    Deno.mkdirSync(`${root}/${path}`.replace(/[^/]*$/, ""), { recursive: true });
    Deno.writeTextFileSync(`${root}/${path}`, text);
  }
  return { CONFIGURATION_DIRECTORY: root, STATE_DIRECTORY: root };
}

async function reportIn(root, env) {
  const result = await yagi(["doctor", "--report", `${root}/report`], { env });
  return { ...result, report: Deno.readTextFileSync(`${root}/report`) };
}

test("the report has the log of a failure, and nothing of the account that failed", async () => {
  using folder = scratchFolder();
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response("", { status: 404, statusText: "No line for ZQpath" }),
  );
  const url = `http://ZQuser:ZQpass@127.0.0.1:${server.addr.port}/live/ZQname/ZQpath/7.ts?token=ZQquery`;
  const env = plant(folder.path, {
    "yagi.toml": `source = "${url}"\nfit = "crop"\naudio_device = "bluealsa:DEV=AA:BB:CC:98:76:54"
      [keys]\nKEY_F1 = "open ${url}"
      [[dish]]\nlatitude = 51.4321\nlongitude = 7.8912\nunicable = "EN50607"\nuser_band = 1\nuser_band_mhz = 1210\npin = 213`,
    "channels.conf":
      `#EXTM3U\n#EXTINF:-1,One\n#EXTVLCOPT:http-user-agent=ZQagent\n${url}\n#EXTINF:-1,Two\nZQ bad line\n`,
  });
  assert.match((await yagi([...HEADLESS, url], { env })).stderr, /\/live\/…\/7\.ts answers 404/);
  const { code, report } = await reportIn(folder.path, env);
  assert.equal(code, 1);
  assert.doesNotMatch(report, /zq|98:76:54|51\.43|7\.89|"pin"/i);
  assert.match(report, /\dZ yagi: http:\/\/… answers 404/);
  assert.match(report, /^fit = "crop"$[^]*^dish = .*"userBand":1/m);
  assert.ok(report.includes(`Linux ${(await mustRun("uname", ["-r"])).stdout.trim()}`));
  const [, version] = /version (\S+)/.exec((await mustRun("ffmpeg", ["-version"])).stdout);
  assert.ok(report.includes(`FFmpeg ${version}\n`) && /^Configuration: .*--enable/m.test(report));
  assert.doesNotMatch(report, /incomplete|Doctor stopped/);
});

test("bad settings are not quoted, and broken libraries cost only their own parts", async () => {
  using folder = scratchFolder();
  const env = plant(folder.path, {
    "yagi.toml": `adapter = "ZQ misplaced"`,
    "channels.conf": "[A]\nFREQUENCY = ZQ\n",
    ...Object.fromEntries([57, 58, 59, 60, 61].map((major) => [`libavutil.so.${major}`, ""])),
  });
  const { code, stdout, report } = await reportIn(folder.path, { ...env, LD_LIBRARY_PATH: folder.path });
  assert.deepEqual([code, /ZQ/.test(stdout), /ZQ/.test(report)], [1, true, false]);
  assert.match(
    report,
    /yagi.toml:1: adapter cannot be[^]*== FFmpeg ==\nNot read: Cannot load[^]*== Recent log ==\nNone/,
  );
  const refused = await yagi(["doctor", "--report", `${folder.path}/absent/report`]);
  assert.deepEqual([refused.code, refused.stdout], [1, ""]);
  assert.match(refused.stderr, /Cannot write .*absent/);
});

test("the board and its input devices are named without their serial numbers", () => {
  using folder = scratchFolder();
  plant(folder.path, {
    "proc/cpuinfo": "CPU part\t: 0xd08\nCPU part\t: 0xd08\nSerial\t\t: 10000000ZQ1\n",
    "proc/cmdline": "root=PARTUUID=ZQ smsc95xx.macaddr=ZQ video=HDMI-A-1:1920x1080@50 wifi_psk=ZQ cma=256M",
    "proc/bus/input/devices":
      'I: Bus=0005 Vendor=0171\nN: Name="Remote ZQ3456"\nP: Phys=ZQ\nS: Sysfs=/ZQ\nU: Uniq=ZQ\nH: Handlers=event3\n',
    "proc/device-tree/model": "Raspberry Pi 4 Model B Rev 1.4\0",
    "sys/class/dmi/id/product_serial": "ZQ9999",
    "sys/bus/usb/devices/1-1/serial": "ZQ3456\n",
  });
  const lines = [...systemLines(folder.path), ...inputLines(folder.path)].join("\n");
  const text = withoutSecrets(lines, serialNumbers(folder.path));
  assert.doesNotMatch(text, /ZQ/);
  assert.match(
    text,
    /Board: Raspberry Pi 4 Model B Rev 1.4\n.*: video=HDMI-A-1:1920x1080@50 cma=256M\nCPU part : 0xd08\nBus=0005/,
  );
  assert.match(text, /Name="Remote …"\n +Handlers=event3/);
});

test("an EDID loses its serial numbers, and edid-decode reads the same abilities from it", async () => {
  const text = edidLines(privateEdid()).join("\n");
  assert.match(
    text,
    /YAG 1234 "Lounge TV", of 2020[^]*VICs: 31 16 19[^]*PCM 2 ch, AC-3 6 ch[^]*2.0.0.0, up to 300 MHz[^]*pq hlg/,
  );
  const dump = Uint8Array.from(
    text.split("edid-decode:")[1].trim().split(/\s+/),
    (pair) => parseInt(pair, 16),
  );
  assert.doesNotMatch(text + new TextDecoder().decode(dump), /ZQ/);
  const decode = async (stdin) => (await mustRun("edid-decode", ["-s"], { stdin })).stdout;
  const [before, after] = [await decode(privateEdid()), await decode(dump)];
  const abilities = (said) =>
    said.split("\n").filter((line) => /VIC|DTD|channels|TMDS|ST2084|Product Name/.test(line));
  assert.ok(abilities(before).length >= 9 && /ZQ123456/.test(before));
  assert.deepEqual(abilities(after), abilities(before));
  assert.doesNotMatch(after, /should be/);
});

test("a damaged EDID or ELD is still described", () => {
  const damage = fc.array(fc.tuple(fc.nat(383), fc.nat(255)), { maxLength: 30 });
  fc.assert(
    fc.property(damage, fc.nat(384), (changes, length) => {
      const edid = privateEdid();
      for (const [at, byte] of changes) edid[at] = byte;
      assert.equal(anonymousBlocks(edid.subarray(0, length)).length, length >> 7);
      assert.match(edidLines(edid.subarray(0, length))[0], /^EDID: /);
      assert.ok(describeEld(edid.subarray(1, length)));
    }),
    { seed: 1, numRuns: 300 },
  );
  const eld = [
    0x10,
    0,
    7,
    0,
    0x62,
    0x10,
    0,
    1,
    ...new TextEncoder().encode("ZQportZQ"),
    0x64,
    0x27,
    0x34,
    0x12,
    84,
    86,
    0x15,
    7,
    80,
  ];
  assert.equal(describeEld(Uint8Array.from(eld)), "YAG 1234 on HDMI, speakers 0x1, AC-3 6 ch");
});

test("only the media drivers' messages are taken from the kernel", () => {
  const records = [
    [6, "Kernel command line: drm.debug=0 psk=ZQ"],
    [6, "usb 1-1: SerialNumber: ZQ"],
    [6, "dvb-usb: MAC address: ZQ"],
    [6, "tveeprom: Hauppauge model 204109, rev B3I6, serial# ZQ"],
    [6, "wlan0: authenticate with ZQ"],
    [30, "systemd[1]: Started drm-ZQ.service"],
    [3, "vc4-drm gpu: [drm] *ERROR* flip_done timed out\n DEVICE=ZQ"],
    [3, "vc4-drm gpu: [drm] *ERROR* flip_done timed out"],
    [4, "si2168 1-0064: Direct firmware load for dvb-demod-si2168-b40-01.fw failed with error -2"],
  ].map(([priority, text], index) => `${priority},${index},${index}000000,-;${text}\n`);
  assert.deepEqual(relevantLines(records), [
    "[7.000] vc4-drm gpu: [drm] *ERROR* flip_done timed out (2 times)",
    "[8.000] si2168 1-0064: Direct firmware load for dvb-demod-si2168-b40-01.fw failed with error -2",
  ]);
});

test("text loses what has the form of a secret, and keeps the rest", () => {
  for (
    const line of [
      "Cannot reach https://zq.example.com/ZQ/ZQ/1.ts (refused)",
      'There is no file or channel "rtsp://a/ZQ ZQ"',
      'There is no file or channel "tv.example.com:8080/ZQ/ZQ/1"',
      "Cannot open 192.0.2.1/ZQ/ZQ/1 or me:ZQ@host or get.php?u=ZQ",
      "Authorization: Basic ZQ",
      "sent Cookie: a=b; c=ZQ",
      "with Bearer ZQ",
      'yagi: /etc/yagi/yagi.toml:3: adapter cannot be "ZQ": write a number',
    ]
  ) assert.doesNotMatch(redact(line), /zq/i, line);
  for (
    const id of ["dc:a6:32:01:02:03", "DC_A6_32_01_02_03", crypto.randomUUID(), "0123456789abcdef".repeat(2)]
  ) {
    assert.equal(redact(`of ${id}.`), "of ….");
  }
  for (
    const line of [
      "i915 0000:00:02.0: [drm] Finished loading DMC firmware i915/kbl_dmc_ver1_04.bin (v1.4)",
      'audio_device "hdmi:CARD=vc4hdmi0,DEV=0": 48000 Hz',
      "modifier 0x700000000000004: NV12 on /dev/dri/card0 at 1920x1080@50",
      "options video=HDMI-A-1:1920x1080@60D",
    ]
  ) assert.equal(redact(line), line);
});

test("the log keeps the last lines of the last runs", async () => {
  using folder = scratchFolder();
  plant(folder.path, { "yagi.log": Array.from({ length: 300 }, (_, index) => `old ${index}\n`).join("") });
  const failing = withRecentLog(
    folder.path,
    () => (say("Opening http://a/ZQ"), Promise.reject(new Error("Broken"))),
  );
  await assert.rejects(failing, /Broken/);
  const lines = (await readRecentLog(folder.path)).map((line) => line.replace(/^\S+Z /, ""));
  assert.deepEqual([lines.length, lines[0], ...lines.slice(-2)], [
    300,
    "old 2",
    "Opening http://…",
    "yagi: Broken",
  ]);
});

test("the log is appended to, and replaced only to cut it down", async () => {
  using folder = scratchFolder();
  const path = `${folder.path}/yagi.log`;
  const seen = [];
  await withRecentLog(folder.path, async () => {
    for (const count of [1, 300, 1]) {
      const last = `batch ${seen.length}`;
      for (let index = 0; index < count; index++) say(index === count - 1 ? last : "more");
      await eventually(async () => (await Deno.readTextFile(path).catch(() => "")).endsWith(`${last}\n`));
      seen.push({
        inode: Deno.statSync(path).ino,
        lines: Deno.readTextFileSync(path).split("\n").length - 1,
      });
    }
  });
  assert.deepEqual(seen.map(({ lines }) => lines), [1, 301, 300]);
  assert.equal(seen[1].inode, seen[0].inode);
});

test("a log whose disk never answers holds up neither playback, nor the exit, nor the report", async () => {
  using folder = scratchFolder();
  await mustRun("mkfifo", [`${folder.path}/yagi.log`, `${folder.path}/yagi.log.new`]);
  const env = plant(folder.path, {});
  const { code, stdout } = await yagi([...HEADLESS, "--json", CLIP], { env });
  assert.deepEqual([code, JSON.parse(stdout).video.decoded], [0, 50]);
  assert.match((await reportIn(folder.path, env)).report, /== Recent log ==\n[^=]*Not read/);
});

test("a CEC adapter that cannot bring keys is a warning", () => {
  const good = {
    canClaim: true,
    hasInputDevice: true,
    physicalAddress: 0x1000,
    claim: null,
    logicalAddresses: [],
  };
  const said = (change) => Object.values(verdictOnAdapter({ ...good, ...change })).join(": ");
  assert.equal(said({}), "ok: at 1.0.0.0, free");
  assert.equal(
    said({ claim: { osdName: "Yagi" }, logicalAddresses: [4] }),
    'ok: at 1.0.0.0, claimed as "Yagi"',
  );
  assert.match(said({ claim: { osdName: "Yagi" } }), /^warning: .*no logical address/);
  assert.match(said({ physicalAddress: null }), /^warning: it sees no television/);
  assert.match(said({ physicalAddress: null, needsPhysicalAddress: true }), /^ok/);
  assert.match(said({ hasInputDevice: false }), /^warning: .*CONFIG_MEDIA_CEC_RC/);
});

test("a kiosk's log has the crash of its player", async () => {
  using folder = scratchFolder();
  const kiosk = new Deno.Command(Deno.execPath(), {
    args: [...YAGI_ARGS, "--kiosk", ...HEADLESS, "--control", "none", CLIP],
    env: plant(folder.path, {}),
    stdout: "null",
    stderr: "piped",
  }).spawn();
  for await (const line of readLines(kiosk.stderr, 1000)) {
    if (line.startsWith("The player crashed")) break;
    if (!line.startsWith("Playing")) continue;
    Deno.kill(parseInt(Deno.readTextFileSync(`/proc/${kiosk.pid}/task/${kiosk.pid}/children`)), "SIGKILL");
  }
  kiosk.kill("SIGTERM");
  await kiosk.output();
  assert.match(
    (await readRecentLog(folder.path)).join("\n"),
    /Z Playing [^]*Z The player crashed \(SIGKILL\)/,
  );
});
