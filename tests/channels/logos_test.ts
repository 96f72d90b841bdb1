import { LIST_CREDENTIALS } from "../../appliance/channels/channel.ts";
import { readImageHeader } from "../../appliance/channels/logos/image_header.ts";
import { LOGO_RETRY_MS, LogoStore, MAX_LOGO_BYTES } from "../../appliance/channels/logos/logo_store.ts";
import { ScreenLogos } from "../../appliance/ui/osd/screen_logos.ts";
import { paint } from "../osd/osd_bench.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";
import { m3u, serveLists } from "./list_server.ts";
import { makeImage } from "./osd_with_core.ts";

const SVG = '<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>';
const red = (folder) => makeImage(`${folder.path}/red.png`, "color=red:s=220x132,format=rgba");
const storeIn = ({ path }, options, { sources = [], picons } = {}) =>
  new LogoStore({ state_dir: path, picons }, { sources, warn: assert.fail }, options);

test("headers give the sizes of ffmpeg's pictures", async () => {
  using folder = scratchFolder();
  for (
    const [file, type, source = "", ...options] of [
      ["a.png", "png"],
      ["a.jpg", "jpeg"],
      ["a.gif", "gif"],
      ["a.webp", "webp"],
      ["b.webp", "webp", "", "-lossless", "1"],
      ["c.webp", "webp", ",format=rgba,colorchannelmixer=aa=0.5"],
    ]
  ) {
    const header = readImageHeader(
      await makeImage(`${folder.path}/${file}`, `testsrc=s=300x70${source}`, ...options),
    );
    assert.deepEqual([header.type, header.width, header.height], [`image/${type}`, 300, 70], file);
  }
});

test("downloads are few, bounded, cached, and dropped when out of view; failures are remembered", async () => {
  using folder = scratchFolder();
  const png = await red(folder);
  const huge = png.slice();
  new DataView(huge.buffer).setUint32(16, 60_000);
  const gate = Promise.withResolvers();
  const slow = Object.fromEntries(
    [0, 1, 2, 3, 4, 5].map((n) => [n, () => gate.promise.then(() => new Response(png))]),
  );
  const long = Buffer.concat([png, new Uint8Array(MAX_LOGO_BYTES)]);
  await using server = serveLists({
    ...slow,
    svg: SVG,
    huge: () => new Response(huge),
    long: () => new Response(long),
  });
  let nowMs = Date.now();
  const store = storeIn(folder, { nowMs: () => nowMs, maxCacheBytes: 3 * 4096 });
  const at = (path) => ({ name: "A", logo: `${server.url}/${path}` });

  let isInView = true;
  const six = [0, 1, 2, 3, 4, 5].map((n) => store.get(at(n), () => isInView));
  await eventually(() => server.requests.length === 4);
  isInView = false;
  gate.resolve();
  assert.deepEqual([(await Promise.all(six)).filter(Boolean).length, server.requests.length], [4, 4]);
  await store.get(at(5));
  await store.get(at(4));
  assert.equal([...Deno.readDirSync(`${folder.path}/logos`)].length, 3);
  server.requests.length = 0;
  const kept = await Promise.all([4, 5].map((n) => storeIn(folder).get(at(n))));
  assert.deepEqual([kept[0].bytes, kept[1].bytes], [png, png]);

  server.requests.length = 0;
  for (const path of ["svg", "huge", "long", "none", "svg", "none"]) {
    assert.equal(await store.get(at(path)), null, path);
  }
  assert.equal(server.requests.length, 4);
  nowMs += LOGO_RETRY_MS;
  server.pages.none = () => new Response(png);
  assert.equal((await store.get(at("none"))).type, "image/png");
});

test("a list's password goes only to its own server, and only a local list names a file", async () => {
  using folder = scratchFolder();
  const png = await red(folder);
  const guarded = (request) =>
    request.headers.has("authorization")
      ? new Response(png)
      : new Response(null, { status: 401, headers: { "www-authenticate": "Basic" } });
  await using own = serveLists({ a: guarded });
  await using other = serveLists({ a: guarded });
  const sources = [{ id: "far", remote: {} }, { id: "near", location: `${folder.path}/list.m3u` }];
  const store = storeIn(folder, {}, { sources });
  const has = async (logo, id = "far:1") =>
    null !==
      await store.get({
        id,
        logo,
        headers: { Authorization: "x" },
        [LIST_CREDENTIALS]: { origin: own.url, user: "u", password: "p" },
      });
  assert.deepEqual([await has(`${own.url}/a`), await has(`${other.url}/a`)], [true, false]);
  assert.deepEqual(other.requests.map(({ authorization }) => authorization), [null]);
  assert.deepEqual([
    await has("red.png", "near:1"),
    await has(`${folder.path}/red.png`),
    await has(".", "near:1"),
  ], [true, false, false]);
  assert.equal(await has(`data:image/png;base64,${png.toBase64()}`), true);
  assert.equal(await has(`data:image/png;base64,${btoa(SVG)}`), false);
});

test("picons are found by service reference, by service name and by plain name", async () => {
  using folder = scratchFolder();
  const files = [
    "1_0_19_283D_3FB_1_C00000_0_0_0.png",
    "1_0_1_283D_3FB_1_820000_0_0_0.png",
    "canalplussport.png",
    "Télé Azur.jpg",
  ];
  for (const file of [...files, "other.svg"]) Deno.writeTextFileSync(`${folder.path}/${file}`, "");
  const store = storeIn(folder, {}, { picons: folder.path });
  await store.readPicons();
  const service = (orbitalDegrees) => ({
    name: "X",
    serviceId: 10301,
    transportStreamId: 1019,
    networkId: 1,
    tuning: { orbitalDegrees },
  });
  const channels = [
    service(19.2),
    service(13),
    { name: "CANAL+ Sport HD" },
    { name: "Tele Azur" },
    service(28.2),
    { name: "Other" },
  ];
  assert.deepEqual(channels.map((channel) => store.locationOf(channel)?.split("/").at(-1)), [
    ...files,
    undefined,
    undefined,
  ]);
});

test("the screen is drawn without a logo, and again when it has come, within its memory", async () => {
  using folder = scratchFolder();
  const logo = `data:image/png;base64,${(await red(folder)).toBase64()}`;
  const store = storeIn(folder);
  let redraws = 0;
  using logos = new ScreenLogos(
    { configuration: {}, logos: () => Promise.resolve(store) },
    () => redraws++,
    50_000,
  );
  const area = { x: 0, y: 0, width: 96, height: 60 };
  const centreOf = (name) => {
    logos.beginDrawing();
    const { pixels } = paint([{ area, draw: (painter) => logos.draw(painter, { name, logo }, area) }]);
    return [...pixels.subarray(4 * (30 * 1920 + 48)).subarray(0, 4)].map((value) => Math.round(value / 255));
  };
  for (const [count, name] of ["A", "B", "C", "D"].entries()) {
    assert.deepEqual(centreOf(name), [0, 0, 0, 0]);
    await eventually(() => redraws > count);
    assert.deepEqual(centreOf(name), [0, 0, 1, 1]);
  }
  assert.ok(logos.memoryBytes <= 50_000);
});

test("the server gives logos itself, for a token, with no decoder, and leaves scrambled channels out", async () => {
  using folder = scratchFolder();
  const png = await red(folder);
  await using provider = serveLists({
    a: () => new Response(png, { headers: { "content-type": "text/html" } }),
    b: SVG,
  });
  const [own, paid] = ["own.m3u", "paid.conf"].map((name) => `${folder.path}/${name}`);
  Deno.writeTextFileSync(own, m3u([`A||tvg-logo="${provider.url}/a"`, `B||tvg-logo="${provider.url}/b"`]));
  Deno.writeTextFileSync(paid, "Pay:11493:hC23M5O35S1:S19.2E:22000:101:102:0:1702:2:1:1019:0\n");
  await using server = await startServer({ args: ["--channels", own] });
  await server.must(`playlist add ${paid}`);
  const playlist = await (await fetch(server.playlist)).text();
  assert.doesNotMatch(playlist, /Pay/);
  assert.equal(provider.requests.length, 0);
  const [a, b] = playlist.matchAll(/tvg-logo="(.*?)"/g).map(([, url]) => url);
  assert.ok(a.startsWith(server.watchBase));
  const answer = await fetch(a);
  assert.deepEqual([answer.headers.get("content-type"), await answer.bytes()], ["image/png", png]);
  for (const [url, status] of [[b, 404], [a.replace(/\/t\/[^/]+/, ""), 401]]) {
    const refusal = await fetch(url);
    await refusal.body.cancel();
    assert.equal(refusal.status, status);
  }
  assert.doesNotMatch(
    Deno.readTextFileSync(`/proc/${server.child.pid}/maps`),
    /libavcodec|libswscale|libcairo/,
  );
});
