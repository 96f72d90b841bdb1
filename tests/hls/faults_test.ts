// HLS from servers that lose, stall, restart and mislead.
import { createCipheriv } from "node:crypto";
import { concat } from "../../pipeline/source/network/stream_packets.ts";
import { quickTuners, readBytes } from "../source/http_server.ts";
import { mediaPlaylist } from "../support/hls_forms.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import {
  ALL,
  END,
  held,
  inTurn,
  LARGE,
  listed,
  live,
  receive,
  serve,
  SMALL,
  UNPACED,
} from "./scripted_server.ts";
import { framesOf, RATE } from "./support.ts";

test("a missing, unreadable or absent segment costs that segment only", async () => {
  for (const [fault, notice] of [[404, /404/], [500, /500/], ["<html>", /lost/], ["gap", /^$/]]) {
    const lines = [...listed([0]), fault === "gap" ? "#EXT-X-GAP" : "", ...listed([1, 2, 3])];
    using server = serve((path) => ({ "/": mediaPlaylist(lines), "/1.ts": fault })[path]);
    const { pictures, notices } = await receive(server.url);
    assert.deepEqual(pictures, SMALL.pictures(0, 2, 3), `${fault}`);
    assert.match(notices, notice);
  }
});

test("a download that stalls is resumed, and an outage on demand loses nothing", async () => {
  const second = inTurn(held(SMALL.segments[1].subarray(0, 5000)), undefined);
  let failures = 0;
  using server = serve((path) => {
    if (failures++ < 12 && (path === "/2.ts" || server.count("/2.ts"))) return 503;
    return path === "/" ? mediaPlaylist(listed(ALL)) : path === "/1.ts" ? second() : undefined;
  });
  const { pictures, notices } = await receive(server.url, {}, { segmentStallMs: 1000 });
  assert.deepEqual(pictures, SMALL.pictures(...ALL));
  assert.ok(server.requests.some(({ headers }) => headers.range === "bytes=5000-"));
  assert.match(notices, /503.*keeps trying/);
});

test("a live playlist is followed through emptiness, errors, a stall, a missed window and a restart", async () => {
  for (
    const [playlists, expected, notice] of [
      [
        [live([], 0), live([0]), 503, "<html>", live([0, 1]), live([1, 2, 3], 1, END)],
        ALL,
        /^$|keeps trying/,
      ],
      [[...Array(20).fill(live([0, 1])), live([1, 2, 3], 1, END)], ALL, /nothing new/],
      [[live([0]), live([2, 3], 2, END)], [0, 2, 3], /moved on/],
      [[live([2, 3], 500), live([0], 0), live([0, 1], 0, END)], [2, 3, 0, 1], /begun again/],
    ]
  ) {
    const next = inTurn(...playlists);
    using server = serve((path) => path === "/" ? next() : undefined);
    const { pictures, notices } = await receive(server.url);
    assert.deepEqual(pictures, SMALL.pictures(...expected));
    assert.match(notices, notice);
  }
});

test("a live session that expires goes on at the same date, although the new one counts differently", async () => {
  const dated = (indices, sequence, end) =>
    mediaPlaylist([
      `#EXT-X-MEDIA-SEQUENCE:${sequence}\n#EXT-X-PROGRAM-DATE-TIME:2026-01-01T00:00:0${indices[0]}Z`,
      ...listed(indices, "/"),
    ], end);
  const master = inTurn(...["old", "new"].map((name) => `#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\n${name}`));
  const old = inTurn(dated([0, 1], 70, ""), 403);
  using server = serve((path) =>
    ({ "/": master, "/old": old, "/new": () => dated([1, 2, 3], 0, END) })[path]?.()
  );
  const { pictures, notices } = await receive(server.url);
  assert.deepEqual([pictures, notices], [SMALL.pictures(...ALL), ""]);
});

test("subscribers share a live stream, and its downloads end with the last of them", async () => {
  let end = "";
  using server = serve((path) => path === "/" ? live(end ? ALL : [0], 0, end) : undefined);
  const tuners = quickTuners(UNPACED);
  const subscribe = () => tuners.subscribe({ kind: "url", url: server.url });
  const [first, second] = await Promise.all([subscribe(), subscribe()]);
  assert.equal(first.streamHandle.endless, true);
  await first[Symbol.asyncDispose]();
  end = END;
  assert.deepEqual((await framesOf(await readBytes(second)))[0], SMALL.pictures(...ALL));
  await second[Symbol.asyncDispose]();
  assert.deepEqual(ALL.map((index) => server.count(`/${index}.ts`)), [1, 1, 1, 1]);
});

test("a stream on demand that nobody reads is fetched only so far ahead", async () => {
  const lines = Array(500).fill([...listed(ALL), "#EXT-X-DISCONTINUITY"]).flat();
  using server = serve((path) => path === "/" ? mediaPlaylist(lines) : LARGE.segments[path[1]]);
  using other = serve((path) => path === "/" ? mediaPlaylist(lines.slice(0, 150)) : LARGE.segments[path[1]]);
  await using unread = await quickTuners().subscribe({ kind: "url", url: server.url });
  // The time that it takes to fetch 120 segments of another.
  await using read = await quickTuners().subscribe({ kind: "url", url: other.url });
  await readBytes(read);
  await eventually(() => server.requests.length > 30);
  assert.ok(server.requests.length < 70, `${server.requests.length} requests`);
  assert.equal(unread.streamHandle.onDemand.durationSeconds, 2000);
});

test("keys rotate, the IV may be the sequence number, and the initialisation section may be encrypted", async () => {
  const keys = [1, 2].map((byte) => new Uint8Array(16).fill(byte));
  const encrypt = (bytes, key, ivEnd) => {
    const cipher = createCipheriv(
      "aes-128-cbc",
      key,
      Uint8Array.from([...Array(14).fill(0), ivEnd >> 8, ivEnd]),
    );
    return concat([cipher.update(bytes), cipher.final()]);
  };
  const files = {
    "/": mediaPlaylist([
      '#EXT-X-MEDIA-SEQUENCE:300\n#EXT-X-KEY:METHOD=AES-128,URI="key",IV=0x7\n#EXT-X-MAP:URI="init"',
      ...listed([0]),
      '#EXT-X-KEY:METHOD=AES-128,URI="key"',
      ...listed([1]),
      `#EXT-X-KEY:METHOD=AES-128,URI="data:text/plain;base64,${keys[1].toBase64()}"`,
      ...listed([2]),
      "#EXT-X-KEY:METHOD=NONE",
      ...listed([3]),
    ]),
    "/key": keys[0],
    "/init": encrypt(SMALL.init, keys[0], 7),
    "/0.ts": encrypt(SMALL.fragments[0], keys[0], 7),
    "/1.ts": encrypt(SMALL.fragments[1], keys[0], 301),
    "/2.ts": encrypt(SMALL.fragments[2], keys[1], 302),
    "/3.ts": SMALL.fragments[3],
  };
  using server = serve((path) => files[path]);
  assert.deepEqual((await receive(server.url)).pictures, SMALL.pictures(...ALL));
  assert.deepEqual([server.count("/key"), server.count("/init")], [1, 1]);
});

function serveVariants(override = () => {}) {
  return serve((path) =>
    override(path) ?? {
      "/": `#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=40000,RESOLUTION=320x180\nlarge/
        #EXT-X-STREAM-INF:BANDWIDTH=10000,RESOLUTION=160x90\nsmall`,
      "/small": mediaPlaylist(listed(ALL)),
      "/large/": mediaPlaylist(listed(ALL)),
    }[path] ?? LARGE.segments[/^\/large\/(\d)/.exec(path)?.[1]]
  );
}

test("the variant fits the screen, is the best without one, and gives way when it fails", async () => {
  using server = serveVariants();
  const screenSize = () => ({ width: 160, height: 120 });
  assert.deepEqual((await receive(server.url, { screenSize })).pictures, SMALL.pictures(...ALL));
  assert.deepEqual((await receive(server.url)).pictures, LARGE.pictures(...ALL));
  using broken = serveVariants((path) => path === "/large/" ? 404 : undefined);
  assert.deepEqual((await receive(broken.url)).pictures, SMALL.pictures(...ALL));
});

test("a download that will be late is given up for a lower variant, and no picture is lost", async () => {
  using server = serveVariants((path) =>
    path === "/large/2.ts" ? held(LARGE.segments[2].subarray(0, 100)) : undefined
  );
  const { pictures, notices } = await receive(server.url);
  assert.deepEqual([pictures, notices], [[...LARGE.pictures(0, 1), ...SMALL.pictures(2, 3)], ""]);
});

test("a language that is missing is left out, and the rest plays", async () => {
  using server = serve((path) =>
    ({
      "/": `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",LANGUAGE="en"
        #EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="de",LANGUAGE="de",URI="gone"
        #EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="a"\nmain`,
      "/main": mediaPlaylist(listed(ALL)),
    })[path]
  );
  const { pictures, sound, notices } = await receive(server.url);
  assert.deepEqual([pictures, sound.length], [SMALL.pictures(...ALL), 1]);
  assert.match(notices, /404.*\(de\) is left out/);
});

test("a live language that stops does not hold up the picture", async () => {
  const main = inTurn(live([0]), live(ALL));
  using server = serve((path) =>
    path === "/main" ? main() : {
      "/": `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="de",URI="de/"\n#EXT-X-STREAM-INF:AUDIO="a"\nmain`,
      "/de/": live([0]),
      "/de/0.ts": SMALL.sound,
    }[path]
  );
  await using subscription = await quickTuners(UNPACED).subscribe({ kind: "url", url: server.url });
  const [pictures] = await framesOf(await readBytes(subscription, concat(SMALL.segments.slice(0, 3)).length));
  assert.deepEqual(pictures.slice(0, 2 * RATE), SMALL.pictures(0, 1));
});

test("a server's password, cookies and headers go to it alone", async () => {
  using other = serve((path) => path === "/1.ts" ? 401 : undefined);
  using server = serve((path, { headers }) => {
    if (!headers.has("authorization")) {
      return new Response(null, { status: 401, headers: { "WWW-Authenticate": "Basic" } });
    }
    if (path !== "/") return headers.get("cookie") === "token=1" && headers.has("x-secret") ? undefined : 403;
    const cookies = [["Set-Cookie", "token=1; Domain=127.0.0.1; Path=/"], [
      "Set-Cookie",
      "far=1; Path=/elsewhere",
    ]];
    return new Response(mediaPlaylist([...listed([0]), ...listed([1, 2], `${other.url}/`), ...listed([3])]), {
      headers: cookies,
    });
  });
  const { pictures } = await receive({
    url: server.url.replace("//", "//me:word@"),
    headers: { "X-Secret": "1" },
  });
  assert.deepEqual(pictures, SMALL.pictures(0, 2, 3));
  const sent = new Set(other.requests.flatMap(({ headers }) => Object.keys(headers)));
  assert.deepEqual(["host", "authorization", "cookie", "x-secret"].filter((name) => sent.has(name)), [
    "host",
  ]);
});

test("what cannot or may not be played is refused, by name", async () => {
  using folder = scratchFolder();
  Deno.writeFileSync(`${folder.path}/0.ts`, SMALL.segments[0]);
  const file = `file://${folder.path}/0.ts`;
  const withTag = (tag) => mediaPlaylist([tag, ...listed([0])]);
  const variant = (uri) => `#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\n${uri}`;
  for (
    const [body, message] of [
      [mediaPlaylist([`#EXTINF:1,\n${file}`]), /other than HTTP/],
      [mediaPlaylist([`#EXTINF:1,\n${folder.path}/0.ts`]), /404/],
      [variant(file), /other than HTTP/],
      [withTag(`#EXT-X-KEY:METHOD=AES-128,URI="${file}"`), /other than HTTP/],
      [withTag(`#EXT-X-MAP:URI="${file}"`), /other than HTTP/],
      [mediaPlaylist(["#EXTINF:1,\nto-file"]), /other than HTTP/],
      [mediaPlaylist(["#EXTINF:1,\nloop"]), /redirects without end/],
      [variant("/"), /nested over 3/],
      [withTag('#EXT-X-KEY:METHOD=AES-128,URI="1.ts"'), /key of over 16/],
      [withTag('#EXT-X-KEY:METHOD=AES-128,URI="data:,short"'), /key that is not of 16/],
      [withTag("#EXT-X-BYTERANGE:99999999@0"), /segment of over/],
      [withTag('#EXT-X-MAP:URI="large"'), /section of over/],
      [withTag("#".repeat(9 * 2 ** 20)), /playlist of over/],
      [
        withTag('#EXT-X-KEY:METHOD=SAMPLE-AES,URI="skd://1",KEYFORMAT="com.apple.streamingkeydelivery"'),
        /FairPlay/,
      ],
      [mediaPlaylist([]), /no segments/],
      ['<?xml version="1.0"?>\n<MPD xmlns="urn:mpeg:dash:schema:mpd:2011"/>', /MPEG-DASH/],
    ]
  ) {
    const redirect = (Location) => new Response(null, { status: 302, headers: { Location } });
    using server = serve((path) =>
      ({
        "/": body,
        "/to-file": redirect(file),
        "/loop": redirect("loop"),
        "/large": new Uint8Array(2 ** 21),
      })[path]
    );
    await assert.rejects(receive(server.url), { name: "YagiError", message });
  }
});
