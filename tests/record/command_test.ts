import { probe } from "../../pipeline/player/probe.ts";
import { readInfo } from "../../pipeline/storage/vdr_info.ts";
import { ffmpeg, scratchFolder, yagi, YAGI_ARGS } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { checksums, dataOf, packetsOf, pidBytes, pidOf, recordingsIn, until } from "./judges.ts";
import { frameNumbersIn, Programme, range } from "./live_feed.ts";

const QUIET = ["--control", "none"];

/** Television with two sound tracks as service 1, and radio as service 2. */
async function makeMultiplex(folder) {
  await ffmpeg(
    `-f lavfi -i testsrc2=s=160x96:r=25 -f lavfi -i sine=r=48000 -t 4 -map 0 -map 1 -map 1 -map 1 -c:v mpeg2video -g 12
    -program title=One/TV:program_num=1:st=0:st=1:st=2 -program title=Two:program_num=2:st=3 -f mpegts`,
    `${folder}/multiplex.ts`,
  );
  return `${folder}/multiplex.ts`;
}

test("--record makes plain streams, which it never overwrites", async () => {
  using scratch = scratchFolder();
  const source = await makeMultiplex(scratch.path);
  const path = `${scratch.path}/one.ts`;
  const [first, piped, whole] = await Promise.all([
    yagi([source, "--record", path, "--duration", "2", "--json", ...QUIET]),
    yagi(["-", "--record", "-", "--duration", "2", ...QUIET], { stdin: await Deno.readFile(source) }),
    yagi([source, "--record", "-", "--multiplex", ...QUIET]),
  ]);
  const data = await Deno.readFile(path);
  const { seconds, frames, bytes, receptionErrors } = JSON.parse(first.stdout);
  assert.deepEqual([first.code, seconds, frames, bytes, receptionErrors], [0, 2, 50, data.length, 0]);
  assert.match(first.stderr, /^Recording .* to .*one\.ts\nRecorded 0:00:02, .*: no reception errors\n$/);
  assert.deepEqual(new Set(packetsOf(data).map(pidOf)), new Set([0, 0x1000, 0x100, 0x101, 0x102]));
  assert.deepEqual(await checksums(path, "video"), (await checksums(source, "video")).slice(0, 50));
  assert.equal(Buffer.compare(piped.bytes, data), 0);
  assert.equal(Buffer.compare(whole.bytes, await Deno.readFile(source)), 0);

  const again = await yagi([source, "--record", path, ...QUIET]);
  assert.equal(again.code, 1);
  assert.match(again.stderr, /^[^\n]*one\.ts exists already[^\n]*\n$/);
  assert.equal(Buffer.compare(await Deno.readFile(path), data), 0);
});

test("several services go into a library from one reading", async () => {
  using scratch = scratchFolder();
  const stdin = await Deno.readFile(await makeMultiplex(scratch.path));
  const library = `${scratch.path}/new/library`;
  const { code } = await yagi(["-", "--record", library, "--service", "1,two", ...QUIET], { stdin });
  assert.equal(code, 0);
  const [one, two] = recordingsIn(library);
  assert.match(one, /library\/One-TV\/\d{4}-\d\d-\d\d\.\d\d\.\d\d\.0-0\.rec$/);
  assert.deepEqual([readInfo(one).title, readInfo(two).title], ["One/TV", "Two"]);
  assert.equal(Buffer.compare(pidBytes(dataOf(two), 0x103), pidBytes(stdin, 0x103)), 0);
  const { services } = await probe(`${two}/00001.ts`);
  assert.deepEqual(services.map(({ id, streams }) => [id, streams.map(({ pid }) => pid)]), [[2, [0x103]]]);
});

test("what cannot be recorded gets one line, and leaves nothing", async () => {
  using scratch = scratchFolder();
  const source = await makeMultiplex(scratch.path);
  const out = `${scratch.path}/out`;
  const cases = [
    [[source, "--record", out, "--service", "9"], 1, /no service 9.*One\/TV/],
    [[scratch.path, "--record", out], 1, /is a folder/],
    [[import.meta.filename, "--record", out], 1, /not an MPEG transport stream/],
    [[source, "--record", `${out}/a.ts`], 1, /Cannot write .*a\.ts: No such file/],
    [[source, "--record", `${out}.ts`, "--service", "1,2"], 2, /takes one service/],
    [[source, "--record", "-", "--json"], 2, /both need standard output/],
  ];
  await Promise.all(cases.map(async ([args, status, message]) => {
    const { code, stderr } = await yagi([...args, ...QUIET]);
    assert.match(stderr.split("\n")[0], message);
    assert.equal(code, status);
  }));
  assert.deepEqual([...Deno.readDirSync(scratch.path)].map(({ name }) => name), ["multiplex.ts"]);
});

test("recording loads no decoder or display, and SIGTERM ends it with everything written", async () => {
  using scratch = scratchFolder();
  const path = `${scratch.path}/a.ts`;
  const args = [...YAGI_ARGS, "-", "--record", path, ...QUIET];
  const child = new Deno.Command(Deno.execPath(), {
    args,
    stdin: "piped",
    stderr: "piped",
    env: { XDG_CONFIG_HOME: scratch.path },
  }).spawn();
  const writer = child.stdin.getWriter();
  await writer.write(new Programme().next(50));
  await until(async () => frameNumbersIn(await Deno.readFile(path).catch(() => [])).length === 50);
  assert.doesNotMatch(await Deno.readTextFile(`/proc/${child.pid}/maps`), /libav|libdrm|libasound/);
  child.kill("SIGTERM");
  const { code, stderr } = await child.output();
  await writer.close();
  assert.equal(code, 0);
  assert.match(new TextDecoder().decode(stderr), /Recorded 0:00:02/);
  assert.deepEqual(frameNumbersIn(await Deno.readFile(path)), range(0, 50));
});
