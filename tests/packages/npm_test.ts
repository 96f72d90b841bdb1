import { mustRun, ROOT } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { namesIn, scratchFolder } from "../tools/scratch.ts";
import { assertPlaysDemo, DIST, VERSION } from "./demo.ts";

const NOBODY = Deno.uid() === 0 ? { uid: 65534, gid: 65534 } : {};

/** A repository of the files as they are now, committed or not. */
async function gitUrl(folder) {
  const git = (...args) =>
    mustRun("git", ["--git-dir", `${folder}/yagi.git`, "--work-tree", ROOT, ...args], { cwd: ROOT });
  await mustRun("git", ["init", "-q", "--bare", `${folder}/yagi.git`]);
  await git("add", ".");
  await git("-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "Test");
  return `git+file://${folder}/yagi.git`;
}

async function packedCheckout(folder) {
  const { stdout } = await mustRun("npm", ["pack", "--pack-destination", folder], { cwd: ROOT });
  return `${folder}/${stdout.trim()}`;
}

const SOURCES = {
  "the packaged tarball": () => `${DIST}/yagi-${VERSION}.tgz`,
  "a git URL": gitUrl,
  "npm pack of the checkout": packedCheckout,
};

for (const [name, specifierIn] of Object.entries(SOURCES)) {
  test(`npm install -g of ${name} plays the demo, outside the checkout and offline`, async () => {
    using prefix = scratchFolder({ "home/.keep": "" });
    const source = Deno.makeTempDirSync({ prefix: "yagi-source-" });
    try {
      await mustRun("npm", ["install", "-g", "--prefix", prefix.path, await specifierIn(source)], {
        cwd: "/",
      });
    } finally {
      Deno.removeSync(source, { recursive: true });
    }
    assert.deepEqual(namesIn(`${prefix.path}/bin`), ["yagi"]);

    const home = `${prefix.path}/home`;
    Deno.chmodSync(prefix.path, 0o755);
    Deno.chmodSync(home, 0o777);
    const offline = ["--user", "--map-current-user", "--net", `${prefix.path}/bin/yagi`];
    const as = (user) => (...args) =>
      mustRun("unshare", [...offline, ...args], {
        cwd: home,
        clearEnv: true,
        env: { HOME: home, PATH: "/usr/bin:/bin" },
        ...user,
      });
    // First as a user who cannot write to the installation, then as the one who made it.
    await assertPlaysDemo(as(NOBODY), home);
    assert.equal((await as({})("--version")).stdout, `yagi ${VERSION}\n`);
    Deno.writeTextFileSync(`${home}/bad.toml`, "adaptor = 1");
    await assert.rejects(as({})("channels", "--config", "bad.toml"), /did you mean "adapter"/);
  });
}
