// What each release stored and answered still holds. The folders named by a commit are never edited.
import { mustRun, ROOT, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { openHome } from "./home.ts";
import { observeCommandLines, observeOptions, observeSocket } from "./observe.ts";

/** Lists where `now` breaks the promise of `pinned`. An object may have gained fields. */
function breaches(now, pinned, path = "") {
  const breach = [`${path}: ${JSON.stringify(now)}, but was ${JSON.stringify(pinned)}`];
  if (pinned?.any) {
    return now?.any === pinned.any || (now?.any && [now.any, pinned.any].includes("null")) ? [] : breach;
  }
  if (typeof pinned !== "object" || pinned === null) return now === pinned ? [] : breach;
  if (typeof now !== "object" || now === null || now.length !== pinned.length) return breach;
  return Object.entries(pinned).flatMap(([key, value]) =>
    breaches(now[key], value, `${path}/${value?.send ?? key}`)
  );
}

test("a comparison with a release allows new fields, and nothing else", () => {
  const pinned = { a: [1, { b: null }], c: { any: "number" } };
  assert.deepEqual(breaches({ a: [1, { b: null, d: 2 }], c: { any: "number" }, e: 3 }, pinned), []);
  for (
    const change of [{ a: [1] }, { a: [2, { b: null }] }, { a: [1, {}] }, { c: { any: "string" } }, {
      c: undefined,
    }]
  ) {
    assert.equal(breaches({ ...pinned, ...change }, pinned).length, 1, JSON.stringify(change));
  }
});

for (const { name: release, isDirectory } of Deno.readDirSync(import.meta.dirname)) {
  if (!isDirectory) continue;
  const folder = `${import.meta.dirname}/${release}`;
  const stored = `${folder}/stored`;
  const assertKept = (name, now) =>
    assert.deepEqual(breaches(now, JSON.parse(Deno.readTextFileSync(`${folder}/${name}.json`))), []);

  test(`${release}: its subcommands take the same options`, async () => {
    assertKept("options", await observeOptions(ROOT));
  });

  test(`${release}: its files give the same JSON and exit statuses`, async () => {
    assertKept("command_lines", await observeCommandLines(ROOT, stored));
  });

  test(`${release}: the socket gives the same replies`, async () => {
    assertKept("socket", await observeSocket(ROOT, stored));
  });

  test(`${release}: its last channel is the one that starts`, async () => {
    using home = await openHome(ROOT, { copyOf: stored });
    // Only the last channel is a URL, and nothing may be sent to the port that it once had.
    await using server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      () => new Response(Deno.readFileSync(`${stored}/clip.m2t`)),
    );
    const list = `${home.path}/config/channels.conf`;
    Deno.writeTextFileSync(
      list,
      Deno.readTextFileSync(list).replace(/:\d+\/one/, `:${server.addr.port}/one`),
    );
    Deno.writeTextFileSync(`${home.path}/config/yagi.toml`, 'display = "none"\naudio_device = "none"\n');
    const { code, stdout, stderr } = await home.yagi("--duration", "0.3", "--json");
    assert.equal(code, 0, stderr);
    assert.ok(JSON.parse(stdout).video.decoded > 0);
  });

  test(`${release}: a program written against its mod.ts type-checks and runs`, async () => {
    using scratch = scratchFolder();
    const args = ["run", "-A", "--check", `${folder}/program.ts`, `${stored}/clip.m2t`, scratch.path];
    assertKept("program", JSON.parse((await mustRun(Deno.execPath(), args)).stdout));
  });
}
