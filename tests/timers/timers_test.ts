import { DatabaseSync } from "node:sqlite";
import { YagiError } from "../../pipeline/base/errors.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { at, TimerBench, tuner } from "./timer_bench.ts";

const NOON = "2027-06-01T12:00";
const today = (time) => `2027-06-01T${time}`;

test("with no timers there is no file and nothing wakes", async () => {
  await using bench = await TimerBench.at(NOON);
  assert.deepEqual([[...Deno.readDirSync(bench.folder.path)], bench.alarms.size, bench.messages], [
    [],
    0,
    [],
  ]);
});

test("a timer records with its margins, is named from the guide, and then goes", async () => {
  await using bench = await TimerBench.at(NOON);
  bench.announce(1, "One Plus", "Film", today("13:00"), 90);
  await bench.set("add one plus 13:00 14:30");
  await bench.runUntil(today("13:10"));
  assert.deepEqual(bench.service.bookings().map(({ recording }) => recording), [true]);
  assert.equal(bench.service.recordings.length, 1);
  await bench.runUntil(today("15:00"));
  assert.deepEqual(bench.recorded, ["Film 06-01 12:58 to 14:40"]);
  await bench.restartAt(today("15:00"));
  assert.deepEqual(bench.service.list(), []);
});

const summer = (ms) => ms >= at("2027-03-28T01:00") && ms < at("2027-10-31T01:00");
const ZONES = {
  "a named zone": () => "Europe/Berlin",
  "broadcast offsets": (ms) => summer(ms) ? "+02:00" : "+01:00",
};

for (const [name, zone] of Object.entries(ZONES)) {
  test(`a daily timer keeps its local time across both changes, with ${name}`, async () => {
    await using bench = await TimerBench.at("2027-03-27T00:00", { zone });
    await bench.set("add 1 daily 02:30 03:00 Night");
    await bench.runUntil("2027-03-29T03:00");
    await bench.restartAt("2027-10-30T00:00");
    await bench.runUntil("2027-11-01T03:00");
    assert.deepEqual(bench.recorded, [
      "Night 03-27 01:28 to 02:10",
      "Night 03-28 01:28 to 02:10", // 02:30 does not exist, and becomes 03:30.
      "Night 03-29 00:28 to 01:10",
      "Night 10-30 00:28 to 01:10",
      "Night 10-31 00:28 to 01:10", // 02:30 comes twice, and is recorded once.
      "Night 11-01 01:28 to 02:10",
    ]);
  });

  test(`an end is a local time, and weekdays are local days, with ${name}`, async () => {
    await using bench = await TimerBench.at("2027-03-20T12:00", { zone });
    const hours = async (day) => (await bench.set(`add 1 ${day} 01:00 05:00`)).timer.seconds / 3600;
    assert.deepEqual([
      await hours("2027-03-28"),
      await hours("2027-10-31"),
      await hours("2099-01-01")
        .catch(() => "too far"),
    ], [3, 5, "too far"]);
    const { timer: { id } } = await bench.set("add 5 every mon,thu 00:30 30m");
    const starts = bench.service.bookings().filter(({ timerId }) => timerId === id).map(({ startMs }) =>
      startMs
    );
    assert.deepEqual(
      starts.slice(0, 4),
      ["03-21T23:30", "03-24T23:30", "03-28T22:30", "03-31T22:30"].map((t) => at(`2027-${t}`)),
    );
  });
}

test("a timer resumes after a restart, a failed start and a failure on the way", async () => {
  await using bench = await TimerBench.at(NOON);
  await bench.set("add 1 13:00 1h Film");
  await bench.runUntil(today("13:10"));
  bench.startFailure = new YagiError("no-signal", "There is no signal");
  await bench.restartAt(today("13:15"));
  await bench.runUntil(today("13:20"));
  assert.deepEqual([bench.service.isRecording, bench.service.recordings], [true, []]);
  bench.startFailure = null;
  await bench.runUntil(today("13:30"));
  [...bench.running][0].stop(new YagiError("unwritable", "The disk is full"));
  await bench.runUntil(today("15:00"));
  assert.deepEqual(bench.recorded, [
    "Film 06-01 12:58 to 13:10",
    "Film 06-01 13:20 to 13:30",
    "Film 06-01 13:35 to 14:10",
  ]);
  assert.equal(bench.service.isRecording, false);
  assert.equal(bench.messages.filter((line) => line.includes("no signal")).length, 1);
});

test("an event is followed when it moves, overruns, and leaves the guide", async () => {
  await using bench = await TimerBench.at(NOON);
  bench.announce(7, "One", "Match", today("13:00"), 60);
  await bench.set("event one match");
  bench.announce(7, "One", "Match", today("17:00"), 60);
  await bench.runUntil(today("14:00"));
  bench.events = [];
  await bench.restartAt(today("14:00"));
  await bench.runUntil(today("18:05"));
  bench.announce(7, "One", "Match: extra time", today("17:00"), 100);
  await bench.runUntil(today("18:45"));
  bench.events = [];
  bench.announce(8, "One", "Match", today("18:40"), 60);
  await bench.runUntil(today("21:00"));
  assert.deepEqual(bench.recorded, ["Match 06-01 16:58 to 18:50"]);
});

test("an event is found by its title when its id goes to another", async () => {
  await using bench = await TimerBench.at(NOON);
  bench.announce(7, "One", "Match", today("13:00"), 60);
  await bench.set("event 1 13:20");
  bench.announce(7, "One", "News", today("13:00"), 30);
  bench.announce(9, "One", "Match", today("13:30"), 60);
  await bench.runUntil(today("15:00"));
  assert.deepEqual(bench.recorded, ["Match 06-01 13:28 to 14:40"]);
});

test("a series has each episode once, also after a restart", async () => {
  await using bench = await TimerBench.at(NOON);
  bench.announce(1, "One", "Quiz", today("13:00"), 30, "Round 1");
  bench.announce(2, "Three", "Quiz", today("13:00"), 30, "Round 1");
  bench.announce(3, "One", "Quiz", today("13:30"), 30, "Round 2");
  bench.announce(4, "One", "Quiz Extra", today("14:30"), 30);
  bench.announce(5, "Three", "QUIZ", today("15:00"), 30, "Round 1");
  await bench.set("series any Quiz");
  await bench.set("event 1 13:00");
  await bench.runUntil(today("16:00"));
  await bench.restartAt(today("16:00"));
  bench.announce(6, "One", "Quiz", today("17:00"), 30, "Round 2");
  bench.announce(7, "One", "Quiz", today("18:00"), 30, "Round 3");
  await bench.runUntil(today("19:00"));
  assert.deepEqual(bench.recorded, [
    "Quiz 06-01 12:58 to 13:40",
    "Quiz 06-01 13:28 to 14:10",
    "Quiz 06-01 17:58 to 18:40",
  ]);
});

test("a recording that was stopped stays so after a restart, unless it is booked anew", async () => {
  await using bench = await TimerBench.at(NOON);
  bench.announce(1, "One", "Quiz", today("13:00"), 30, "Round 1");
  bench.announce(2, "One", "Quiz", today("13:30"), 30, "Round 2");
  await bench.set("series 1 Quiz");
  const [channel, startMs] = [bench.channels[1], at(today("13:00"))];
  const once = { kind: "time", channel, startMs, seconds: 3600, title: "Weekly" };
  await bench.service.add({ ...once, weekdays: [2] });
  await bench.runUntil(today("13:10"));
  for (const path of ["Quiz", "Weekly"]) assert.ok(await bench.service.stopRecording(path));
  await bench.restartAt(today("13:15"));
  await bench.runUntil(today("13:20"));
  assert.equal(bench.service.isRecording, false);
  assert.equal(bench.service.bookings()[0].startMs, at(today("13:30")));
  await bench.service.add(once);
  await bench.runUntil(today("15:00"));
  await bench.restartAt("2027-06-08T12:50");
  await bench.runUntil("2027-06-08T15:00");
  assert.deepEqual(bench.recorded.toSorted(), [
    "Quiz 06-01 12:58 to 13:10",
    "Quiz 06-01 13:28 to 14:10",
    "Weekly 06-01 12:58 to 13:10",
    "Weekly 06-01 13:20 to 14:10",
    "Weekly 06-08 12:58 to 14:10",
  ]);
});

test("a text that every episode has does not make them repeats", async () => {
  await using bench = await TimerBench.at(NOON);
  for (const day of [1, 2, 3, 4]) {
    bench.announce(day, "One", "News", `2027-06-0${day}T20:00`, 15, day < 3 ? "Weekday" : "Weekend");
  }
  for (const day of [1, 2]) {
    bench.announce(10 + day, "One", "Football", `2027-06-0${day}T1${day + 3}:00`, 90, "Live");
  }
  await bench.set("series 1 news");
  await bench.set("series 1 football");
  assert.equal(bench.service.bookings().length, 6);
});

test("conflicts follow multiplexes and delivery systems, and the loser gets the tuner later", async () => {
  await using bench = await TimerBench.at(NOON);
  const conflicts = async (words) => (await bench.set(`add ${words}`)).conflicts;
  for (const words of ["1 13:00 1h A", "2 13:00 30m B", "5 13:00 1h C"]) {
    assert.deepEqual(await conflicts(words), []);
  }
  assert.deepEqual(await conflicts("3 13:45 1h D"), [
    '"D" on Three, Tue 2027-06-01 13:45. No tuner is free: recording "A"',
  ]);
  assert.deepEqual(await conflicts("3 18:00 1h E"), []);
  assert.match((await conflicts("1 17:30 1h F")).join(), /^"E" on Three.*recording "F"$/);
  assert.match((await conflicts("4 21:00 1h G")).join(), /No tuner here receives this DVBT2/);
  await bench.runUntil(today("15:00"));
  // A gives up its margin.
  assert.deepEqual(bench.recorded.filter((line) => /^[AD]/.test(line)), [
    "A 06-01 12:58 to 14:00",
    "D 06-01 14:00 to 14:55",
  ]);
  bench.tuners = [tuner(0), tuner(1, ["DVBT", "DVBT2"])];
  assert.deepEqual(await conflicts("1 21:00 1h H"), []);
  assert.deepEqual(bench.service.bookings().filter(({ conflict }) => conflict), []);
});

test("programmes that follow each other on one tuner are no conflict", async () => {
  await using bench = await TimerBench.at(NOON);
  await bench.set("add 1 13:00 1h A");
  assert.deepEqual((await bench.set("add 3 14:00 1h B")).conflicts, []);
  await bench.runUntil(today("16:00"));
  assert.deepEqual(bench.recorded, ["A 06-01 12:58 to 14:00", "B 06-01 14:00 to 15:10"]);
  assert.deepEqual([bench.service.list(), bench.messages.filter((line) => line.startsWith("Cannot"))], [
    [],
    [],
  ]);
});

test("a clock that is wrong, and then set, loses no timer", async () => {
  await using bench = await TimerBench.at(NOON);
  await bench.set("add 1 13:00 1h Film");
  await bench.set("add 1 daily 15:00 1h Daily");
  await bench.restartAt("2040-01-01T00:00");
  assert.match(bench.service.list().at(-1).note, /Missed/);
  await bench.restartAt("1970-01-01T00:00");
  await bench.runUntil("1970-01-01T00:01");
  bench.setClock(today("13:30"));
  await bench.runUntil(today("13:40"));
  bench.setClock(today("11:00"));
  await bench.runUntil(today("14:30"));
  assert.deepEqual(bench.recorded, ["Film 06-01 13:30 to 11:00", "Film 06-01 12:58 to 14:10"]);
});

test("a timer stays with its channel through a new scan", async () => {
  await using bench = await TimerBench.at(NOON);
  await bench.set("add 3 13:00 1h Film");
  const [one, , three] = bench.channels;
  const rescan = async (channels, time) => {
    bench.channels = channels;
    bench.service.channelsChanged();
    await bench.runUntil(today(time));
  };
  await rescan([{ ...one, number: 3 }], "12:10");
  assert.match(bench.service.list()[0].note, /not in the list/);
  await rescan([{ ...one, number: 3 }, { ...three, number: 9, name: "Drei" }], "13:10");
  assert.deepEqual([...bench.running].map(({ channel }) => channel.name), ["Drei"]);
  await rescan([{ ...three, number: 1 }], "15:00");
  assert.deepEqual(bench.recorded, ["Film 06-01 12:58 to 14:10"]);
});

test("of two Yagis one records, learns of the other's changes, and is relieved by it", async () => {
  await using bench = await TimerBench.at(NOON);
  const first = bench.service;
  await bench.set("add 1 13:00 1h Film");
  await bench.start();
  await bench.set("add 1 now 30m Now");
  await eventually(() => first.recordings.length);
  await bench.set("remove 2");
  await eventually(() => !bench.running.size);
  await bench.runUntil(today("13:10"));
  await first[Symbol.asyncDispose]();
  await bench.runUntil(today("15:00"));
  assert.deepEqual(bench.recorded, [
    "Now 06-01 12:00 to 12:00",
    "Film 06-01 12:58 to 13:10",
    "Film 06-01 13:10 to 14:10",
  ]);
});

test("a damaged file is set aside, and a newer one is left alone", async () => {
  await using bench = await TimerBench.at(NOON);
  const path = `${bench.configuration.state_dir}/timers.sqlite`;
  await bench.set("add 1 13:00 1h");
  await bench.service[Symbol.asyncDispose]();
  Deno.writeTextFileSync(path, "not a database".repeat(100));
  await bench.start();
  assert.match(Deno.readTextFileSync(/set aside as (\S+):/.exec(bench.messages[0])[1]), /^not a database/);
  await bench.set(`add 1 13:00 1h '); DROP TABLE timers; --`);
  assert.equal(bench.service.list()[0].title, "'); DROP TABLE timers; --");

  await bench.service[Symbol.asyncDispose]();
  const database = new DatabaseSync(path);
  database.exec("PRAGMA user_version = 2");
  database.close();
  const before = Deno.readFileSync(path);
  await bench.start();
  assert.match(bench.messages[1], /timers.sqlite is from a newer Yagi/);
  assert.match((await bench.say("timer add 1 15:00 1h")).error, /newer Yagi/);
  assert.deepEqual(Deno.readFileSync(path), before);
});

test("the words of a timer", async () => {
  await using bench = await TimerBench.at(NOON);
  const starts = {
    "11:00 30m": "Wed 2027-06-02 11:00",
    "11:30 1h": "Tue 2027-06-01 11:30",
    "23:30 00:30": "Tue 2027-06-01 23:30",
    "tue 09:00 1h": "Tue 2027-06-08 09:00",
    "Tomorrow 9:05 1h": "Wed 2027-06-02 09:05",
    "weekends 10:00 1h": "Sat 2027-06-05 10:00",
  };
  for (const [words, start] of Object.entries(starts)) {
    assert.equal((await bench.set(`add 5 ${words}`)).timer.localStart, start);
  }
  assert.equal((await bench.set("add 5 11:00 30m")).timer.id, 1);
  const refusals = {
    "add Thre 13:00 1h": /did you mean "Three"/,
    "add 1 13:00 30": /length such as 90m/,
    "add 1 2027-02-30 13:00 1h": /needs a start/,
    "add 1 today 09:00 1h": /its time is over/,
    "add 1 13:00 25h": /24 hours/,
    "add 1 every day 13:00 1h": /needs weekdays/,
    "event 1 13:00": /nothing at Tue 2027-06-01 13:00 on One/,
    "series any": /write series CHANNEL/,
    "remove 99": /no timer 99/,
    "constructor": /choose from add/,
  };
  for (const [words, error] of Object.entries(refusals)) {
    assert.match((await bench.say(`timer ${words}`)).error, error);
  }
});

test("planning lets the event loop run, and an episode that is announced meanwhile is booked", async () => {
  await using bench = await TimerBench.at(NOON);
  const search = bench.guide.search.bind(bench.guide);
  bench.guide.search = function* (...query) {
    bench.guide.search = search;
    const found = yield* search(...query);
    setImmediate(() => bench.announce(1, "One", "Quiz", today("13:00"), 30));
    while (!bench.events.length) yield;
    return found;
  };
  await bench.set("series any Quiz");
  await bench.runUntil(today("14:00"));
  assert.deepEqual(bench.recorded, ["Quiz 06-01 12:58 to 13:40"]);
});
