// A series that keeps only its newest recordings.
import { TimerStore } from "../../appliance/timers/timer_store.ts";
import { YagiError } from "../../pipeline/base/errors.ts";
import { listRecordings } from "../../pipeline/storage/library.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";
import { RecordingReader } from "../../pipeline/storage/recording_reader.ts";
import { setFlag } from "../../pipeline/storage/watched.ts";
import { makeRecording, writeLength } from "../support/made_recording.ts";
import { ROOT, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { at, TimerBench } from "./timer_bench.ts";

const CLEAN = { missingSeconds: 0, scrambledPackets: 0, droppedBytes: 0, receptionErrors: 0 };

/** The series "Quiz" is timer 1. Episodes are an hour apart, and are known by their summaries. */
async function quiz(keep) {
  const bench = await TimerBench.at("2027-06-01T00:00");
  const library = bench.configuration.recordings;
  const paths = {};
  let [hour, name, damage] = [0, "", {}];
  bench.adapt = (recording) => {
    const startMs = bench.guide.nowMs();
    const path = paths[name] = makeRecording(library, "Quiz", startMs, 1, `S ${name}`);
    const finished = recording.finished.then(() => {
      writeLength(path, damage.seconds ?? Math.round((bench.guide.nowMs() - startMs) / 1000));
      return { ...CLEAN, ...damage, path };
    });
    return { path, finished, stop: () => (recording.stop(), finished) };
  };
  await bench.set("series 1 Quiz");
  if (keep) await bench.set(`keep 1 ${keep}`);
  const time = (minutes) => `2027-06-01T${String(hour).padStart(2, "0")}:${minutes}`;
  return Object.assign(bench, {
    paths,
    async air(summary, { before, during, ...faults } = {}) {
      [hour, name, damage] = [hour + 1, summary, faults];
      bench.announce(hour, "One", "Quiz", time("10"), 20, summary);
      await before?.();
      await bench.runUntil(time("20"));
      await during?.();
      await bench.runUntil(time("50"));
    },
    left: async () => (await listRecordings(library)).map(({ shortText }) => shortText).join(" "),
  });
}

test("the oldest goes once a newer one has finished, is logged, and is not recorded again", async () => {
  await using bench = await quiz(2);
  makeRecording(bench.configuration.recordings, "Quiz", at("2027-01-01T10:00"), 60, "S own");
  await bench.air("a");
  await bench.air("b");
  await bench.restartAt("2027-06-01T02:55");
  await bench.air("c", { during: async () => assert.equal(await bench.left(), "own a b c") });
  assert.equal(await bench.left(), "own b c");
  assert.ok(bench.messages.includes(`Deleted ${bench.paths.a}: the series "Quiz" keeps its newest 2`));
  await bench.air("a");
  assert.equal(await bench.left(), "own b c");
});

test("a stub, a damaged, an interrupted or a stopped recording pushes out nothing", async () => {
  await using bench = await quiz(1);
  await bench.air("good");
  await bench.air("stub", { seconds: 5 });
  await bench.air("gaps", { missingSeconds: 60 });
  await bench.air("scrambled", { scrambledPackets: 1 });
  await bench.air("noisy", { receptionErrors: 5000 });
  await bench.air("broken", {
    during: () => void [...bench.running][0].stop(new YagiError("failed", "Gone")),
  });
  await bench.air("stopped", { during: () => bench.service.stopRecording(bench.paths.stopped) });
  assert.equal(await bench.left(), "good stub gaps scrambled noisy broken broken stopped");
  await bench.air("better");
  assert.equal(await bench.left(), "better");
  await bench.air("broken");
  assert.equal(await bench.left(), "better");
});

test("one that is kept, marked, replaced or another timer's too stays; one in use goes later", async () => {
  await using bench = await quiz();
  await bench.air("wanted", { before: () => bench.set("event 1 01:10") });
  for (const name of "kept marked replaced growing played streamed paused plain".split(" ")) {
    await bench.air(name);
  }
  const { paths } = bench;
  await setFlag(paths.kept, "keep", true);
  Deno.writeTextFileSync(`${paths.marked}/marks`, "0:00:01.00\n");
  Deno.writeFileSync(`${paths.replaced}/00001.ts`, new Uint8Array(376));
  {
    using index = Deno.openSync(`${paths.growing}/index`);
    index.lockSync(true);
    using _player = openSeekable(paths.played);
    using _stream = new RecordingReader(paths.streamed, { start: 0, end: 188 });
    bench.isInUse = (path) => path === paths.paused;
    await bench.set("keep 1 1 confirm");
    await bench.air("next");
    assert.equal(await bench.left(), "wanted kept marked replaced growing played streamed paused next");
  }
  bench.isInUse = () => false;
  await bench.air("last");
  assert.equal(await bench.left(), "wanted kept marked replaced last");
});

test("a lower number says what would go and changes nothing, until it is confirmed", async () => {
  await using bench = await quiz();
  for (const name of "abcd") await bench.air(name);
  // One that the user has deleted does not count among the newest.
  Deno.removeSync(bench.paths.d, { recursive: true });
  const outcome = async (words) => {
    const { applied, deletes, timer } = await bench.set(words);
    return [applied, deletes.map(({ episode }) => episode).join(" "), timer.keep, await bench.left()];
  };
  assert.deepEqual(await outcome("keep 1 3"), [true, "", 3, "a b c"]);
  assert.deepEqual(await outcome("keep 1 2"), [false, "a", 3, "a b c"]);
  assert.deepEqual(await outcome("keep 1 2 confirm"), [true, "a", 2, "b c"]);
  assert.deepEqual(await outcome("keep 1 all"), [true, "", null, "b c"]);
  await bench.set("add 1 20:00 1h");
  for (const words of ["1 0", "1 -1", "1 1000", "1", "1 1 yes", "2 1", "9 1"]) {
    assert.equal((await bench.say(`timer keep ${words}`)).ok, false, words);
  }

  await bench.service[Symbol.asyncDispose]();
  const { state_dir, recordings } = bench.configuration;
  const settings = `${bench.folder.path}/yagi.toml`;
  Deno.writeTextFileSync(settings, `state_dir = "${state_dir}"\nrecordings = "${recordings}"\n`);
  const keep = (...words) => yagi(["timers", "keep", "1", "1", ...words, "--config", settings]);
  const asked = await keep();
  assert.deepEqual([asked.code, await bench.left()], [1, "b c"]);
  assert.match(asked.stdout, /^Would delete .* Quiz: b\n$/);
  assert.deepEqual([(await keep("confirm")).code, await bench.left()], [0, "c"]);
});

test("the released timers keep all, and stay whole when a series is given a number", async () => {
  using folder = scratchFolder();
  Deno.copyFileSync(
    `${ROOT}/tests/released/c4d011d/stored/state/timers.sqlite`,
    `${folder.path}/timers.sqlite`,
  );
  const store = new TimerStore(folder.path, assert.fail);
  const before = await store.read();
  const { id } = before.find(({ kind }) => kind === "series");
  assert.ok(before.every(({ keep }) => keep === null));
  assert.deepEqual(await store.readMade(id), []);
  await store.setKeep(id, 3);
  assert.deepEqual(await store.read(), before.map((each) => each.id === id ? { ...each, keep: 3 } : each));
});
