import { formatXmltvTime } from "../../appliance/guide/xmltv/xmltv_time.ts";
import { makeClip } from "../support/clips.ts";
import { HEADLESS, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { concat, Multiplexer } from "../transport/multiplexer.ts";
import { eit, extendedEvent, HOUR, shortEvent } from "./tables.ts";

test("watching fills the guide, which is listed, added to, and names a recording", async () => {
  using folder = scratchFolder();
  const startMs = Math.floor(Date.now() / 1000) * 1000 - HOUR / 2;
  const words = [...shortEvent("Zprávy/../\x1b", "Short"), ...extendedEvent("Long", { items: ["By", "Us"] })];
  await makeClip(`${folder.path}/clip.ts`, { seconds: 2, video: null });
  const stream = concat(
    new Multiplexer().sections(0x12, eit(1, [[77, startMs, 60, words]])).take(),
    Deno.readFileSync(`${folder.path}/clip.ts`),
  );
  // Like a live source, it never ends.
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => {
    let timer;
    return new Response(
      new ReadableStream({
        start(body) {
          body.enqueue(stream);
          timer = setInterval(() => body.enqueue(new Multiplexer().packet(0x1fff, []).take()), 50);
        },
        cancel: () => clearInterval(timer),
      }),
    );
  });
  Deno.writeTextFileSync(
    `${folder.path}/list.m3u`,
    `#EXTM3U\n#EXTINF:-1,Mine\nhttp://127.0.0.1:${server.addr.port}/\n`,
  );
  const run = async (args, { state = "state", code = 0, stdin = undefined } = {}) => {
    const result = await yagi([...args, "--channels", "list.m3u", "--state-dir", state], {
      cwd: folder.path,
      stdin,
      env: { TZ: "Asia/Kolkata" },
    });
    assert.equal(result.code, code, result.stderr);
    return result;
  };

  await run(["Mine", ...HEADLESS, "--duration", "1.5", "--control", "none"]);
  const stdin = Buffer.from(
    `<tv><programme channel="mine.cz" start="${
      formatXmltvTime(startMs + HOUR)
    }"><title>Film</title></programme></tv>`,
  );
  assert.match((await run(["guide", "--import", "-"], { stdin })).stderr, /^Imported 1 events/);
  const listed = JSON.parse((await run(["guide", "--json"])).stdout);
  assert.deepEqual(listed.map(({ start, seconds, title }) => [Date.parse(start), seconds, title]), [[
    startMs,
    3600,
    "Zprávy/../",
  ], [startMs + HOUR, 3600, "Film"]]);

  const local = new Date(startMs + 5.5 * HOUR).toISOString().slice(0, 16).replace("T", " ");
  const gathered = await run(["guide", "mine", "--search", "ZPRAVY", "--duration", "1"], { state: "fresh" });
  assert.equal(gathered.stdout, `Mine\n  ${local}    60 min     77  Zprávy/../: Short\n`);

  const { path } = JSON.parse(
    (await run(["Mine", "--record", "library", "--duration", "1", "--json"])).stdout,
  );
  assert.match(path, /library\/Zprávy-\.\.-\/[^/]+\.rec$/);
  assert.ok(
    Deno.readTextFileSync(`${folder.path}/${path}/info`).includes(
      `E 77 ${startMs / 1000} 3600 0 0\nT Zprávy/../\nS Short\nD Long|By: Us\n`,
    ),
  );

  assert.match(
    (await run(["guide", "--import", "-"], { stdin, state: "list.m3u", code: 1 })).stderr,
    /^[^\n]*Cannot write.*\n$/,
  );
  Deno.writeTextFileSync(`${folder.path}/notes.txt`, "Not a stream\n");
  assert.match((await run(["guide", "notes.txt"], { code: 1 })).stderr, /not an MPEG transport stream/);
});
