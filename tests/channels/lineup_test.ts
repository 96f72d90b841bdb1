import fc from "fast-check";
import { findChannel } from "../../appliance/channels/find_channel.ts";
import { recallChannel, rememberChannel } from "../../appliance/channels/last_channel.ts";
import { lineupOf } from "../../appliance/channels/lineup.ts";
import { loadChannels } from "../../appliance/channels/load_channels.ts";
import { MAX_ENTRIES, parseChannels } from "../../appliance/channels/parse_channels.ts";
import { sourceOfChannel } from "../../appliance/channels/resolve_source.ts";
import { decodeText } from "../../appliance/base/text_file.ts";
import { findReferenced, referenceTo } from "../../appliance/timers/channel_reference.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { listed, m3u, serveLists, startLists, STREAMS } from "./list_server.ts";

const aerial = (...services) =>
  services.map(([name, id, megahertz = 474]) =>
    `[${name}]\nSERVICE_ID = ${id}\nNETWORK_ID = 1\nTRANSPORT_ID = 2\nDELIVERY_SYSTEM = DVBT\nFREQUENCY = ${megahertz}000000\n`
  ).join("");

test("a channel keeps its number, its star, its timer and its place as last channel through each kind of change", async () => {
  const token = (edition) => `${edition}f3a9c77d01b2e4f5a6`;
  // The channel that is followed is the second, and "#" marks where it is afterwards.
  for (
    const [before, after] of [
      [["A", "B", "C"], ["New", "C", "#B"]],
      [["A", "B|b"], ["#Renamed|b", "A"]],
      [["A", "B"], ['#B||tvg-id="b"', "A"]],
      [["A|1?token=x", "B|2?token=x"], ["#Renamed|2?token=y", "A|1?token=y"]],
      [["B|p?id=1&sig=x", "B|p?id=2&sig=x"], ["#B|p?id=2&sig=y", "B|p?id=1&sig=y"]],
      [[`B|${token(1)}/1`, `B|${token(1)}/2`], [`#B|${token(2)}/2`, `B|${token(2)}/1`]],
      [['B SD|u/p/1|tvg-id="b"', 'B HD|u/p/2|tvg-id="b"'], [
        '#B HD|u/q/2|tvg-id="b"',
        'B SD|u/q/1|tvg-id="b"',
      ]],
      [['B|x1|group-title="DE"', 'B|x2|group-title="AT"'], [
        '#B|y1|group-title="AT"',
        'B|y2|group-title="DE"',
      ]],
      [["A", 'B|old|tvg-id="b"'], ['#Renamed|new|tvg-id="b"', "A"]],
      [['A|1|tvg-id="a"', 'B|2|tvg-id="b"'], ['#B|1|tvg-id="b"', 'A|2|tvg-id="a"']],
      [["B", "B"], ["New", "B", "#B"]],
      [['A||tvg-chno="1"', 'B||tvg-chno="2"'], ['New||tvg-chno="2"', '#B||tvg-chno="3"']],
    ]
  ) {
    using folder = scratchFolder();
    await using server = serveLists({ list: m3u(before) });
    const settings = { playlists: [`${server.url}/list`] };
    const first = await startLists(folder.path, settings);
    const old = first.lineup.byNumber(2);
    await first.mark(old.id, "favourites", true);
    await rememberChannel(folder.path, old);
    const timer = JSON.parse(JSON.stringify(referenceTo(old)));

    server.pages.list = m3u(after.map((entry) => entry.replace("#", "")));
    await (await startLists(folder.path, settings)).refreshAll();
    const { lineup } = await startLists(folder.path, settings);
    const channels = [...lineup.inListOrder()];
    const followed = channels[after.findIndex((entry) => entry.startsWith("#"))];
    assert.equal(followed.number, 2, String(after));
    assert.deepEqual(channels.filter(({ favourite }) => favourite), [followed]);
    assert.deepEqual(findReferenced(timer, lineup), followed);
    assert.deepEqual(await recallChannel(folder.path, lineup), followed);
    assert.equal(first.lineup.byNumber(2).url, old.url, "the old line-up can still be read");
  }
});

test("a channel that leaves gives its number to no other, and has it again when it is back", async () => {
  using folder = scratchFolder();
  await using server = serveLists({ list: m3u(["A|p?token=1", "B|p?token=2"]) });
  const lists = await startLists(folder.path, { playlists: [`${server.url}/list`] });
  await lists.mark(lists.lineup.byNumber(2).id, "favourites", true);
  for (
    const [entries, expected] of [[["A", "C|p?token=3"], "1 A, 3 C"], [["C", "B", "A"], "1 A, 2 B*, 3 C"]]
  ) {
    server.pages.list = m3u(entries);
    await lists.refreshAll();
    assert.equal(listed(lists), expected);
  }
});

test("lists have thousands of their own, through a scan, growth and a removal", async () => {
  using folder = scratchFolder();
  await using server = serveLists({ one: m3u(["A", "B"]), two: m3u(["A", "C"]) });
  let lists = await startLists(folder.path);
  for (const name of ["one", "two", "one"]) await lists.add(`${server.url}/${name}`);
  assert.equal(listed(lists), "1 A, 2 B, 1001 A, 1002 C");
  await lists.mark(lists.lineup.byNumber(2).id, "favourites", true);

  Deno.writeTextFileSync(`${folder.path}/channels.conf`, aerial(["Air", 1]));
  lists = await startLists(folder.path);
  assert.equal(listed(lists), "1 Air, 1001 A, 1002 C, 2001 A, 2002 B*");

  server.pages.two = m3u(["C", ...Array.from({ length: 1200 }, (_, at) => `N${at}`)]);
  await lists.refreshAll();
  const numberOf = (name) => findChannel(lists.lineup, name).number;
  assert.deepEqual(["B", "C", "N997", "N998"].map(numberOf), [2002, 1002, 1999, 3000]);

  await lists.remove(lists.find(`${server.url}/two`));
  assert.equal(listed(await startLists(folder.path)), "1 Air, 2001 A, 2002 B*");
  assert.equal([...Deno.readDirSync(`${folder.path}/lists`)].length, 2);
  await assert.rejects(lists.remove(lists.find("main")), { code: "unsupported" });
  await assert.rejects(lists.add(`${server.url}/missing`), /404/);
  assert.equal((await startLists(folder.path)).sources.length, 2);
});

test("a user's own file is numbered by its order, is not written, and keeps its stars through a rescan", async () => {
  using folder = scratchFolder();
  const path = `${folder.path}/channels.conf`;
  const text = aerial(["One", 1], ["Two", 2], ["Three", 3]);
  Deno.writeTextFileSync(path, text);
  const lists = await startLists(folder.path);
  await lists.mark(lists.lineup.byNumber(2).id, "favourites", true);
  await lists.mark(lists.lineup.byNumber(3).id, "hidden", true);
  assert.equal(lists.lineup.neighbourOf({ number: 2 }, 1).name, "One");
  assert.equal(lists.lineup.neighbourOf({ number: 1 }, -1).name, "Two");
  await lists.move(lists.lineup.byNumber(3).id, 1);
  assert.equal(listed(lists), "1 Three, 2 Two*, 3 One");
  assert.equal(Deno.readTextFileSync(path), text);

  Deno.writeTextFileSync(path, aerial(["Zwei", 2, 490], ["New", 4], ["One", 1], ["Five", 5], ["Three", 3]));
  assert.equal(listed(await startLists(folder.path)), "1 Three, 2 New, 3 One, 4 Five, 5 Zwei*");
});

test("whatever the lists and the moves, numbers and ids are unique, and a refresh changes no number", async () => {
  const entry = fc.tuple(fc.nat(3), fc.nat(3), fc.constantFrom("", "", 1, 2, 1001, 5000))
    .map(([name, path, number]) => `N${name}|${path}|tvg-chno="${number}"`);
  const list = fc.array(entry, { minLength: 1, maxLength: 6 }).map((entries) => m3u(entries));
  const moves = fc.array(fc.tuple(fc.nat(), fc.constantFrom(1, 2, 3, 7, 1001)), { maxLength: 3 });
  await using server = serveLists();
  const holds = async (one, two, later, moves) => {
    using folder = scratchFolder();
    Object.assign(server.pages, { one, two });
    const lists = await startLists(folder.path, { playlists: [`${server.url}/one`, `${server.url}/two`] });
    for (const [index, number] of moves) {
      const { id } = lists.lineup.at(index % lists.lineup.length);
      await lists.move(id, number);
      assert.equal(lists.lineup.byNumber(number).id, id);
    }
    const before = lists.lineup;
    server.pages.one = later;
    await lists.refreshAll();
    const after = [...lists.lineup];
    for (const key of ["number", "id"]) {
      assert.equal(new Set(after.map((each) => each[key])).size, after.length);
    }
    assert.deepEqual(after, after.toSorted((a, b) => a.number - b.number));
    for (const { id, number } of after) assert.equal(before.byId(id)?.number ?? number, number);
  };
  await fc.assert(fc.asyncProperty(list, list, list, moves, holds), { seed: 14, numRuns: 25 });
});

test("a failed, empty, cut or HTML download leaves the last good copy, and no message has the password", async () => {
  using folder = scratchFolder();
  const good = m3u(["A", "B", "C"]);
  await using server = serveLists({ "secret/list": good });
  const settings = { playlists: [`${server.url.replace("//", "//me:secret@")}/secret/list?password=secret`] };
  const lists = await startLists(folder.path, settings);
  async function* breakingOff() {
    yield Buffer.from(m3u(["A"]));
    throw new Error("The server breaks off on purpose");
  }
  for (
    const page of [
      undefined,
      "",
      "#EXTM3U\n",
      '<html>\n<a href="http://127.0.0.1:1/login">Log in</a>\n</html>\n',
      "#EXTM3U\n#EXTINF:-1,A\n/secret/a\n",
      good.slice(0, good.indexOf("/B")),
      good.slice(0, good.indexOf(",C") + 3),
      () => new Response(ReadableStream.from(breakingOff())),
    ]
  ) {
    server.pages["secret/list"] = page;
    await lists.refreshAll();
    assert.ok(lists.reports()[0].error, String(page));
    assert.equal(listed(lists), "1 A, 2 B, 3 C");
  }
  const asked = server.requests.length;
  assert.equal(listed(await startLists(folder.path, settings)), "1 A, 2 B, 3 C");
  assert.equal(server.requests.length, asked, "a start does not wait for the server");
  assert.doesNotMatch(JSON.stringify([lists.warnings, lists.reports(), [...lists.lineup]]), /secret/);
  for (const name of ["lineup.json", "lists", `lists/${lists.sources[0].id}.list`]) {
    assert.equal(Deno.statSync(`${folder.path}/${name}`).mode & 0o77, 0, name);
  }
});

test("a refresh is conditional, backs off, and is due by the stored time, or when the clock has gone back", async () => {
  using folder = scratchFolder();
  await using server = serveLists({ list: m3u(["A"]) });
  const settings = { playlists: [`${server.url}/list`], playlist_refresh_minutes: 60 };
  const startMs = (await startLists(folder.path, settings)).sources[0].remote.state.attemptedAtMs;
  const asksAt = async (minutes, more) => {
    const lists = await startLists(folder.path, { ...settings, ...more });
    const [asked, nowMs] = [server.requests.length, () => startMs + minutes * 60_000];
    await lists.refresh((source) => lists.isDue(source, nowMs()), { nowMs });
    return server.requests.length > asked;
  };
  const askedAt = async (times) =>
    (await Array.fromAsync(times.values().map(async (at) => await asksAt(at) && at))).filter(Boolean);
  assert.deepEqual(await askedAt([59, 60, 119, -500, -450]), [60, -500]);
  assert.deepEqual(server.requests.map(({ isSame }) => isSame), [false, true, true]);
  assert.equal(await asksAt(9999, { playlist_refresh_minutes: 0 }), false);
  delete server.pages.list;
  assert.deepEqual(await askedAt([200, 200.5, 201, 202, 203, 206, 207]), [200, 201, 203, 207]);
});

test("a server's list names no local file, and its password goes to its own channels only", async () => {
  using folder = scratchFolder();
  await using server = serveLists({
    one: `${
      m3u(['A||tvg-logo="/logo.png"', 'B||tvg-logo="file:///logo.png"', `C||tvg-logo="${STREAMS}/c.png"`])
    }FILE:///a.ts\n`,
    two: m3u(["D"]),
  });
  const playlists = [`${server.url.replace("//", "//me:secret@")}/one`, `${server.url}/two`];
  const channels = [...(await startLists(folder.path, { playlists })).lineup];
  assert.deepEqual(channels.map(({ logo }) => logo), [undefined, undefined, `${STREAMS}/c.png`, undefined]);
  const origins = channels.map((channel) => sourceOfChannel(channel, {}).source.credentials?.origin);
  assert.deepEqual(origins, [server.url, server.url, server.url, undefined]);
});

test("a damaged store is set aside, a newer one is left alone, and a damaged copy is fetched again", async () => {
  using folder = scratchFolder();
  await using server = serveLists({ list: m3u(["A"]) });
  const [path, settings] = [`${folder.path}/lineup.json`, { playlists: [`${server.url}/list`] }];
  Deno.writeTextFileSync(path, '{"version":2}');
  let lists = await startLists(folder.path, settings);
  await assert.rejects(lists.mark(lists.lineup.at(0).id, "favourites", true), { code: "unsupported" });
  assert.equal(Deno.readTextFileSync(path), '{"version":2}');

  Deno.writeTextFileSync(path, '{"version":1,"favourites":7}');
  Deno.truncateSync(`${folder.path}/lists/${lists.sources[0].id}.list`, 100);
  lists = await startLists(folder.path, settings);
  await lists.mark(lists.lineup.at(0).id, "favourites", true);
  assert.equal(listed(lists), "1 A*");
  assert.match(Deno.readTextFileSync(`${path}.damaged`), /7/);
});

test("a list that is read in pieces is what it is when read whole, in any encoding and with any line ends", async () => {
  using folder = scratchFolder();
  const text = `${
    m3u(Array.from({ length: 900 }, (_, at) => `Télé ${at}|${at}|tvg-chno="${at % 7 ? "" : at % 50}"`))
  }bad\n`;
  for (const [encoding, end] of [["utf8", "\r\n"], ["latin1", "\r"], ["utf16le", "\n"]]) {
    const bytes = Buffer.from(text.replaceAll("\n", end), encoding);
    Deno.writeFileSync(`${folder.path}/list`, bytes);
    const warnings = [];
    const channels = await loadChannels(`${folder.path}/list`, (warning) => warnings.push(warning));
    assert.deepEqual(channels, parseChannels(decodeText(bytes)).channels);
    assert.match(warnings.join(), /^[^,]*list:1802: /);
    assert.deepEqual([...lineupOf(channels)], channels.toSorted((a, b) => a.number - b.number));
  }
});

test("a long list is read from its kept file, and one of too many entries is refused unparsed", async () => {
  using folder = scratchFolder();
  const path = `${folder.path}/channels.conf`;
  const entries = Array.from({ length: 1500 }, (_, at) => `N${at}||tvg-logo="${"l".repeat(3000)}"`);
  Deno.writeTextFileSync(path, m3u(entries));
  await startLists(folder.path);
  const { mtime } = Deno.statSync(`${folder.path}/lists/main.list`);
  const { lineup } = await startLists(folder.path);
  assert.deepEqual([findChannel(lineup, "n1499").number, lineup.at(700).url], [1500, `${STREAMS}/N700`]);
  assert.deepEqual(Deno.statSync(`${folder.path}/lists/main.list`).mtime, mtime);
  assert.equal([...Deno.readDirSync(`${folder.path}/lists`)].length, 1);

  Deno.writeTextFileSync(path, `#EXTM3U\n${"udp://a\n".repeat(MAX_ENTRIES + 1)}`);
  await assert.rejects(startLists(folder.path), /over the limit of 1000000 entries/);
});
