// A shell script stands in for Deno here, so that each unpacking is quick. compile_test.ts has the real one.
import { basename, dirname } from "node:path";
import { writeSelfExtractor } from "../../tools/executable/self_extractor.ts";
import { assert, test } from "../support/test.ts";
import { execute, namesIn, scratchFolder } from "./scratch.ts";

const NOBODY = 65534;
const asRoot = { skip: Deno.uid() !== 0 };

async function packed(code = "") {
  const scratch = scratchFolder({ runtime: '#!/bin/sh\nprintf %s "$0"', "app/main.js": code });
  const { path } = scratch;
  const file = `${path}/yagi`;
  await writeSelfExtractor(`${path}/app`, `${path}/runtime`, file);
  for (const name of ["home", "xdg", "service", "tmp"]) Deno.mkdirSync(`${path}/${name}`);
  const start = (env, { program = file, ...options } = {}) =>
    execute(program, { clearEnv: true, env: { TMPDIR: `${path}/tmp`, ...env }, ...options });
  async function folderWith(env, options) {
    const { code, stdout, stderr } = await start(env, options);
    assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
    return dirname(stdout);
  }
  return { ...scratch, file, start, folderWith, home: { HOME: `${path}/home` } };
}

test("unpacks privately under CACHE_DIRECTORY, else XDG_CACHE_HOME, else HOME, else TMPDIR", async () => {
  const places = [
    ["CACHE_DIRECTORY", "service:/second", "service"],
    ["XDG_CACHE_HOME", "xdg/new", "xdg/new"],
    ["HOME", "home", "home/.cache"],
    ["TMPDIR", "tmp", "tmp"],
  ];
  for (const [index, [, , expected]] of places.entries()) {
    using app = await packed();
    const env = places.slice(index).map(([name, value]) => [name, `${app.path}/${value}`]);
    const folder = await app.folderWith(Object.fromEntries(env));
    assert.equal(dirname(folder), `${app.path}/${expected}`);
    assert.equal(Deno.statSync(folder).mode & 0o777, 0o700);
  }
});

test("passes over a relative, an unusable and a missing place", async () => {
  using app = await packed();
  const env = { CACHE_DIRECTORY: "xdg", XDG_CACHE_HOME: `${app.file}/x`, HOME: "/yagi-no-such-home" };
  const folder = await app.folderWith(env, { cwd: app.path });
  assert.equal(dirname(folder), `${app.path}/tmp`);
  assert(folder.endsWith(`-${Deno.uid()}`));
});

test("a user whose home is read-only falls back", asRoot, async () => {
  using app = await packed();
  Deno.chmodSync(app.path, 0o755);
  Deno.chmodSync(`${app.path}/tmp`, 0o1777);
  Deno.chownSync(app.home.HOME, NOBODY, NOBODY);
  Deno.chmodSync(app.home.HOME, 0o500);
  assert.equal(dirname(await app.folderWith(app.home, { uid: NOBODY, gid: NOBODY })), `${app.path}/tmp`);
});

test("the folder's name depends on the content alone", async () => {
  using first = await packed("one");
  using same = await packed("one");
  using other = await packed("two");
  const names = [];
  for (const app of [first, same, other]) names.push(basename(await app.folderWith(app.home)));
  assert.equal(names[0], names[1]);
  assert.notEqual(names[0], names[2]);
});

test("a second start needs neither the archive nor any other program", async () => {
  using app = await packed();
  const folder = await app.folderWith(app.home);
  Deno.truncateSync(app.file, Deno.statSync(app.file).size - 100);
  assert.equal(await app.folderWith({ ...app.home, PATH: `${app.path}/xdg` }), folder);
});

test("concurrent first starts all run, and leave one folder", async () => {
  using app = await packed(crypto.getRandomValues(new Uint8Array(60_000)).toHex());
  const folders = await Promise.all(Array.from({ length: 12 }, () => app.folderWith(app.home)));
  assert.equal(new Set(folders).size, 1);
  assert.deepEqual(namesIn(dirname(folders[0])), [basename(folders[0])]);
  assert.deepEqual(namesIn(folders[0]), ["main.js", "used", "yagi"]);
});

test("starts through a relative symbolic link", async () => {
  using app = await packed();
  Deno.symlinkSync("../yagi", `${app.path}/xdg/my tv`);
  await app.folderWith(app.home, { program: "/bin/sh", args: ["-c", "'./my tv'"], cwd: `${app.path}/xdg` });
});

test("puts back a file that a cleaner removed", async () => {
  using app = await packed("code");
  const folder = await app.folderWith(app.home);
  Deno.removeSync(`${folder}/main.js`);
  assert.equal(await app.folderWith(app.home), folder);
  assert.equal(Deno.readTextFileSync(`${folder}/main.js`), "code");
});

test("does not run from a symbolic link in the folder's place", async () => {
  using app = await packed();
  const folder = await app.folderWith(app.home);
  Deno.renameSync(folder, `${app.path}/elsewhere`);
  Deno.symlinkSync(`${app.path}/elsewhere`, folder);
  assert.equal(dirname(await app.folderWith(app.home)), `${app.path}/tmp`);
});

test("does not run from a folder that is another user's, or lies in one", asRoot, async () => {
  for (const choose of [(folder) => folder, dirname]) {
    using app = await packed();
    Deno.chownSync(choose(await app.folderWith(app.home)), NOBODY, NOBODY);
    assert.equal(dirname(await app.folderWith(app.home)), `${app.path}/tmp`);
  }
});

test("a truncated file gives one line and status 1, and leaves nothing", async () => {
  using app = await packed();
  Deno.truncateSync(app.file, Deno.statSync(app.file).size - 20);
  const { code, stderr } = await app.start(app.home);
  assert.equal(code, 1);
  assert.match(stderr, /^yagi: cannot unpack: this file is damaged.*\n$/);
  assert.deepEqual(namesIn(`${app.home.HOME}/.cache`), []);
});

test("a new build removes older ones, unless they are running or were started within a day", async () => {
  using app = await packed("new");
  const cache = `${app.home.HOME}/.cache`;
  const [unused, recent, running] = ["a", "b", "c"].map((digit) => `yagi-${digit.repeat(20)}`);
  const [halfUnpacked, notABuild] = [`${unused}.x1Y2z3`, "yagi-notes-of-my-own-to-keep"];
  for (const name of [unused, recent, running, halfUnpacked, notABuild]) {
    Deno.mkdirSync(`${cache}/${name}`, { recursive: true });
    Deno.copyFileSync("/bin/sleep", `${cache}/${name}/yagi`);
    for (const path of [`${name}/yagi`, name]) Deno.utimeSync(`${cache}/${path}`, 0, 0);
  }
  Deno.utimeSync(`${cache}/${recent}/yagi`, new Date(), new Date());
  await using _ = new Deno.Command(`${cache}/${running}/yagi`, { args: ["600"] }).spawn();
  const own = basename(await app.folderWith(app.home));
  assert.deepEqual(namesIn(cache), [own, recent, running, notABuild].sort());
});

test("each start marks its folder as used", async () => {
  using app = await packed();
  const used = `${await app.folderWith(app.home)}/used`;
  Deno.utimeSync(used, 0, 0);
  await app.folderWith(app.home);
  assert(Deno.statSync(used).mtime > new Date(1e12));
});
