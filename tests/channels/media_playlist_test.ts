import {
  MAX_MEDIA_M3U_BYTES,
  MAX_MEDIA_M3U_ENTRIES,
  parseMediaM3u,
} from "../../appliance/channels/media_m3u.ts";
import { isMediaPlaylist, MediaPlaylist } from "../../appliance/channels/media_playlist.ts";
import { YagiError } from "../../mod.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const parse = (text) => parseMediaM3u(new TextEncoder().encode(text), "/shop/list.m3u");

test("a list of media has relative paths and lengths, and names nothing on the network", () => {
  const list = "\ufeff#EXTM3U\r\n#EXTINF:2.5,A\r\na b.jpg\r\n#EXTINF:-1,B\r\n../b.mp4\nsub\\c.png\n" +
    "#EXTINF:3,\nhttp://127.0.0.1/d.mp4\nfile:///e%20f.ts\nfile://host/g.ts\n/h.mkv";
  assert.deepEqual(parse(list), {
    items: [
      { path: "/shop/a b.jpg", imageSeconds: 2.5 },
      { path: "/b.mp4" },
      { path: "/shop/sub/c.png" },
      { path: "/e f.ts" },
      { path: "/h.mkv" },
    ],
    ignoredLines: [8, 10],
  });
  assert.deepEqual(parseMediaM3u(Uint8Array.of(0xe9), "/list.m3u").items, [{ path: "/é" }]);
  assert.equal(parse("a\n".repeat(MAX_MEDIA_M3U_ENTRIES)).items.length, MAX_MEDIA_M3U_ENTRIES);
  assert.throws(() => parse("a\n".repeat(MAX_MEDIA_M3U_ENTRIES + 1)), /more than 20000 entries/);
  assert.throws(() => parse("#".repeat(MAX_MEDIA_M3U_BYTES + 1)), /more than 4 MiB/);
});

test("a list of media is told from channels and from HLS", async () => {
  using folder = scratchFolder();
  for (
    const [name, text, expected] of [
      ["a.m3u", "a.mp4", true],
      ["list", "#EXTM3U\nfile:///a.mp4", true],
      ["notes.txt", "a.mp4", false],
      ["b.m3u", "#EXTM3U\n#EXTINF:-1,One\nhttp://127.0.0.1/1\n/etc/passwd", false],
      ["c.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:2\n0.ts", false],
    ]
  ) {
    await Deno.writeTextFile(`${folder.path}/${name}`, text);
    assert.equal(await isMediaPlaylist(`${folder.path}/${name}`), expected, name);
  }
});

test("a folder is read afresh for each round, a bad item is logged once, and a round of bad items fails", async () => {
  using folder = scratchFolder();
  const add = (...names) => names.forEach((name) => Deno.writeTextFileSync(`${folder.path}/${name}`, ""));
  add("10.JPG", "2.mp4", "._2.mp4", "notes.txt", "3.mp4.part");
  const warnings = [];
  const playlist = new MediaPlaylist(folder.path, { loops: true, warn: (line) => warnings.push(line) });
  let items = playlist.items();
  const play = async (count, isBad) => {
    const names = [];
    while (names.length < count) {
      const { value: item } = await items.next();
      names.push(item.path.split("/").at(-1));
      const error = new YagiError("unsupported", "Bad");
      playlist.onEvent(isBad(names.at(-1)) ? { type: "itemSkipped", item, error } : { type: "item", item });
    }
    return names.join(" ");
  };
  const isFirst = (name) => name === "2.mp4";
  assert.equal(await play(4, isFirst), "2.mp4 10.JPG 2.mp4 10.JPG");
  add("3.webm");
  assert.equal(await play(2, isFirst), "2.mp4 3.webm");
  assert.deepEqual(warnings, [`Skipped ${folder.path}/2.mp4: Bad`]);
  items = playlist.items();
  assert.equal(await play(2, () => true), "3.webm 10.JPG", "it goes on where it was stopped");
  await assert.rejects(items.next(), /Nothing in .* can be played: Bad/);
});
