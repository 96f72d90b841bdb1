import { mustRun, ROOT } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { namesIn, scratchFolder } from "../tools/scratch.ts";
import { assertPlaysDemo, DIST, VERSION } from "./demo.ts";
import { assertServesWebApp } from "./web_app.ts";

const NOBODY = Deno.uid() === 0 ? { uid: 65534, gid: 65534 } : {};

/** The arguments are the checkout, the user's number, and what else `unshare` is to do as that user. */
const HIDE_CHECKOUT = `[ ! -d "$0" ] || mount -t tmpfs none "$0"
  user=$1; shift; exec unshare --map-user="$user" --map-group="$user" "$@"`;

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
  test(`npm install -g of ${name} plays the demo offline and serves the web app, with no checkout`, async () => {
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
    const hiding = ["--map-root-user", "--mount", "sh", "-ec", HIDE_CHECKOUT, ROOT];
    const as = (user, ...namespaces) => (...args) =>
      mustRun("unshare", [
        ...hiding,
        `${user.uid ?? Deno.uid()}`,
        ...namespaces,
        `${prefix.path}/bin/yagi`,
        ...args,
      ], {
        cwd: home,
        clearEnv: true,
        env: { HOME: home, PATH: "/usr/bin:/bin", YAGI_DISCOVERY: "off" },
        ...user,
      });
    // First as a user who cannot write to the installation, then as the one who made it.
    await assertPlaysDemo(as(NOBODY, "--net"), home);
    await assertServesWebApp(as(NOBODY), home, { inBrowser: true });
    assert.equal((await as({}, "--net")("--version")).stdout, `yagi ${VERSION}\n`);
    Deno.writeTextFileSync(`${home}/bad.toml`, "adaptor = 1");
    await assert.rejects(as({}, "--net")("channels", "--config", "bad.toml"), /did you mean "adapter"/);
  });
}
