// MP4 and Matroska from a web server.
import { Player, probe } from "../../mod.ts";
import { makeFile, PICTURES, SOUND, X264 } from "../demux/media_files.ts";
import { serve } from "../source/http_server.ts";
import { startNginx } from "../support/nginx.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

/** Large enough that a seek needs a new request. */
const FILM =
  `${PICTURES} ${SOUND} -t 20.4 -vf noise=alls=60:allf=t -c:v mpeg4 -q:v 2 -g 25 -sc_threshold 1e9 -c:a mp2`;
const SHORT = `${PICTURES} ${SOUND} -t 0.4 ${X264} -c:a aac`;

const openPlayer = () => new Player({ display: "none", audioDevice: "none" });

test("a file on nginx starts anywhere, has a length and seeks, wherever its index is", async () => {
  using folder = scratchFolder();
  await using nginx = await startNginx(folder.path);
  for (const format of ["mp4", "matroska"]) {
    const path = await makeFile(folder, `${FILM} -f ${format}`);
    const source = { kind: "url", url: `${nginx.url}/${path.split("/").at(-1)}` };
    await using player = openPlayer();
    const playing = player.play(source, { startSeconds: 5.5 });
    await eventually(() => player.stats.video.shown > 0 && player.progress.range);
    assert(player.progress.positionSeconds >= 5, `at ${player.progress.positionSeconds} s`);
    assert(Math.abs(player.progress.range.endSeconds - 20.4) < 0.05);
    await player.seek(1.5);
    await eventually(() => player.state === "play" && player.progress.positionSeconds < 5);
    await player.seek(20.2);
    await playing;
    assert(player.stats.video.decoded < 300, "it did not play its way there");
    assert.equal(player.stats.errors.undecodableFrames, 0);
  }
});

test("without ranges a file plays as it comes, unless its index is at the end", async () => {
  using folder = scratchFolder();
  const first = Deno.readFileSync(await makeFile(folder, `${SHORT} -movflags +faststart -f mp4`));
  const last = Deno.readFileSync(await makeFile(folder, `${SHORT} -f mp4`));
  await using server = serve((request) => {
    const body = request.includes("/first") ? first : last;
    return { headers: [`Content-Length: ${body.length}`, 'ETag: "1"'], body };
  });
  const sourceAt = (path) => ({ kind: "url", url: new URL(path, server.url).href });
  await using player = openPlayer();
  await player.play(sourceAt("/first"));
  assert.equal(player.stats.video.decoded, 10);
  assert.equal((await probe(sourceAt("/first"))).services[0].container, "MP4");
  await assert.rejects(player.play(sourceAt("/last")), {
    code: "unsupported",
    message: /index \(moov\) at the end/,
  });
});

test("a download that breaks off goes on from there", async () => {
  using folder = scratchFolder();
  const file = Deno.readFileSync(await makeFile(folder, `${SHORT} -movflags +faststart -f mp4`));
  await using server = serve((request) => {
    const from = Number(/^Range: bytes=(\d+)/im.exec(request)?.[1] ?? 0);
    const headers = [`Content-Length: ${file.length - from}`, "Accept-Ranges: bytes"];
    if (!/^Range/im.test(request)) return { headers, body: file.subarray(0, 6000) };
    headers.push(`Content-Range: bytes ${from}-${file.length - 1}/${file.length}`);
    return { status: "206 Partial Content", headers, body: file.subarray(from) };
  });
  await using player = openPlayer();
  await player.play({ kind: "url", url: server.url });
  assert.equal(player.stats.video.decoded, 10);
  assert.match(server.requests[1], /^Range: bytes=6000-/im);
});
