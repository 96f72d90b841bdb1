// Recordings over HTTP.
import { recordingIdOf } from "../../appliance/recordings/recording_id.ts";
import { startRecording } from "../../pipeline/record/recorder.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";
import { makeMultiplex, pictureHashes, view } from "./support.ts";

test("a recording is one stream with ranges across its files", async () => {
  using folder = scratchFolder();
  const library = `${folder.path}/recordings`;
  const clip = await makeMultiplex(`${folder.path}/clip.ts`);
  const target = { kind: "library", folder: library, title: '../Ünï "x"; y/z\'s', segmentBytes: 50_000 };
  const { path } = await (await startRecording({ kind: "file", path: clip }, target)).finished;
  const parts = [...Deno.readDirSync(path)].map(({ name }) => name).filter((name) => name.endsWith(".ts"))
    .sort()
    .map((name) => Deno.readFileSync(`${path}/${name}`));
  assert.ok(parts.length >= 3);
  const whole = await new Blob(parts).bytes();
  const size = whole.length;
  await using server = await startServer({ folder: folder.path });
  const urlOf = (recording) => `${server.watchBase}/recording/${recordingIdOf(library, recording)}.ts`;
  const url = urlOf(path);
  const ask = async (headers, address = url) => {
    const response = await fetch(address, { headers });
    return [response.status, response.headers.get("content-range"), await response.bytes()];
  };

  const seam = parts[0].length;
  const spans = [
    ["0-", 0, size],
    ["0-0", 0, 1],
    [`${seam - 5}-${seam + parts[1].length + 5}`, seam - 5, seam + parts[1].length + 6],
    [`${seam}-`, seam, size],
    ["-188", size - 188, size],
    [`-${size + 1}`, 0, size],
    [`7-${"9".repeat(30)}`, 7, size],
  ];
  for (const [range, start, end] of spans) {
    const expected = [206, `bytes ${start}-${end - 1}/${size}`, whole.slice(start, end)];
    assert.deepEqual(await ask({ range: `bytes=${range}` }), expected, range);
  }
  for (const range of [`bytes=${size}-`, "bytes=-0"]) {
    assert.deepEqual(await ask({ range }), [416, `bytes */${size}`, new Uint8Array()]);
  }
  const ignored = ["bytes=5-2", "bytes=0-1,5-6", "lines=1-2"].map((range) => ({ range }));
  for (const headers of [{}, ...ignored, { range: "bytes=5-", "if-range": '"old"' }]) {
    assert.deepEqual(await ask(headers), [200, null, whole]);
  }

  const { headers } = await fetch(`${url}?download=1`, { method: "HEAD" });
  assert.equal(headers.get("content-length"), `${size}`);
  assert.match(
    headers.get("content-disposition"),
    /^attachment; filename="__n_ _x__ y_z's [\d-]+\.ts"; filename\*=UTF-8''_%C3%9Cn%C3%AF%20_x__%20y_z%27s%20[\d-]+\.ts$/,
  );
  const source = await pictureHashes(clip, "0:p:1:v");
  assert.deepEqual(await pictureHashes(url), source);
  assert.deepEqual(await pictureHashes(`${url}?start=2.5`), source.slice(50));
  assert.equal((await ask({}, `${url}?start=soon`))[0], 400);
  for (const id of ["..%2Fclip", encodeURIComponent(path), recordingIdOf(library, clip)]) {
    assert.equal((await ask({}, `${server.watchBase}/recording/${id}.ts`))[0], 404, id);
  }

  // Its recorder holds the lock on the index, and adds to the last file and then another.
  const index = Deno.openSync(`${path}/index`, { write: true });
  index.lockSync(true);
  await using following = await view(url);
  await eventually(() => following.length === size);
  const nameOf = (number) => `${path}/${String(number).padStart(5, "0")}.ts`;
  Deno.writeFileSync(nameOf(parts.length), parts[0], { append: true });
  await eventually(() => following.length === size + seam);
  assert.deepEqual(await ask({ range: `bytes=${size}-` }), [
    206,
    `bytes ${size}-${size + seam - 1}/${size + seam}`,
    parts[0],
  ]);
  Deno.writeFileSync(nameOf(parts.length + 1), parts[1]);
  index.close();
  await following.ended;
  assert.deepEqual(await following.bytes(), await new Blob([whole, parts[0], parts[1]]).bytes());
});
