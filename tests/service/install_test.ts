// systemd's real programs do the work, on a scratch folder as their root.
import { dirname } from "node:path";
import { installService, removeService } from "../../appliance/app/service/install.ts";
import { Systemd } from "../../appliance/app/service/systemd.ts";
import { FOLDER_LINES, unitText, USER_LINES } from "../../appliance/app/service/unit.ts";
import { mustRun, run } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { namesIn, scratchFolder } from "../tools/scratch.ts";

const asRoot = { skip: Deno.uid() !== 0 };
const OWN_UNIT = "etc/systemd/system/yagi.service";
const COPY = "usr/local/lib/yagi";
const PACKAGE_FILES = {
  "usr/lib/systemd/system/yagi.service": unitText("/usr/bin/yagi"),
  "usr/lib/sysusers.d/yagi.conf": USER_LINES,
  "usr/lib/tmpfiles.d/yagi.conf": FOLDER_LINES,
};

function box(files = {}) {
  const scratch = scratchFolder({
    "etc/passwd": "root:x:0:0::/root:/bin/sh\n",
    "etc/group": "root:x:0:\nvideo:x:44:\n",
    "home/100% mine/start": "#!/bin/sh\necho started",
    "home/100% mine/main.js": "first",
    "home/100% mine/threads/worker.js": "",
    "home/100% mine/cache/code": "",
    "home/deno": "deno",
    ...files,
  });
  const at = (path) => `${scratch.path}/${path}`;
  const systemd = new Systemd(scratch.path);
  const calls = [];
  systemd.notify = (...args) => calls.push(args.join(" "));
  const bundle = { form: "bundle", folder: at("home/100% mine"), deno: at("home/deno") };
  return {
    ...scratch,
    at,
    calls,
    read: (path) => Deno.readTextFileSync(at(path)),
    install: (program = bundle, args = []) => installService(systemd, program, args),
    remove: () => removeService(systemd),
    state: async () => (await run("systemctl", ["--root", scratch.path, "is-enabled", "yagi"])).stdout.trim(),
  };
}

test("makes the user and its folders, enables the unit and starts it", asRoot, async () => {
  using system = box();
  await system.install();
  assert.equal(await system.state(), "enabled");
  assert.deepEqual(system.calls, ["daemon-reload", "restart yagi.service"]);
  const uid = Number(/^yagi:x:(\d+):.*nologin$/m.exec(system.read("etc/passwd"))[1]);
  assert.notEqual(uid, 0);
  const groups = [...system.read("etc/group").matchAll(/^(\w+):.*:yagi$/gm)].map((match) => match[1]);
  assert.deepEqual(groups.sort(), ["audio", "input", "render", "video"]);
  for (const folder of ["var/lib/yagi", "var/cache/yagi"]) {
    assert.equal(Deno.statSync(system.at(folder)).uid, uid);
  }
  assert.match(system.read("etc/yagi/yagi.toml"), /^#audio_device = /m);
});

test("copies a private program to where any user can run it, whatever the umask", asRoot, async () => {
  using system = box();
  await mustRun("chmod", ["-R", "go=", system.at("home")]);
  Deno.chmodSync(system.path, 0o755);
  const umask = Deno.umask(0o077);
  await system.install().finally(() => Deno.umask(umask));
  const command = /^ExecStart=(\S+)/m.exec(system.read(OWN_UNIT))[1];
  const nobody = { uid: 65534, gid: 65534, cwd: "/" };
  assert.equal((await mustRun(system.path + command, [], nobody)).stdout, "started\n");
  await mustRun("cat", [system.at(`${COPY}/threads/worker.js`), system.at("etc/yagi/yagi.toml")], nobody);
  assert.deepEqual(namesIn(system.at(COPY)), ["main.js", "start", "threads", "yagi"]);
});

test(
  "a second install renews the program and keeps the settings; a failed one keeps both",
  asRoot,
  async () => {
    using system = box({ "etc/yagi/yagi.toml": "adapter = 1" });
    await system.install();
    Deno.writeTextFileSync(system.at("home/100% mine/main.js"), "second");
    await system.install();
    Deno.removeSync(system.at("home/deno"));
    await assert.rejects(system.install(), { name: "YagiError", message: /^Cannot install the service/ });
    assert.deepEqual([system.read(`${COPY}/main.js`), system.read("etc/yagi/yagi.toml")], [
      "second",
      "adapter = 1",
    ]);
    assert.deepEqual(namesIn(dirname(system.at(COPY))), ["yagi"]);
  },
);

test("a compiled executable is copied whole", asRoot, async () => {
  using system = box();
  await system.install({ form: "compiled", executable: system.at("home/deno") });
  assert.equal(system.read(`${COPY}/start`), "deno");
});

test("removal stops it, and keeps recordings, settings and their owner", asRoot, async () => {
  using system = box({ "var/lib/yagi/recordings/news.ts": "news" });
  await system.install();
  assert.equal(await system.remove(), true);
  assert.deepEqual(system.calls.slice(2), ["stop yagi.service", "daemon-reload"]);
  const { stdout } = await mustRun("find", [".", "-name", "*yagi*"], { cwd: system.path });
  assert.deepEqual(stdout.trim().split("\n").sort(), [
    "./etc/yagi",
    "./etc/yagi/yagi.toml",
    "./var/lib/yagi",
  ]);
  assert.equal(system.read("var/lib/yagi/recordings/news.ts"), "news");
  assert.match(system.read("etc/passwd"), /^yagi:/m);
  assert.equal(await system.remove(), false);
});

test("the package's unit takes over from a copy, and is only disabled at removal", asRoot, async () => {
  using system = box(PACKAGE_FILES);
  await system.install();
  await system.install({ form: "package" });
  const link = system.at("etc/systemd/system/multi-user.target.wants/yagi.service");
  assert.equal(Deno.readLinkSync(link).replace(/^\/usr/, ""), "/lib/systemd/system/yagi.service");
  assert.deepEqual(namesIn(dirname(system.at(COPY))), []);
  await system.install({ form: "package" }, ["--adapter", "1"]);
  assert.match(system.read(OWN_UNIT), /^ExecStart=\/usr\/bin\/yagi --kiosk --adapter 1$/m);
  await system.remove();
  assert.equal(await system.state(), "disabled");
});

test("someone else's unit, and a checkout, are refused before anything changes", async () => {
  using system = box({ [OWN_UNIT]: "[Service]" });
  await assert.rejects(system.install(), /was not written by Yagi: move it away/);
  await assert.rejects(system.remove(), /was not written by Yagi/);
  await assert.rejects(system.install({ form: "source" }), /deno task compile/);
  assert.deepEqual([namesIn(system.path), system.read(OWN_UNIT)], [["etc", "home"], "[Service]"]);
});

test("a missing program is named with a remedy, and a failing one with its own words", async () => {
  using system = box();
  const systemd = new Systemd(system.path);
  await assert.rejects(systemd.configure("systemd-absent"), /Cannot find systemd-absent: install systemd/);
  await assert.rejects(systemd.configure("systemctl", "enable", "absent"), /failed: .*absent\.service/);
});
