// systemd's own parser is the judge.
import { unitText } from "../../appliance/app/service/unit.ts";
import { mustRun, run, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

async function analyze(text, args, env = {}) {
  using scratch = scratchFolder();
  Deno.writeTextFileSync(`${scratch.path}/yagi.service`, text);
  return await run("systemd-analyze", [...args, `${scratch.path}/yagi.service`], { env });
}

/** It exits with 0 after most complaints, and also reports on the machine's other units. */
async function complaintsAbout(text) {
  const { code, stderr } = await analyze(text, ["verify"]);
  return { code, complaints: stderr.split("\n").filter((line) => line.includes("yagi.service")) };
}

/** The unit as systemd has understood it. */
async function dump(text) {
  return (await analyze(text, ["verify"], { SYSTEMD_LOG_LEVEL: "debug" })).stdout;
}

const UNIT = unitText("/bin/true");

test("systemd-analyze verify accepts the unit without a word", async () => {
  assert.deepEqual(await complaintsAbout(UNIT), { code: 0, complaints: [] });
  assert.equal((await complaintsAbout(UNIT.replace("PrivateTmp", "PrivateTemp"))).complaints.length, 1);
});

test("systemd-analyze security rates the unit's exposure at 2.5 or less", async () => {
  const rate = (text) => analyze(text, ["security", "--offline=true", "--threshold=25"]);
  assert.equal((await rate(UNIT)).code, 0);
  assert.notEqual((await rate("[Service]\nExecStart=/bin/true\n")).code, 0);
});

test("the hardening leaves V8, late devices and thread priorities alone", async () => {
  const understood = await dump(UNIT);
  for (
    const line of ["MemoryDenyWriteExecute: no", "PrivateDevices: no", "DevicePolicy: auto", "LimitNICE: 39"]
  ) {
    assert(understood.includes(line), line);
  }
  assert.doesNotMatch(understood, /DeviceAllow|ProtectClock: yes/);
});

test("it starts after the display manager and the boot splash, and needs neither", async () => {
  const understood = await dump(UNIT);
  for (const unit of ["display-manager.service", "plymouth-quit-wait.service"]) {
    const relations = [...understood.matchAll(new RegExp(`^\\s*(\\w+): ${unit} `, "gm"))].map((match) =>
      match[1]
    );
    assert.deepEqual(relations.filter((relation) => relation !== "References"), ["After"], unit);
  }
});

test("a path with spaces, quotes, % or a line break stays one argument", async () => {
  const text = unitText("/bin/true", ["--config", '/a b/100%h/"é"\\n\nUser=root', ";", "$HOME"]);
  assert.deepEqual(await complaintsAbout(text), { code: 0, complaints: [] });
  // The dump quotes as a shell would. $$ becomes $ only at the start of the service.
  const line = /Command Line: (.*)/.exec(await dump(text))[1];
  assert.equal(line, String.raw`/bin/true --kiosk --config "/a b/100%h/\"é\"\\n\nUser=root" ";" "\$\$HOME"`);
});

test("--print gives the unit, with the options' paths made absolute", async () => {
  const { code, stdout } = await yagi([
    "install-service",
    "--print",
    "--channels",
    "my list",
    "--adapter",
    "1",
  ], {
    cwd: "/usr",
  });
  assert.equal(code, 0);
  assert.equal(
    stdout,
    unitText("/usr/local/lib/yagi/start", ["--channels", "/usr/my list", "--adapter", "1"]),
  );
  assert.match(stdout, /^ExecStart=\S+ --kiosk --channels "\/usr\/my list" --adapter 1$/m);
});

test("wrong usage has status 2", async () => {
  for (const args of [["--remove"], ["now"], ["--adapter", "x"]]) {
    assert.equal((await yagi(["install-service", "--print", ...args])).code, 2, args.join(" "));
  }
});

test("the system call filter lets through what raises a thread's priority and drives devices", async () => {
  const calls = new Set();
  async function expand(group) {
    const lines = (await mustRun("systemd-analyze", ["syscall-filter", group])).stdout.split("\n").slice(1);
    for (const name of lines.map((line) => line.trim())) {
      name[0] === "@" ? await expand(name) : calls.add(name);
    }
  }
  for (const group of /^SystemCallFilter=(.*)$/m.exec(UNIT)[1].split(" ")) await expand(group);
  const needed = ["setpriority", "ioctl", "pkey_alloc", "memfd_create", "sync_file_range", "execve"];
  assert.deepEqual(needed.filter((name) => !calls.has(name)), []);
});

test("--serve and --listen go into the unit, which leaves the network and its interfaces in reach", async () => {
  const print = async (...args) => (await yagi(["install-service", "--print", ...args])).stdout;
  assert.match(await print("--listen", ":8080"), /^ExecStart=\S+ --kiosk --listen 0\.0\.0\.0:8080$/m);
  const unit = await print("--serve", "--listen", "[::]:8080");
  assert.match(unit, /^ExecStart=\S+ serve --listen "\[::\]:8080"$/m);
  const runnable = unit.replace(/^ExecStart=\S+/m, "ExecStart=/bin/true");
  assert.deepEqual(await complaintsAbout(runnable), { code: 0, complaints: [] });
  assert.match(await dump(runnable), /PrivateNetwork: no/);
  assert.match(unit, /^RestrictAddressFamilies=.*AF_INET AF_INET6 AF_NETLINK$/m);
});
