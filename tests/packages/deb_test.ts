// Needs root and a Debian mirror among apt's sources. YAGI_SUITE names the release, such as trixie.
import { cachedFolder } from "../../tools/matrix/cache.ts";
import { debianMirror } from "../../tools/matrix/debian_archive.ts";
import { ARCHITECTURES, THIS_ARCHITECTURE } from "../../tools/executable/architecture.ts";
import { openBareSystem } from "../matrix/systems.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { namesIn } from "../tools/scratch.ts";
import { assertPlaysDemo, DIST, VERSION } from "./demo.ts";
import { assertServesWebApp } from "./web_app.ts";

const SUITE = Deno.env.get("YAGI_SUITE") ?? "bookworm";
const debOf = (architecture) => `${DIST}/yagi_${VERSION}_${architecture}.deb`;

/** Mounts end with their namespace, so that none is left in a folder that is about to be deleted. */
function inside(root, command, before = "true") {
  const script =
    `mount --bind "$0" "$0" && mount -t proc proc "$0/proc" && ${before} && exec chroot "$0" "$@"`;
  return mustRun("unshare", ["--mount", "sh", "-c", script, root, ...command], {
    clearEnv: true,
    env: {
      PATH: "/usr/sbin:/usr/bin:/sbin:/bin",
      HOME: "/root",
      DEBIAN_FRONTEND: "noninteractive",
      YAGI_DISCOVERY: "off",
    },
  });
}

async function bootstrap(root) {
  await mustRun("unshare", [
    "--mount",
    "debootstrap",
    "--variant=minbase",
    SUITE,
    root,
    await debianMirror(),
  ]);
  // Most of dpkg's time would go to fsync.
  Deno.writeTextFileSync(`${root}/etc/dpkg/dpkg.cfg.d/unsafe-io`, "force-unsafe-io\n");
}

test(`the Debian package on a fresh ${SUITE}`, async (t) => {
  using scratch = scratchFolder();
  const root = scratch.path;
  await mustRun("cp", ["-aT", await cachedFolder(`${SUITE}-fresh`, THIS_ARCHITECTURE, bootstrap), root]);
  Deno.chmodSync(root, 0o755);
  Deno.copyFileSync(debOf(THIS_ARCHITECTURE), `${root}/yagi.deb`);
  const shell = async (line, before) => (await inside(root, ["sh", "-ec", line], before)).stdout.trim();
  const apt = (line) =>
    shell(`apt-get -qq -o Acquire::Check-Valid-Until=false --no-install-recommends ${line}`);
  const yagiAs = (user, before) => (...args) =>
    inside(root, [
      "setpriv",
      "--reuid",
      user,
      "--clear-groups",
      "--regid",
      "nogroup",
      "env",
      "-C",
      "/tmp",
      "HOME=/nonexistent",
      "yagi",
      ...args,
    ], before);

  await t.test("installs with its dependencies, and plays the demo", async () => {
    await apt("update");
    await apt("install /yagi.deb");
    await assertPlaysDemo(yagiAs("nobody"), `${root}/tmp`);
  });
  await t.test("serves the web app, in German too", async () => {
    await assertServesWebApp(yagiAs("nobody"), `${root}/tmp`, { inBrowser: true });
  });
  await t.test("plays on a read-only root, and unpacks nothing", async () => {
    const readOnly = 'mount --bind "$0/tmp" "$0/tmp" && mount -o remount,bind,ro "$0"';
    await assertPlaysDemo(yagiAs("root", readOnly), `${root}/tmp`);
    assert.deepEqual(namesIn(`${root}/tmp`), []);
  });
  await t.test("without systemd, install-service says so; without root, that too", async () => {
    await assert.rejects(yagiAs("root")("install-service"), /yagi: Cannot find systemctl: install systemd/);
    await assert.rejects(yagiAs("nobody")("install-service"), /yagi: Only root can/);
  });
  await t.test("with systemd, install-service enables a unit that it accepts", async () => {
    await apt("install systemd");
    await shell("yagi install-service");
    assert.equal(await shell("systemctl is-enabled yagi"), "enabled");
    assert.equal(await shell("systemd-analyze verify yagi.service 2>&1"), "");
    assert.deepEqual((await shell("id -Gn yagi")).split(" ").sort(), [
      "audio",
      "input",
      "render",
      "video",
      "yagi",
    ]);
  });
  await t.test("an upgrade keeps the settings and the service, and a purge keeps the recordings", async () => {
    await shell(
      "echo 'adapter = 1' >/etc/yagi/yagi.toml; echo news >/var/lib/yagi/news.ts; dpkg -i /yagi.deb",
    );
    assert.equal(await shell("cat /etc/yagi/yagi.toml; systemctl is-enabled yagi"), "adapter = 1\nenabled");
    await shell("cp -r /usr/lib/yagi /root/copy; dpkg --purge yagi");
    assert.equal(await shell("find /etc /usr /var/cache -name '*yagi*'; cat /var/lib/yagi/news.ts"), "news");
  });
  await t.test("a Yagi in root's home folder becomes a service that plays", async () => {
    await shell("chmod -R go= /root/copy; /root/copy/start install-service; rm -r /root/copy");
    assert.equal(await shell("systemd-analyze verify yagi.service 2>&1"), "");
    await shell("printf 'exec /usr/local/lib/yagi/start \"$@\"' >/usr/bin/yagi; chmod +x /usr/bin/yagi");
    await assertPlaysDemo(yagiAs("yagi"), `${root}/tmp`);
    await assertServesWebApp(yagiAs("yagi"), `${root}/tmp`);
    await shell("yagi install-service --remove");
    assert.equal(await shell("find /etc/systemd /usr/local -name '*yagi*'"), "");
  });
});

test("the package for the other processor reads the demo and serves the web app, under emulation", async () => {
  const architecture = ARCHITECTURES.find((name) => name !== THIS_ARCHITECTURE);
  using scratch = scratchFolder();
  await mustRun("dpkg-deb", ["--extract", debOf(architecture), scratch.path]);
  const inside = await openBareSystem({ suite: SUITE, architecture }, scratch.path);
  const folder = `${scratch.path}/usr/lib/yagi`;
  const yagi = (...args) => inside(`${folder}/start`, ...args);
  const { stdout } = await yagi("probe", "--json", `${folder}/demo.m2t`);
  assert(JSON.parse(stdout).services.length > 0, stdout);
  await assertServesWebApp(yagi, scratch.path);
});
