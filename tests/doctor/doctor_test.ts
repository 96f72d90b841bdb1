// What holds on any machine. tests/box/doctor_test.ts has the devices.
import { alternatives } from "../../appliance/app/doctor/alternatives.ts";
import { CHECKS } from "../../appliance/app/doctor/checks.ts";
import { runCheck } from "../../appliance/app/doctor/finding.ts";
import { holdersOf } from "../../appliance/app/doctor/holders.ts";
import { mustRun, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const HEADLESS = `display = "none"\naudio_device = "none"\n`;

async function doctor(files, args = ["--json"]) {
  using folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) Deno.writeTextFileSync(`${folder.path}/${name}`, text);
  const result = await yagi(["doctor", "--adapter", "255", ...args], {
    env: { CONFIGURATION_DIRECTORY: folder.path },
  });
  const report = args.includes("--json") ? JSON.parse(result.stdout) : {};
  for (const { status, remedy, subject } of report.findings ?? []) {
    assert.equal(!remedy, status === "ok", subject);
  }
  const find = (ending) => report.findings.find(({ subject }) => subject.endsWith(ending));
  return { ...result, ...report, find };
}

test("a box that needs no device is healthy, and its figures agree with ffmpeg, getconf and df", async () => {
  const settings =
    `${HEADLESS}source = "http://me:secret@127.0.0.1:9/secret"\nrecordings = "/dev/shm/yagi/new"`;
  const { code, ok, find, stdout } = await doctor({ "yagi.toml": settings });
  assert.deepEqual([code, ok, find("/dev/dvb").status], [0, true, "warning"]);
  assert.doesNotMatch(stdout, /secret/);
  const versions = (await mustRun("ffmpeg", ["-version"])).stdout.replaceAll(" ", "");
  for (const name of ["libavutil", "libavcodec", "libavfilter", "libswscale", "libswresample"]) {
    assert.ok(versions.includes(`${name}${find(name).facts.version}/`), name);
  }
  assert.equal(
    (await mustRun("getconf", ["GNU_LIBC_VERSION"])).stdout,
    `glibc ${find("libc").facts.version}\n`,
  );
  assert.deepEqual(find("video").facts, { present: ["mpeg2video", "h264", "hevc", "mpeg4"], missing: [] });
  const free = Number(/\d+/.exec((await mustRun("df", ["-B1", "--output=avail", "/dev/shm"])).stdout));
  assert.ok(Math.abs(find("recordings").facts.freeBytes / free - 1) < 0.1);
});

test("bad settings and a bad list are faults, and hide nothing else", async () => {
  const { code, ok, find, findings } = await doctor({
    "yagi.toml": `\ndisplai = "kms"`,
    "channels.conf": "rubbish",
  });
  assert.deepEqual([code, ok], [1, false]);
  assert.match(find("yagi.toml").summary, /:2: there is no setting "displai"/);
  assert.equal(find("yagi.toml").remedy, 'did you mean "display"?');
  assert.deepEqual(["yagi.toml", "channels.conf", "/dev/dvb"].map((name) => find(name).status), [
    "fault",
    "fault",
    "fault",
  ]);
  assert.deepEqual([...new Set(findings.map(({ group }) => group))], Object.keys(CHECKS));
});

test("network channels need no tuner, and poor storage is only a warning", async () => {
  const { code, find } = await doctor({
    "yagi.toml":
      `${HEADLESS}source = "one"\nrecordings = "channels.conf/x"\ntimeshift_dir = "/dev/shm"\ntimeshift_mib = 1000000`,
    "channels.conf": "#EXTM3U\n#EXTINF:-1,One\nudp://127.0.0.1:1234\n",
  });
  assert.deepEqual([code, find("source").summary], [0, "channel 1, One"]);
  assert.match(find("recordings").summary, /channels.conf is not a folder/);
  assert.match(find("timeshift_dir").remedy, /make room for 976.6 GiB/);
});

test("the report gives a remedy under each fault, and the last line says where they are", async () => {
  const { code, stdout, stderr } = await doctor({
    "yagi.toml": `display = "none"\nsource = "Too"`,
    "channels.conf": "#EXTM3U\n#EXTINF:-1,Two\x1b\nudp://127.0.0.1:1234\n",
  }, ["--audio-device", "absent"]);
  assert.match(stdout, /FAULT +source: There is no file or channel "Too"\n +Remedy: did you mean "Two/);
  assert.match(stdout, /FAULT +audio_device "absent": .*\n +Remedy: /);
  assert.ok(!stdout.includes("\x1b"));
  assert.deepEqual([code, stderr], [1, "yagi: 2 faults (settings, sound): the report has the remedies\n"]);
  assert.equal((await yagi(["doctor", "now"])).code, 2);
});

test("a library that cannot be loaded is named with its package, and the others still are checked", async () => {
  using broken = scratchFolder();
  for (const name of ["libdvbv5.so.0", "libasound.so.2"]) {
    Deno.writeTextFileSync(`${broken.path}/${name}`, "");
  }
  const { stdout } = await yagi(["doctor"], { env: { LD_LIBRARY_PATH: broken.path } });
  assert.match(stdout, /FAULT +libdvbv5: .*\n +Remedy: install it with "apt install libdvbv5-0"/);
  assert.match(stdout, /FAULT +libasound: [^]*ok +libavcodec[^]*Storage/);
});

test("a check that throws or never answers keeps what it had found", async () => {
  const first = { status: "ok", subject: "first", summary: "fine" };
  for (
    const [end, pattern] of [[() => Promise.reject(new Error("Broken")), /Broken/], [
      () => new Promise(() => {}),
      /No answer/,
    ]]
  ) {
    const [kept, failed] = await runCheck("group", async function* () {
      yield first;
      await end();
    }, 50);
    assert.deepEqual([kept, failed.status], [first, "fault"]);
    assert.match(failed.summary, pattern);
  }
});

test("one device that works is enough", () => {
  const statuses = (list, needed) =>
    alternatives(list.map((status) => ({ status })), needed).map(({ status }) => status);
  assert.deepEqual(statuses(["fault", "ok"], true), ["warning", "ok"]);
  assert.deepEqual(statuses(["fault", "fault"], true), ["fault", "fault"]);
  assert.deepEqual(statuses(["fault"], false), ["warning"]);
});

test("a process that writes to a file holds it, and one that reads does not", async () => {
  using folder = scratchFolder();
  const path = `${Deno.realPathSync(folder.path)}/device`;
  using _own = Deno.createSync(path);
  const start = async (redirection) => {
    const script = `exec 3${redirection}"$0"; echo; read line`;
    const child = new Deno.Command("sh", { args: ["-c", script, path], stdin: "piped", stdout: "piped" })
      .spawn();
    for await (const _ of child.stdout) break;
    return child;
  };
  const [writer, reader] = [await start("<>"), await start("<")];
  const holders = holdersOf([path]);
  for (const child of [writer, reader]) await child.stdin.close().then(() => child.status);
  assert.deepEqual(holders, [{ pid: writer.pid, name: "sh" }]);
});
