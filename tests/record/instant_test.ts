import { listRecordings } from "../../pipeline/storage/library.ts";
import { makeClip } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

test("a recording started by hand has its channel's name, resumes after a crash, and ends when stopped", async () => {
  using scratch = scratchFolder();
  const folder = scratch.path;
  await using server = await broadcastOverHttp(
    await makeClip(`${folder}/a.ts`, { seconds: 20, size: "64x48" }),
    20,
  );
  Deno.writeTextFileSync(`${folder}/one.m3u`, `#EXTM3U\n#EXTINF:-1,Harbour TV\n${server.url}/\n`);
  const args = ["1", "--channels", `${folder}/one.m3u`];
  {
    await using first = await startYagi(folder, args);
    await first.until(({ state }) => state === "play");
    await first.must("record");
    first.child.kill("SIGKILL");
    await first.child.status;
  }
  await using second = await startYagi(folder, args);
  await second.until(({ state, recordings }) => state === "play" && recordings.length === 1);
  await second.must("record");
  const recordings = await listRecordings(`${folder}/recordings`);
  assert.equal(recordings.length, 2);
  for (const { title, path, growing } of recordings) {
    assert.deepEqual([title, /\.1-\d\.rec$/.test(path), growing], ["Harbour TV", true, false]);
  }
  assert.deepEqual([...Deno.readDirSync(`${folder}/instant-recordings`)], []);
});
