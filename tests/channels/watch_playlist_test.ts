import { runNow } from "../../appliance/base/steps.ts";
import { once } from "node:events";
import { createServer } from "node:net";
import { gzipSync } from "node:zlib";
import { findChannel } from "../../appliance/channels/find_channel.ts";
import { lineupOf } from "../../appliance/channels/lineup.ts";
import { Core } from "../../appliance/core/core.ts";
import { Guide } from "../../appliance/guide/guide.ts";
import { guidesOf } from "../../appliance/guide/xmltv/guide_feeds.ts";
import { importXmltv } from "../../appliance/guide/xmltv/import_xmltv.ts";
import { makeClip } from "../support/clips.ts";
import { HEADLESS, scratchFolder, yagi } from "../support/programs.ts";
import { broadcastOverHttp, eventually, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { m3u, serveLists, settingsIn } from "./list_server.ts";

function xmltv(titles) {
  const time = (hours) =>
    new Date(Date.now() + hours * 3_600_000).toISOString().replace(/\D/g, "").slice(0, 10);
  const programmes = Object.entries(titles).map(([id, title]) =>
    `<programme channel="${id}" start="${time(-2)}0000 +0000" stop="${
      time(3)
    }0000 +0000"><title>${title}</title></programme>`
  );
  return `<tv>${programmes.join("")}</tv>`;
}

test("a running Core refreshes its lists and follows their guides, with a password for its own server only", async () => {
  using folder = scratchFolder();
  const locked = (page) => ({ headers }) =>
    headers.get("authorization")
      ? new Response(page())
      : new Response(null, { status: 401, headers: { "WWW-Authenticate": 'Basic realm="tv"' } });
  await using other = serveLists({
    "locked.xml": locked(() => xmltv({ a: "Leaked" })),
    "b.xml": xmltv({ b: "Film", c: "Quiz" }),
  });
  await using server = serveLists({ "a.xml.gz": locked(() => gzipSync(xmltv({ a: "News" }))) });
  Deno.writeTextFileSync(`${folder.path}/local.xml`, xmltv({ d: "Local" }));
  const header =
    `url-tvg="/a.xml.gz,file://${folder.path}/local.xml, ${other.url}/locked.xml" x-tvg-url="${other.url}/b.xml"`;
  const list = (...ids) => m3u(ids.map((id) => `Name ${id}|${id}|tvg-id="${id}"`), { header });
  server.pages.list = list("a", "b", "d");
  let laterMs = 0;
  const log = [];
  const playlists = [`${server.url.replace("//", "//me:secret@")}/list`];
  await using core = new Core(await settingsIn(folder.path, { playlists, playlist_refresh_minutes: 10 }), {
    refreshTimes: { firstMs: 0, lookMs: 10, nowMs: () => Date.now() + laterMs },
    log: (line) => log.push(line),
  });
  await core.start();
  const titles = () =>
    [...core.lists.lineup].map((each) => core.guide.nowAndNext(each, Date.now()).now?.title).join();
  await eventually(() => titles() === "News,Film,");

  // The new channel's events come from the kept guide, which is not due yet.
  server.pages.list = list("c", "d", "b", "a");
  laterMs = 11 * 60_000;
  await eventually(() => titles() === "News,Film,,Quiz");
  assert.equal(other.requests.filter(({ path }) => path === "b.xml").length, 1);

  other.pages["b.xml"] = "<html>Log in</html>";
  await core.refresher.updateGuides({ all: true });
  assert.deepEqual(core.refresher.guides.map(({ error }) => error !== null), [false, true, true]);
  assert.equal(titles(), "News,Film,,Quiz");
  assert.ok(other.requests.every(({ authorization }) => !authorization));
  assert.doesNotMatch(log.join(), /secret|\.xml/);
});

test("a list that is a file may name a guide beside it", () => {
  const list = { facts: { header: { "url-tvg": "tv.xml,http://127.0.0.1:1/g?ids=1,2;/srv/b.xml" } } };
  assert.deepEqual(guidesOf({ location: "/home/me/list.m3u", list, remote: null }), [
    "/home/me/tv.xml",
    "http://127.0.0.1:1/g?ids=1,2",
    "/srv/b.xml",
  ]);
});

test("an import and a search of a long line-up read only the channels that they concern", async () => {
  using folder = scratchFolder();
  using guide = Guide.open({ state_dir: folder.path });
  let reads = 0;
  const channels = Array.from(
    { length: 6000 },
    (_, at) => ({ number: at + 1, name: `N ${at}`, tvgId: `id${at}`, url: `udp://${at}` }),
  );
  const counted = new Proxy(channels, { get: (all, key) => (reads++, all[key]) });
  const lineup = lineupOf(counted);
  reads = 0;
  const chunks = ReadableStream.from([Buffer.from(xmltv({ "ID5999": "News", "n-17.de": "Late news" }))]);
  await importXmltv(guide, lineup, { name: "tv.xml", chunks });
  const found = runNow(guide.search("news", lineup, Date.now(), 9)).map(({ channel }) => channel.number);
  assert.deepEqual(found.sort(), [18, 6000]);
  assert.equal(findChannel(lineup, "n 4000").number, 4001);
  assert.ok(reads < 50, `${reads} reads`);
});

test("yagi URL watches a playlist, whose refresh interrupts neither the picture nor a timer", async () => {
  using folder = scratchFolder();
  await using broadcast = await broadcastOverHttp(
    await makeClip(`${folder.path}/clip.ts`, { seconds: 2 }),
    2,
  );
  const relay = () => new Response(null, { status: 302, headers: { location: broadcast.url } });
  await using server = serveLists({ a: relay, b: relay, c: relay });
  const list = (...entries) => m3u(entries, { streams: server.url });
  server.pages.list = list("A|a?token=1", "B|b?token=1", "C|c?token=1");
  await using running = await startYagi(folder.path, [`${server.url}/list`]);
  const { must, until } = running;
  await until(({ state }) => state === "play");
  assert.deepEqual((await must("status")).channel, { number: 1, name: "A" });
  assert.equal((await must("favourite")).favourite, true);
  await must("hide on B");
  await must("timer add A now 10m");
  await eventually(async () => (await must("timers")).timers[0].recording);

  server.pages.list = list("C|c?token=2", "B|b?token=2", "Renamed|a?token=2");
  await must("playlist refresh");
  await must("move 5000001");
  await eventually(async () => (await must("timers")).timers[0].channel === "Renamed");
  const { channel, state } = await must("status");
  assert.deepEqual([channel, state], [{ number: 5000001, name: "Renamed" }, "play"]);
  assert.equal((await must("timers")).timers[0].recording, true);
  assert.equal(server.requests.filter(({ path }) => path === "a").length, 1);

  assert.equal((await must("channel +")).channel.name, "C");
  for (const key of [..."5000001", "ok"]) await must(`key ${key}`);
  await until(({ channel }) => channel.name === "Renamed");
  assert.equal(Deno.statSync(`${folder.path}/timers.sqlite`).mode & 0o77, 0);
  await must("quit");
  assert.doesNotMatch(await running.log, /token/);
});

test("with no Yagi running, the command line adds and removes playlists, and a file of channels plays", async () => {
  using folder = scratchFolder();
  await using broadcast = await broadcastOverHttp(
    await makeClip(`${folder.path}/clip.ts`, { seconds: 2 }),
    2,
  );
  Deno.writeTextFileSync(`${folder.path}/tv.m3u`, m3u(['A||radio="true"', "B"], { streams: broadcast.url }));
  const env = { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: folder.path };
  const json = async (line) =>
    JSON.parse((await yagi([...line.split(" "), "--json"], { cwd: folder.path, env })).stdout);
  const { list } = await json("playlists add tv.m3u");
  assert.deepEqual(
    (await json("channels")).map(({ name, favourite, hidden, radio }) => [name, favourite, hidden, radio]),
    [["A", false, false, true], ["B", false, false, false]],
  );
  assert.deepEqual((await json(`playlists remove ${list.id}`)).lists, []);
  await using running = await startYagi(folder.path, [`${folder.path}/tv.m3u`]);
  await running.until(({ state, channel }) => state === "play" && channel.name === "A");
});

test("the first yagi URL asks for a list once, however long, and keeps nothing of one that breaks off", async () => {
  using folder = scratchFolder();
  await using broadcast = await broadcastOverHttp(
    await makeClip(`${folder.path}/clip.ts`, { seconds: 2 }),
    2,
  );
  const entries = Array.from(
    { length: 1500 },
    (_, at) => `N${at}||tvg-logo="http://127.0.0.1:1/${"x".repeat(999)}"`,
  );
  const long = m3u(entries, { streams: broadcast.url });
  await using server = serveLists({
    short: m3u(["A", "B"], { streams: broadcast.url }),
    long: () => new Response(long),
  });
  for (const [path, last] of [["short", "B"], ["long", "N1499"]]) {
    await using running = await startYagi(folder.path, [`${server.url}/${path}`]);
    await running.until(({ state }) => state === "play");
    assert.equal((await running.must(`channel ${last}`)).channel.name, last);
    await running.must("quit");
    await running.child.status;
  }
  assert.deepEqual(server.requests.map(({ path }) => path), ["short", "long"]);

  const head = "HTTP/1.1 200 OK\r\nContent-Length: 9000000\r\n\r\n";
  const cutting = createServer((socket) =>
    socket.on("error", () => {}).once("data", () => socket.end(head + long))
  );
  await once(cutting.listen(0, "127.0.0.1"), "listening");
  const kept = () => [...Deno.readDirSync(`${folder.path}/lists`)].length;
  const keptBefore = kept();
  const env = { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: folder.path };
  const url = `http://127.0.0.1:${cutting.address().port}/cut`;
  const { code, stderr } = await yagi([url, ...HEADLESS, "--control", "none"], { env });
  cutting.close();
  assert.match(stderr, /broke off/);
  assert.deepEqual([code, kept()], [1, keptBefore]);
});
