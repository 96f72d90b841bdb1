// An MP4 and a WebM on every system, which uses libavformat's layouts. The host's ffmpeg is the reference.
import { likenessDb, PICTURES, picturesByFfmpeg, SOUND, soundByFfmpeg } from "../demux/media_files.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { BUILT_SYSTEMS, DEBIAN_SYSTEMS, openSystem } from "./systems.ts";

const CODECS = {
  "clip.mp4": "-c:v libx264 -sc_threshold 0 -c:a aac -aac_pns 0 -movflags +faststart",
  "clip.webm": "-c:v libvpx-vp9 -deadline realtime -c:a libopus",
};

/** Writes a quarter turn into the first track's matrix, which FFmpeg 7 keeps elsewhere than 6 does. */
function turn(path) {
  const bytes = Deno.readFileSync(path);
  const view = new DataView(bytes.buffer, new TextDecoder("latin1").decode(bytes).indexOf("tkhd") + 44);
  for (const [at, value] of [[0, 0], [4, 1], [12, -1], [16, 0]]) view.setInt32(at, value << 16);
  Deno.writeFileSync(path, bytes);
}

for (const system of [...DEBIAN_SYSTEMS, ...BUILT_SYSTEMS]) {
  test(`${system.name} reads an MP4 and a WebM`, async () => {
    using scratch = scratchFolder();
    const inside = await openSystem(system, scratch.path);
    for (const [name, codecs] of Object.entries(CODECS)) {
      const path = `${scratch.path}/${name}`;
      await ffmpeg(`${PICTURES} ${SOUND} -t 1 -g 10 ${codecs} -metadata:s:a language=deu ${path}`);
      const [pictures, expectedSound] = [await picturesByFfmpeg(path), await soundByFfmpeg(path)];
      if (name === "clip.mp4") turn(path);
      const script = `${import.meta.dirname}/decode_file.ts`;
      const { code, stdout, stderr } = await inside("deno", "run", "-A", "--no-code-cache", script, name);
      assert.equal(code, 0, stderr);
      const { sound, keyframeSeconds, ...facts } = JSON.parse(stdout);
      assert.deepEqual(facts, {
        ffmpeg: system.ffmpeg,
        hashes: pictures.map(({ hash }) => hash),
        degrees: name === "clip.mp4" ? 90 : 0,
        language: "deu",
      });
      assert(Math.abs(keyframeSeconds - 0.4) < 0.01, `the keyframe is at ${keyframeSeconds} s`);
      assert(likenessDb(sound, expectedSound, 48) > 25, `the sound of ${name}`);
    }
  });
}
