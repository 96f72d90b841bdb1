// Folders and lists of videos and images, through the command line.
import { H264, makeClip, pngSize } from "../support/clips.ts";
import { ffmpeg, HEADLESS, scratchFolder, yagi } from "../support/programs.ts";
import { startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

const makeFile = (path, size, options) => ffmpeg(`-f lavfi -i testsrc2=s=${size}:r=25 ${options}`, path);

test("a list of videos and images plays once, in order, with each file's own rotation", async () => {
  using folder = scratchFolder();
  const at = (name) => `${folder.path}/${name}`;
  await makeFile(at("a.png"), "64x48", "-frames:v 1");
  await makeFile(at("b.mp4"), "160x90", `-f lavfi -i sine -t 0.4 ${H264}`);
  await makeFile(at("c.jpg"), "96x64", "-frames:v 1");
  await makeFile(at("d.webm"), "128x72", "-f lavfi -i sine -t 0.4 -deadline realtime");
  await makeFile(at("flat.mp4"), "192x108", `-t 0.4 ${H264}`);
  // The track header's matrix, for a quarter turn clockwise.
  const mp4 = await Deno.readFile(at("flat.mp4"));
  const matrix = new DataView(mp4.buffer, new TextDecoder("latin1").decode(mp4).lastIndexOf("tkhd") + 44);
  [0, 1, 0, -1, 0].forEach((value, index) => matrix.setInt32(4 * index, value << 16));
  await Deno.writeFile(at("e.mp4"), mp4);
  await Deno.writeFile(at("cut.mp4"), mp4.subarray(0, 200));
  const list = "#EXTINF:0.2,\na.png\nb.mp4\ncut.mp4\n#EXTINF:0.2,\nc.jpg\nd.webm\ngone.mp4\ne.mp4\n";
  await Deno.writeTextFile(at("list.m3u"), list);
  const { code, stdout, stderr } = await yagi([
    at("list.m3u"),
    ...HEADLESS,
    "--json",
    "--screenshot",
    at("s.png"),
  ]);
  assert.equal(code, 0, stderr);
  assert.deepEqual(stderr.match(/(?<=^Skipped \S*\/)\w+(?=\.mp4:)/gm), ["cut", "gone"]);
  const { video } = JSON.parse(stdout);
  assert.deepEqual([video.decoded, video.shown + video.dropped], [32, 32]);
  assert.equal(pngSize(await Deno.readFile(at("s.png"))), "108x192");
});

test("with only bad items the kiosk says so, logs each once, and plays when one is mended", async () => {
  using folder = scratchFolder();
  const media = `${folder.path}/media`;
  await Deno.mkdir(media);
  for (const name of ["a.ts", "b.jpg"]) {
    await Deno.writeTextFile(`${media}/${name}`, "export {};\n".repeat(500));
  }
  await using kiosk = await startYagi(folder.path, ["--kiosk", media]);
  await kiosk.until(({ screen }) => screen.notice === "This cannot be shown");
  await Deno.rename(await makeClip(`${folder.path}/a.ts`, { seconds: 0.2 }), `${media}/a.ts`);
  await kiosk.until(({ stats, screen }) => stats.video.decoded > 15 && !screen.notice);
  await kiosk.must("quit");
  assert.deepEqual((await kiosk.log).match(/^yagi: \w+/gm), [
    "yagi: Skipped",
    "yagi: Skipped",
    "yagi: Nothing",
  ]);
});

test("a list from the network cannot name a local file", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/a.ts`, { seconds: 0.2 });
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(`#EXTM3U\nfile://${clip}\nfile://${clip}\n`),
  );
  const { code, stderr } = await yagi([`http://127.0.0.1:${server.addr.port}/list.m3u`, ...HEADLESS]);
  assert.equal(code, 1, stderr);
  assert.doesNotMatch(stderr, /^Playing/m);
});

test("hundreds of items leave no descriptors or threads behind", async () => {
  using folder = scratchFolder();
  await makeClip(`${folder.path}/a.ts`, { seconds: 0.03, size: "160x90", rate: 60, audio: null });
  await ffmpeg(`-f lavfi -i testsrc2=s=64x48:r=200 -frames:v 2 ${H264}`, `${folder.path}/b.mp4`);
  await Deno.writeTextFile(`${folder.path}/bad.mp4`, "export {};\n".repeat(500));
  await Deno.writeTextFile(`${folder.path}/list.m3u`, "a.ts\nb.mp4\nb.mp4\nb.mp4\nbad.mp4\n".repeat(3000));
  await using running = await startYagi(folder.path, [`${folder.path}/list.m3u`]);
  const countsAfter = async (items) => {
    await running.until(({ stats }) => stats.video.decoded >= 2 * items);
    return ["fd", "task"].map((name) => [...Deno.readDirSync(`/proc/${running.child.pid}/${name}`)].length);
  };
  const [before, after] = [await countsAfter(10), await countsAfter(210)];
  assert.ok(after.every((count, index) => count < before[index] + 20), `${before} became ${after}`);
});
