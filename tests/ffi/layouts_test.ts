import { findRelease, RELEASES } from "../../ffi/ffmpeg/release.ts";
import { openLibrary } from "../../ffi/library.ts";
import { ORIGINS } from "../../tools/layouts/ffmpeg_headers.ts";
import { measure } from "../../tools/layouts/measure.ts";
import { WANTED } from "../../tools/layouts/wanted.ts";
import { ROOT } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

for (const library of WANTED) {
  test(`the committed layout of lib${library.name} is what the installed headers say`, async () => {
    const { major, layout } = await measure(library);
    const committed = JSON.parse(
      await Deno.readTextFile(`${ROOT}/ffi/layouts/${library.name}_${major}.json`),
    );
    assert.deepEqual(committed, layout, 'run "deno task layouts"');
  });
}

test("the layouts of FFmpeg versions that are not installed have every field too", () => {
  const keys = (value) => Object.entries(value).flatMap(([key, inner]) => [key, ...Object.keys(inner)]);
  for (const release of RELEASES) {
    for (const name of ["avutil", "avcodec", "swscale"]) {
      assert.deepEqual(keys(release[name]), keys(RELEASES[0][name]));
    }
  }
});

test("the generator fails when a field changes size", async () => {
  const library = { name: "c", headers: ["poll.h"], major: "6", structs: { "struct pollfd": "fd:8" } };
  await assert.rejects(measure(library), /pollfd.fd is not 8 bytes/);
});

test("an unknown major version is refused by name", () => {
  assert.throws(
    () => findRelease((soname) => soname === "libavcodec.so.64"),
    /libavcodec 64 is not a version.*install FFmpeg 5\.1/,
  );
  assert.equal(findRelease((soname) => /\.(58|61)$/.test(soname)).majors.avcodec, 61);
});

test("libavcodec 59 to 63 are known, and the generator has headers for each", () => {
  for (const major of [59, 60, 61, 62, 63]) {
    assert.equal(findRelease((soname) => soname === `libavcodec.so.${major}`).majors.avcodec, major);
  }
  assert.deepEqual(Object.keys(ORIGINS).sort(), RELEASES.map(({ name }) => name).sort());
});

test("a missing library names its package", () => {
  assert.throws(() => findRelease(() => false), /apt install ffmpeg/);
  assert.throws(
    () => openLibrary("libabsent.so.1", "libabsent1", {}),
    /libabsent\.so\.1 .*apt install libabsent1/,
  );
});
