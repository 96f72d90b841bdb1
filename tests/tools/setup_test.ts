import { parseDependencies, parseLinkerCache, parsePackageStatus } from "../../tools/setup/debian_system.ts";
import { installMissing } from "../../tools/setup/install_missing.ts";
import { GROUPS } from "../../tools/setup/requirements.ts";
import { assert, test } from "../support/test.ts";
import { ROOT } from "./scratch.ts";

const TESTS = GROUPS.get("tests");

const BOOKWORM = {
  "libavcodec-dev": ["libavutil-dev", "libavcodec59"],
  "libdrm-dev": ["libdrm-intel1", "libdrm2"],
  "libdvbv5-dev": ["libdvbv5-0"],
  "libasound2-dev": ["libasound2"],
};
const TRIXIE = {
  "libavcodec-dev": ["libavutil-dev", "libavcodec61"],
  "libdrm-dev": ["libdrm-intel1", "libdrm2"],
  "libdvbv5-dev": ["libdvbv5-0t64"],
  "libasound2-dev": ["libasound2t64"],
};

/** A machine that has all that the tests need but `lacks`. Its package lists start empty unless `listed`. */
function machine({ lacks = [], isRoot = true, release = BOOKWORM, listed = false, hasDpkg = true }) {
  const actions = [];
  const present = (names) => new Set(names.filter((name) => !lacks.includes(name)));
  return {
    actions,
    isRoot,
    installedLibraries: () => present(TESTS.libraries.map(({ name }) => name)),
    installedPackages: () => hasDpkg ? present(TESTS.packages) : undefined,
    dependenciesOf: (name) => listed || actions.includes("update") ? release[name] : [],
    updateLists: () => actions.push("update"),
    install: (names) => actions.push(names.join(" ")),
  };
}

test("does nothing when nothing is missing", async () => {
  const system = machine({});
  await installMissing(TESTS, system);
  assert.deepEqual(system.actions, []);
});

test("root gets the missing libraries under this release's names, and no test tools", async () => {
  const lacks = ["libavcodec", "libdrm", "libdvbv5", "libasound", "gcc"];
  for (
    const [release, expected] of [
      [BOOKWORM, "libavcodec59 libdrm2 libdvbv5-0 libasound2"],
      [TRIXIE, "libavcodec61 libdrm2 libdvbv5-0t64 libasound2t64"],
    ]
  ) {
    const system = machine({ lacks, release });
    await installMissing(GROUPS.get("runtime"), system);
    assert.deepEqual(system.actions, ["update", expected]);
  }
});

test("anyone else gets the one command to run", async () => {
  const system = machine({ lacks: ["libdvbv5", "gcc"], isRoot: false, listed: true });
  await assert.rejects(installMissing(TESTS, system), /\n {2}sudo .*apt-get install .* libdvbv5-0 gcc'$/);
  assert.deepEqual(system.actions, []);
});

test("without package lists, that command names the headers, once", async () => {
  const system = machine({ lacks: ["libdrm", "libdrm-dev"], isRoot: false });
  await assert.rejects(installMissing(TESTS, system), /--no-install-recommends libdrm-dev'$/);
});

test("without dpkg, only the libraries are checked", async () => {
  await installMissing(TESTS, machine({ hasDpkg: false }));
  await assert.rejects(installMissing(TESTS, machine({ hasDpkg: false, lacks: ["libdrm"] })), /: libdrm$/);
});

test("a library counts only in this architecture and with a version", () => {
  const text = `3 libs found in cache \`/etc/ld.so.cache'
\tlibdvbv5.so.0 (libc6,x86-64) => /lib/x86_64-linux-gnu/libdvbv5.so.0
\tlibdrm.so (libc6,x86-64) => /lib/x86_64-linux-gnu/libdrm.so
\tlibasound.so.2 (libc6) => /lib/i386-linux-gnu/libasound.so.2\n`;
  assert.deepEqual([...parseLinkerCache(text, "x86-64")], ["libdvbv5"]);
});

test("a package counts when it is installed or provided, not when removed or half installed", () => {
  const text =
    "installed gcc, \ninstalled pkgconf, pkg-config (= 1.8.1), x\nconfig-files bc, \nhalf-installed flex, \n";
  assert.deepEqual([...parsePackageStatus(text)], ["gcc", "pkgconf", "pkg-config", "x"]);
});

test("only real dependencies are read", () => {
  const text = "a-dev\n |Depends: a1\n    a-extra1\n  Depends: <virtual>\n  Depends: b\n  Suggests: a-doc\n";
  assert.deepEqual(parseDependencies(text), ["a1", "b"]);
});

test("set-up covers every package that the rig's build asks for", () => {
  const wanted = /tools=\((.*)\)/.exec(Deno.readTextFileSync(`${ROOT}/tests/rig/build`))[1].split(" ");
  assert.deepEqual(wanted.filter((name) => !GROUPS.get("rig").packages.includes(name)), []);
});

test("the lock files name no registry", () => {
  for (const name of ["deno.lock", "package-lock.json"]) {
    assert.doesNotMatch(Deno.readTextFileSync(`${ROOT}/${name}`), /"(resolved|tarball)":/, name);
  }
});

test("package-lock.json has each library at the version and hash that deno.lock has", () => {
  const read = (name) => JSON.parse(Deno.readTextFileSync(new URL(`../../${name}`, import.meta.url)));
  const { npm } = read("deno.lock");
  const libraries = Object.entries(read("package-lock.json").packages)
    .map(([path, entry]) => ({ name: path.split("node_modules/").at(-1), ...entry }))
    .filter(({ name }) => !/^(yagi|@?deno|@?esbuild)(\/|$)/.test(name));
  assert.ok(libraries.length > 0);
  for (const { name, version, integrity } of libraries) {
    assert.equal(npm[`${name}@${version}`]?.integrity, integrity, `${name}@${version}`);
  }
});
