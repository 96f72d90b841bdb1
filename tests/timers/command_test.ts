import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("yagi timers sets, lists and removes a timer with no Yagi running, and says so", async () => {
  using folder = scratchFolder();
  Deno.writeTextFileSync(`${folder.path}/list.m3u`, "#EXTM3U\n#EXTINF:-1,Net One\nhttp://127.0.0.1:1/one\n");
  const places = ["--channels", `${folder.path}/list.m3u`, "--state-dir", `${folder.path}/state`];
  const timers = (...words) => yagi(["timers", ...words, ...places], { env: { TZ: "Asia/Tokyo" } });
  const added = await timers("add", "Net One", "daily", "20:15", "90m", "--title", "Red \x1b[31m");
  assert.match(
    added.stdout,
    /^ +1 .* 20:15 +90 min {2}Red \ufffd\[31m \(Net One, every Mon .* Sun\)\n$/,
    added.stderr,
  );
  assert.match(added.stderr, /^No Yagi is running/);
  assert.match(JSON.parse((await timers("--json")).stdout)[0].start, /T11:15:00/);
  assert.equal((await timers("remove", "one")).code, 2);
  assert.deepEqual(JSON.parse((await timers("remove", "1", "--json")).stdout), { removed: 1 });
});
