// What the packages hold. tests/packages installs the real ones.
import config from "../../deno.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { COMMANDS } from "../../appliance/cli/commands.ts";
import { OPTIONS } from "../../appliance/base/options.ts";
import { RELEASES } from "../../ffi/ffmpeg/release.ts";
import { buildDeb } from "../../tools/packages/deb.ts";
import { manualPage } from "../../tools/packages/manual_page.ts";
import { buildNpmTarball } from "../../tools/packages/npm_tarball.ts";
import { mustRun, ROOT } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { scratchFolder } from "./scratch.ts";

const read = (path) => Deno.readTextFileSync(`${ROOT}/${path}`);
const STAND_INS = { "bundle/main.js": "", "bundle/start": read("tools/executable/start.sh"), deno: "" };

test("the Debian package", async (t) => {
  using scratch = scratchFolder(STAND_INS);
  const deb = `${scratch.path}/yagi.deb`;
  await mustRun("chmod", ["-R", "go=", scratch.path]);
  await buildDeb({
    architecture: "arm64",
    bundleFolder: `${scratch.path}/bundle`,
    deno: `${scratch.path}/deno`,
  }, deb);
  const field = async (name) => (await mustRun("dpkg-deb", ["--field", deb, name])).stdout.trim();

  await t.test("has its files, owned by root and readable by all", async () => {
    const rows = (await mustRun("dpkg-deb", ["--contents", deb])).stdout.trim().split("\n").map((row) =>
      row.split(/ +/)
    );
    const withMode = (wanted) => rows.filter(([mode]) => mode === wanted).map((row) => row[5].slice(1));
    assert.deepEqual(rows.filter(([mode, owner]) => owner !== "root/root" || !/^.rw.r-.r-.$/.test(mode)), []);
    assert.deepEqual(withMode("-rwxr-xr-x"), ["/usr/bin/yagi", "/usr/lib/yagi/start", "/usr/lib/yagi/yagi"]);
    for (
      const path of [
        "/etc/yagi/yagi.toml",
        "/usr/lib/systemd/system/yagi.service",
        "/usr/lib/yagi/main.js",
        "/usr/share/man/man1/yagi.1.gz",
        "/usr/share/bash-completion/completions/yagi",
        "/usr/share/zsh/vendor-completions/_yagi",
        "/usr/share/fish/vendor_completions.d/yagi.fish",
      ]
    ) assert(withMode("-rw-r--r--").includes(path), path);
  });
  await t.test("keeps edited settings at an upgrade", async () => {
    assert.equal((await mustRun("dpkg-deb", ["--info", deb, "conffiles"])).stdout, "/etc/yagi/yagi.toml\n");
  });
  await t.test("asks for every library that ffi/ opens, in each FFmpeg release", async () => {
    assert.deepEqual([await field("Architecture"), await field("Version")], ["arm64", config.version]);
    const depends = (await Promise.all(["Depends", "Recommends", "Suggests"].map(field))).join().split(
      /[\s,|]+/,
    );
    const { stdout } = await mustRun("grep", ["-rhoP", 'openLibrary\\("[^"]+", "\\K[^"]+', `${ROOT}/ffi`]);
    const ffmpeg = RELEASES.flatMap(({ majors }) =>
      Object.entries(majors).map((pair) => `lib${pair.join("")}`)
    );
    assert.deepEqual([...stdout.trim().split("\n"), ...ffmpeg].filter((name) => !depends.includes(name)), []);
  });
});

test("mandoc has no warning about the manual page, which shows every command and option", async () => {
  const stdin = new TextEncoder().encode(manualPage("1.0", new Date(1e12)));
  assert.equal((await mustRun("mandoc", ["-Tlint", "-Wwarning"], { stdin })).stdout, "");
  const shown = (await mustRun("mandoc", ["-Tascii", "-Owidth=200"], { stdin })).stdout.replace(/.[\b]/g, "");
  const wanted = [
    ...Object.values(COMMANDS).map(({ usage }) => usage),
    ...Object.keys(OPTIONS).map((name) => `--${name}`),
  ];
  assert.deepEqual(wanted.filter((text) => !shown.includes(text)), []);
});

test("the npm tarball's command finds Deno and the bundle, with no install script", async () => {
  using scratch = scratchFolder({
    ...STAND_INS,
    "node_modules/@deno/linux-x64-glibc/deno": '#!/bin/sh\nprintf "%s\\n" "$@"',
    "node_modules/yagi/.keep": "",
  });
  const installed = `${Deno.realPathSync(scratch.path)}/node_modules/yagi`;
  const tarball = await buildNpmTarball(`${scratch.path}/bundle`, scratch.path);
  await mustRun("tar", ["-xzf", tarball, "--strip-components=1", "-C", installed]);
  Deno.symlinkSync(`${installed}/${manifest.bin.yagi}`, `${scratch.path}/yagi`);
  const { stdout } = await mustRun(`${scratch.path}/yagi`, ["two words"], { cwd: "/" });
  assert.deepEqual(stdout.trim().split("\n").slice(-2), [`${installed}/bundle/main.js`, "two words"]);
});

test("package.json has deno.json's version, and each library that the product imports, as locked", async () => {
  assert.equal(manifest.version, config.version);
  const { stdout } = await mustRun("grep", [
    "-rhoP",
    // Not the examples in comments.
    '^(?! *\\*).*from "\\K[@\\w][^":]*(?=";)',
    "appliance",
    "pipeline",
    "ffi",
  ], { cwd: ROOT });
  const { specifiers } = JSON.parse(read("deno.lock"));
  for (const name of new Set(stdout.match(/^(@[^/]+\/)?[^/\n]+/gm))) {
    const [, locked] = Object.entries(specifiers).find(([specifier]) => specifier.startsWith(`npm:${name}@`));
    assert.equal(manifest.peerDependencies[name], locked, `add ${name} ${locked} to peerDependencies`);
  }
});

test("package.json has no scripts, with which npm breaks a global install from git", () => {
  assert.equal(manifest.scripts, undefined);
});

test("the launcher and the bundle's start script run Deno alike", () => {
  const flagsIn = (file) => / run -A [^]*/.exec(read(`tools/executable/${file}`))[0];
  assert.equal(flagsIn("launcher.sh"), flagsIn("start.sh"));
  assert.match(flagsIn("launcher.sh"), /--single-threaded-gc/, "or the sound waits for helper threads");
});
