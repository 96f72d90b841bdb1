import { RELEASES } from "../../ffi/ffmpeg/release.ts";
import { ffmpegHeaders } from "../../tools/layouts/ffmpeg_headers.ts";
import { measure } from "../../tools/layouts/measure.ts";
import { WANTED_FFMPEG } from "../../tools/layouts/wanted_ffmpeg.ts";
import { assert, test } from "../support/test.ts";
import { declaredSignatures, realSignatures } from "./signatures.ts";

for (const release of RELEASES) {
  test(`the headers of FFmpeg ${release.name} give its versions and layouts`, async () => {
    const flags = [`-I${await ffmpegHeaders(release.name)}`];
    for (const [name, major] of Object.entries(release.majors)) {
      const library = { headers: [`lib${name}/version.h`], major: `LIB${name.toUpperCase()}_VERSION_MAJOR` };
      assert.equal((await measure(library, { flags })).major, major, name);
    }
    for (const library of WANTED_FFMPEG) {
      assert.deepEqual((await measure(library, { flags })).layout, release[library.name]);
    }
  });

  test(`the headers of FFmpeg ${release.name} have each function as ffi/ declares it`, async () => {
    const declared = declaredSignatures();
    assert.deepEqual(await realSignatures(declared, [`-I${await ffmpegHeaders(release.name)}`]), declared);
  });
}
