// M3U as providers write it, and lists that come from a server.
import { loadChannels } from "../../appliance/channels/load_channels.ts";
import { parseChannels } from "../../appliance/channels/parse_channels.ts";
import { sourceOfChannel } from "../../appliance/channels/resolve_source.ts";
import { formatChannels } from "../../appliance/channels/write_channels.ts";
import { findReferenced, referenceTo } from "../../appliance/timers/channel_reference.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { read } from "./lists.ts";

const url = "http://127.0.0.1:1/1.ts";

test("#EXTINF is read however it is quoted", () => {
  const logo = `data:image/png;base64,${"A".repeat(30_000)}==`;
  for (
    const [info, expected] of [
      [`-1, tvg-id="t" tvg-chno="12" group-title="Local",Town TV`, {
        number: 12,
        name: "Town TV",
        tvgId: "t",
        group: "Local",
      }],
      ["-1 Valley TV", { name: "Valley TV" }],
      [`-1 tvg-id="v" Valley TV`, { name: "Valley TV", tvgId: "v" }],
      [`-1 tvg-chno='44' group-title='Kids, Teens',Play TV`, {
        number: 44,
        name: "Play TV",
        group: "Kids, Teens",
      }],
      [`-1 group-title='Kid's, Teens' tvg-ID=a,Bob's, "TV"`, {
        name: `Bob's, "TV"`,
        group: "Kid's, Teens",
        tvgId: "a",
      }],
      [`0 tvg-name="The "Best", TV" ch-number="3",B`, { number: 3, name: "B", tvgName: `The "Best", TV` }],
      [`-1 group-title="Kids, Teens tvg-id=a,B`, null],
      [`0 tvg-name="The "Best" TV" ch-number="3",B`, { number: 3, name: "B", tvgName: `The "Best" TV` }],
      [`-1 tvg-id="a",group-title=“Kids, Teens”,E=mc2`, { name: "E=mc2", tvgId: "a", group: "Kids, Teens" }],
      [`-1tvg-id="a"tvg-shift="-2,5",A`, { name: "A", tvgId: "a", tvgShiftHours: -2.5 }],
      [`-1 tvg-id= tvg-name="N",`, { name: "N", tvgName: "N" }],
      [`-1 tvg-logo="${logo}",Alpha News`, { name: "Alpha News", logo }],
      [`-1 group-title=UK News,A`, null],
      [`-1 tvg-id="a group-title="News",A`, null],
      [`-1 tvg-chno="one",A`, null],
      [`-1 tvg-shift="soon",A`, null],
      [`-1 tvg-logo="${logo.repeat(40)}",A`, null],
    ]
  ) {
    const text = `#EXTM3U\n#EXTINF:${info}\n${url}`;
    if (expected) assert.deepEqual(read(text), [{ number: 1, url, ...expected }], info);
    else assert.equal(parseChannels(text).problems[0]?.line, 2, info.slice(0, 80));
  }
});

test("#EXTGRP and the header's tvg-shift hold for the entries that follow", () => {
  const entry = (attributes = "") => `#EXTINF:-1 ${attributes},A\n${url}\n`;
  const channels = read(
    `#EXTM3U tvg-shift=2\n#EXTGRP:G\n${entry()}${entry("tvg-shift=0")}${
      entry("group-title=H")
    }#EXTM3U\n${entry()}`,
  );
  assert.deepEqual(channels.map(({ group }) => group), ["G", "G", "H", undefined]);
  assert.deepEqual(channels.map(({ tvgShiftHours }) => tvgShiftHours), [2, undefined, 2, undefined]);
});

const FULL = `#EXTM3U url-tvg="http://127.0.0.1:1/guide.xml"
#EXTINF:-1 tvg-id="alpha" tvg-name="Alpha_1" tvg-shift="1" tvg-logo="a.png" catchup="shift",Alpha
#EXTVLCOPT:http-user-agent=Old
#EXTVLCOPT:http-referrer=http://r/?a=b
#KODIPROP:mimetype=video/mp2t
http://127.0.0.1:1/?freq=490&msys=dvbt&bw=8|user-agent=Box%2F1.0&!X-Token=a=b
`;

test("an entry's headers leave its address, and go to its source", () => {
  const { source } = sourceOfChannel(read(FULL)[0], { channels: "list.m3u" });
  assert.deepEqual(source, {
    kind: "url",
    url: "http://127.0.0.1:1/?freq=490&msys=dvbt&bw=8",
    headers: { "User-Agent": "Box/1.0", Referer: "http://r/?a=b", "X-Token": "a=b" },
  });
});

test("a conversion keeps each part of a playlist, or names it", () => {
  const list = parseChannels(FULL);
  const converted = (format) => formatChannels(list.channels, format, list.header);
  assert.deepEqual(converted("m3u").losses, []);
  assert.deepEqual(parseChannels(converted("m3u").text), list);
  assert.match(converted("m3u").text, /url-tvg=.*catchup="shift".*#KODIPROP:mimetype/s);
  assert.deepEqual(read(converted("dvbv5").text), list.channels);
  assert.deepEqual(converted("dvbv5").losses, ["dvbv5 cannot hold the playlist's url-tvg"]);
  for (const format of ["vdr", "zap"]) {
    for (
      const thing of ["url-tvg", "tvg-id", "tvg-name", "tvg-shift", "logo", "catchup", "headers", "kodiprop"]
    ) {
      assert.match(converted(format).losses.join(), new RegExp(thing), format);
    }
  }
  const inline = formatChannels([{ number: 1, name: "A", url, logo: "A".repeat(9000) }], "dvbv5");
  assert.deepEqual(inline.losses, ['dvbv5 cannot hold the logo of "A"']);
});

test("a timer finds its channel after the playlist gains ids, new addresses and another order", () => {
  const lumen = (number, tvgId, url) => ({ name: "Lumen", number, tvgId, url });
  const [bulgarian, czech] = [lumen(1, "bg", `${url}?b`), lumen(2, "cz", url)];
  const released = { name: "Lumen", number: 1, url: `${url}|User-Agent=Box` };
  assert.equal(findReferenced(released, [bulgarian, czech]), czech);
  assert.equal(findReferenced(referenceTo(lumen(1, "cz", `${url}?old`)), [bulgarian, czech]), czech);
});

test("Central European and Turkish code pages get a warning, and Western names none", async () => {
  using folder = scratchFolder();
  const warns = async (name, encoding = "latin1") => {
    await Deno.writeFile(`${folder.path}/list`, Buffer.from(`#EXTINF:-1,${name}\n${url}`, encoding));
    const warnings = [];
    await loadChannels(`${folder.path}/list`, (warning) => warnings.push(warning));
    return /looks misread/.test(warnings.join());
  };
  for (
    const name of ["Èeská jednièka", "£ód\x9f TV", "ÈT sport", "Gdañsk", "TVP \x8cl¹sk", "Gyõr", "Yaþam"]
  ) {
    assert.ok(await warns(name), name);
  }
  for (
    const name of ["Première", "Télé Liège", "España", "Canção", "Sør", "Süd", "Fête", "Città", "C\x9cur"]
  ) {
    assert.ok(!await warns(name), name);
  }
  assert.ok(!await warns("Èze TV", "utf8"));
});

test("a list's server gives its password to its streams, names no local file, and may go down", async () => {
  using folder = scratchFolder();
  let body = `#EXTINF:-1 tvg-id="a",A\n${url}\n#EXTINF:-1,B\nfile:///nowhere.ts\n`;
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ headers }) =>
      headers.get("authorization") === `Basic ${btoa("me:secret")}`
        ? new Response(body)
        : new Response(null, { status: 401, headers: { "WWW-Authenticate": 'Basic realm="tv"' } }),
  );
  const origin = `http://127.0.0.1:${server.addr.port}`;
  const channels = `${origin.replace("//", "//me:secret@")}/playlist/channels`;
  const warnings = [];
  const load = (state = folder.path) => loadChannels(channels, (warning) => warnings.push(warning), state);
  try {
    await Deno.writeTextFile(`${folder.path}/yagi.toml`, `channels = "${channels}"\nstate_dir = "."`);
    const { stdout, stderr } = await yagi(["channels", "--json", "--config", `${folder.path}/yagi.toml`]);
    assert.deepEqual(JSON.parse(stdout).map(({ tvgId, logo, radio }) => [tvgId, logo, radio]), [[
      "a",
      null,
      false,
    ]]);
    assert.match(stderr, /local file are left out/);
    assert.doesNotMatch(stdout + stderr, /secret/);
    body = "<html>Log in</html>";
    assert.equal((await load()).length, 1);
  } finally {
    await server.shutdown();
  }
  const [channel] = await load();
  assert.deepEqual(sourceOfChannel(channel, { channels }).source.credentials, {
    origin,
    user: "me",
    password: "secret",
  });
  assert.match(warnings.join("\n"), /last good copy.*not a dvbv5[^]*last good copy.*Cannot reach/);
  assert.equal(Deno.statSync(`${folder.path}/lists`).mode & 0o77, 0);
  await assert.rejects(load(`${folder.path}/new`), { code: "network" });
});

test("a SAT>IP address is for the server that it names, and sat.ip for any tuner", () => {
  const sourceOf = (start) =>
    sourceOfChannel(read(`${start}/?freq=490&msys=dvbt&bw=8&pids=0,17,256,257`)[0], { channels: "list.m3u" });
  const { source, selection } = sourceOf("rtsp://Fritz.Box");
  assert.deepEqual([source.kind, source.server, selection.pids], ["tuner", "fritz.box:554", [256, 257]]);
  assert.equal(sourceOf("satip://10.0.0.2:8554").source.server, "10.0.0.2:8554");
  assert.deepEqual([sourceOf("rtsp://sat.ip").source.kind, sourceOf("rtsp://sat.ip").source.server], [
    "tuner",
    undefined,
  ]);
  assert.equal(sourceOf("http://10.0.0.2").source.kind, "url");
});

test("a channel without a name is not named after a password", () => {
  const addresses = [
    "http://tv/alice/hunter2",
    "http://tv/alice/hunter2/7.ts",
    "http://radio/jazz?key=hunter2",
  ];
  const channels = read(`#EXTM3U\n${addresses.join("\n")}\n`);
  assert.deepEqual(channels.map(({ name }) => name), ["tv", "7.ts", "jazz"]);
});
