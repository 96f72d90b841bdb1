import { makeMultiplex, pictureHashes, placeIn } from "../streams/support.ts";
import { broadcast, inBox } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("two viewers share the kernel's tuner, a third gets 503, and leaving frees it", async () => {
  using folder = scratchFolder();
  const { path } = folder;
  const clip = await makeMultiplex(`${path}/clip.ts`);
  for (const [name, frequencyHz, id] of [["One", 474e6, 1], ["Two", 474e6, 2], ["Other", 482e6, 1]]) {
    await broadcast(path, name, frequencyHz, clip, `DELIVERY_SYSTEM = DVBT\n\tSERVICE_ID = ${id}`);
  }
  await Deno.writeTextFile(`${path}/yagi.toml`, "adapter = 0\nguide_scan = false\n");
  const { code, stdout, stderr } = await inBox(
    path,
    `busybox ip link set lo up
    yagi serve --listen 127.0.0.1:9244 2>serve.log & wait_until ctl status
    base=$(ctl pair | grep -o '/t/[^/"]*' | head -1)
    get() { exec 3<>/dev/tcp/127.0.0.1/9244; printf 'GET %s HTTP/1.0\\r\\nHost: 127.0.0.1:9244\\r\\n\\r\\n' "$base/channel/$1.ts" >&3; exec cat <&3 >$2; }
    has_pictures() { (($(stat -c %s $1) > 40000)); }
    get 1 one & one=$!; get 2 two & two=$!
    wait_until has_pictures one; wait_until has_pictures two
    (get 3 refused)
    kill $one $two; get 3 other & wait_until has_pictures other
    ctl quit`,
  );
  assert.equal(code, 0, stdout + stderr);
  assert.match(
    await Deno.readTextFile(`${path}/refused`),
    /^HTTP\/1.1 503 .*x-hdhomerun-error: 805.*busy at 474/is,
  );
  for (const [name, service, group] of [["one", 1, 50], ["two", 2, 12], ["other", 1, 50]]) {
    const answer = await Deno.readFile(`${path}/${name}`);
    const bodyAt = answer.findIndex((byte, at) => byte === 10 && answer[at - 2] === 10) + 1;
    await Deno.writeFile(`${path}/body.ts`, answer.subarray(bodyAt));
    const hashes = await pictureHashes(`${path}/body.ts`, "0:v", "-frames:v 4");
    assert.deepEqual(
      [hashes.length, placeIn(await pictureHashes(clip, `0:p:${service}:v`), hashes) % group],
      [4, 0],
      name,
    );
  }
});
