import { runNow } from "../../appliance/base/steps.ts";
import { DatabaseSync } from "node:sqlite";
import { importKeysOf } from "../../appliance/guide/service_keys.ts";
import { lineupOf } from "../../appliance/channels/lineup.ts";
import { BroadcastClock, offsetZoneAt } from "../../appliance/guide/broadcast_clock.ts";
import { Guide } from "../../appliance/guide/guide.ts";
import { mayTurnRotor } from "../../pipeline/tuner/dvb/satellite/dish_plan.ts";
import { parseDvbTime } from "../../pipeline/transport/guide/dvb_time.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually, sleep } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { pat, sdt } from "../transport/multiplexer.ts";
import { aerial, eit, extendedEvent, HOUR, MINUTE, receive, shortEvent, tdt, tot } from "./tables.ts";

const NOON = Date.UTC(2040, 2, 1, 12);
const ONE = { number: 1, name: "One", tuning: aerial(474), serviceId: 1 };
const at = (minutes) => NOON + minutes * MINUTE;
const brief = (guide, channel = ONE) =>
  guide.eventsBetween(channel, 0, Infinity).map(({ title, startMs, seconds }) =>
    `${title} ${(startMs - NOON) / MINUTE}+${seconds / 60}`
  ).join(", ");
const EVENING = eit(1, [[1, at(0), 60, "A"], [2, at(60), 30, "B"], [3, at(90), 60, "C"]]);

function guideTest(name, body) {
  test(name, async () => {
    using state = scratchFolder();
    using guides = new DisposableStack();
    const world = { nowMs: NOON, messages: [], path: `${state.path}/guide.sqlite` };
    await body(
      (state_dir = state.path) =>
        guides.use(Guide.open({ state_dir }, () => world.nowMs, (line) => world.messages.push(line))),
      world,
    );
  });
}

guideTest("queries, after a restart and after 2038", async (open) => {
  {
    using first = open();
    await receive(first, ONE, EVENING, eit(2, [[1, at(30), 60, "Ça 100% vrai"]]));
  }
  const guide = open();
  const titles = (events) => events.map((event) => event?.title ?? "-").join("");
  assert.equal(titles(guide.eventsBetween(ONE, at(59), at(90))), "AB");
  assert.equal(titles(guide.eventsBetween(ONE, at(60), at(91))), "BC");
  assert.deepEqual(
    [-1, 0, 60, 149, 150].map((each) => titles(Object.values(guide.nowAndNext(ONE, at(each))))),
    ["-A", "AB", "BC", "C-", "--"],
  );
  assert.deepEqual(guide.eventById(ONE, 2), {
    eventId: 2,
    startMs: at(60),
    seconds: 1800,
    title: "B",
    summary: "",
    description: "",
  });
  const search = (text, from, most) =>
    titles(
      runNow(guide.search(text, [ONE, { ...ONE, serviceId: 2 }], at(from), most)).map(({ event }) => event),
    );
  assert.deepEqual([
    search("c", 0, 9),
    search("c", 0, 1),
    search("c", 90, 9),
    search("%", 0, 9),
    search("'", 0, 9),
  ], ["Ça 100% vraiC", "Ça 100% vrai", "C", "Ça 100% vrai", ""]);
});

guideTest("events move, are replaced and are cancelled; a used id is another event", async (open) => {
  const guide = open();
  await receive(guide, ONE, EVENING, eit(1, [[2, at(600), 30, "B"]]));
  assert.equal(brief(guide), "A 0+60, C 90+60, B 600+30");
  await receive(
    guide,
    ONE,
    eit(1, [[4, at(80), 20, "D"], [5, at(100), 30, "E"]]),
    eit(1, [[1, at(900), 30, "F"]]),
  );
  assert.equal(brief(guide), "A 0+60, D 80+20, E 100+30, B 600+30, F 900+30");
  await receive(guide, ONE, eit(1, [[1, at(0), 60, "A"], [5, at(100), 30, "E"]]));
  assert.equal(brief(guide), "A 0+60, E 100+30, B 600+30, F 900+30");
  await receive(guide, ONE, eit(1, [[0, at(200), 5, "N"], [0, at(205), 5, "N"]]));
  assert.match(brief(guide), /N 200\+5, N 205\+5/);
});

guideTest("short events within a long one stay, and so does it", async (open) => {
  const guide = open();
  const film = (version) =>
    eit(1, [[1, at(0), 120, `Film ${version}`], [2, at(55), 10, "News"], [3, at(70), 5, "Weather"]]);
  await receive(guide, ONE, film(1), eit(1, [[4, at(100), 5, "Draw"]]));
  assert.equal(brief(guide), "Film 1 0+120, News 55+10, Weather 70+5, Draw 100+5");
  await receive(guide, ONE, film(2));
  assert.equal(guide.nowAndNext(ONE, at(110)).now.title, "Film 2");
});

guideTest("now and next outrank a stale schedule, and take its texts", async (open) => {
  const guide = open();
  const late = [
    eit(1, [[1, at(0), 70, "A"]], { tableId: 0x4e }),
    eit(1, [[2, at(70), 30, "B"]], { tableId: 0x4e, number: 1 }),
  ];
  await receive(
    guide,
    ONE,
    ...late,
    EVENING,
    eit(1, [[2, at(60), 30, [...shortEvent("B"), ...extendedEvent("Long")]]]),
  );
  assert.equal(brief(guide), "A 0+70, B 70+30, C 90+60");
  await receive(guide, ONE, ...late);
  assert.equal(guide.nowAndNext(ONE, at(95)).now.description, "Long");
});

guideTest("a channel is found by whatever the list knows of it, and by nothing else", async (open) => {
  const guide = open();
  const url = "http://user:secret@127.0.0.1/1";
  await receive(
    guide,
    ONE,
    sdt([[1, "Één"]]),
    eit(1, [[1, at(0), 5, "Own"]]),
    eit(1, [[1, at(0), 5, "Other"]], { tableId: 0x60, streamId: 2 }),
  );
  await receive(guide, { url }, pat([[1, 32]]), eit(1, [[1, at(0), 5, "Served"]]));
  for (
    const [channel, title] of [
      [{ tuning: aerial(474.166), serviceId: 1 }, "Own"],
      [{ tuning: aerial(482), serviceId: 1, networkId: 1, transportStreamId: 2 }, "Other"],
      [{ tuning: aerial(490), serviceId: 1, name: "EEN" }, "Own"],
      [{ url: "http://127.0.0.1/2", name: "een" }, "Own"],
      [{ url }, "Served"],
      [{ tuning: aerial(490), serviceId: 1 }, undefined],
      [{ url: "http://127.0.0.1/2", serviceId: 1 }, undefined],
    ]
  ) {
    assert.equal(
      guide.nowAndNext({ name: "?", ...channel }, NOON).now?.title,
      title,
      JSON.stringify(channel),
    );
  }
  assert.ok(!Deno.readTextFileSync(`${guide.file.path}-wal`).includes("secret"));
});

guideTest("old events expire, and a full guide still takes today's", async (open, world) => {
  const guide = open();
  await receive(guide, ONE, EVENING);
  world.nowMs = at(61) + 6 * HOUR;
  await receive(guide, ONE, EVENING);
  assert.equal(brief(guide), "B 60+30, C 90+60");
  guide.writer.maxBytes = guide.file.use((store) => store.usedBytes);
  await receive(guide, ONE, eit(1, [[7, at(600), 5, "Soon"]]), eit(1, [[8, at(6000), 5, "Far"]]));
  guide.writer.maxBytes /= 2;
  await receive(guide, ONE, eit(1, [[9, at(700), 5, "More"]]));
  assert.equal(brief(guide), "B 60+30, C 90+60, Soon 600+5");
});

guideTest(
  "what is received again writes nothing; a reader and a rival writer lose nothing",
  async (open, world) => {
    const guide = open();
    let changes = 0;
    using _watch = guide.watch(() => changes++);
    await receive(guide, ONE, sdt([[1, "One"]]), EVENING);
    const log = Deno.readFileSync(`${world.path}-wal`);
    await receive(guide, ONE, sdt([[1, "One"]]), EVENING);
    assert.deepEqual(Deno.readFileSync(`${world.path}-wal`), log);
    await eventually(() => changes === 1);

    const rival = new DatabaseSync(world.path);
    rival.exec("BEGIN IMMEDIATE");
    const writing = receive(guide, ONE, eit(1, [[4, at(150), 5, "D"]]));
    await sleep(50);
    assert.equal(brief(open()), "A 0+60, B 60+30, C 90+60");
    rival.close();
    await writing;
    assert.match(brief(open()), /D 150/);
    assert.deepEqual(world.messages, []);
  },
);

guideTest(
  "a newer, a damaged and an unwritable file each leave a working guide",
  async (open, { path, messages }) => {
    const works = async (pattern, folder?) => {
      using guide = open(folder);
      await receive(guide, ONE, EVENING);
      assert.equal(brief(guide), "A 0+60, B 60+30, C 90+60");
      assert.match(messages.splice(0).join("\n"), pattern);
    };
    const newer = new DatabaseSync(path);
    newer.exec("CREATE TABLE future (x); PRAGMA user_version = 2");
    newer.close();
    const before = Deno.readFileSync(path);
    await works(/^[^\n]*newer Yagi.*in memory.*$/);
    assert.deepEqual(Deno.readFileSync(path), before);
    await works(/in memory/, `${path}/folder`);
    Deno.writeTextFileSync(path, "no database".repeat(500));
    await works(/^The guide was damaged.*$/);
    // Damage that shows only in use.
    Deno.writeFileSync(path, Deno.readFileSync(path).fill(0x55, 6 * 4096));
    await works(/^The guide was damaged.*$/);
    await works(/^$/);
  },
);

guideTest("a box without a clock takes the time from the air, and not from a server", async (open, world) => {
  world.nowMs = 0;
  const guide = open();
  await receive(guide, { url: "http://127.0.0.1/" }, tdt(NOON));
  assert.equal(guide.nowMs(), 0);
  await receive(guide, ONE, EVENING, tdt(NOON));
  assert.ok(Math.abs(guide.nowMs() - NOON) < MINUTE);
  assert.match(brief(guide), /^A/);
});

test("the box's clock stands unless every broadcaster is against it", () => {
  let [boxMs, steadyMs] = [NOON, 0];
  const clock = new BroadcastClock(() => boxMs, () => steadyMs);
  clock.onTime("recording", NOON - 9999 * HOUR);
  assert.equal(clock.nowMs(), NOON);
  clock.onTime("a", at(120));
  steadyMs += MINUTE;
  assert.equal(clock.nowMs(), at(121));
  boxMs = at(122);
  assert.equal(clock.nowMs(), boxMs);
  clock.onTime("a", at(121));
  clock.onTime("b", at(500));
  assert.equal(clock.nowMs(), boxMs);
});

test("the offset changes when the TOT says, on either side of Greenwich", () => {
  const zones = (...hours) =>
    [-1, 0].map((each) => offsetZoneAt(parseDvbTime(tot(0, hours[0], NOON, hours[1]))[0].offset, at(each)));
  assert.deepEqual([zones(1, 2), zones(10.5, 9.5), zones(-1, 0)], [
    ["+01:00", "+02:00"],
    ["+10:30", "+09:30"],
    ["-01:00", "+00:00"],
  ]);
});

test("a satellite behind a rotor is not visited, and one on a fixed dish is", () => {
  const dishes = [{ orbitalDegrees: 19.2 }, {
    adapters: [1],
    rotor: { latitudeDegrees: 50, longitudeDegrees: 8 },
  }];
  const turns = (orbitalDegrees) =>
    mayTurnRotor({
      tuning: { system: "DVBS", frequencyHz: 11_836e6, polarisation: "HORIZONTAL", orbitalDegrees },
      setup: { dishes },
    });
  assert.deepEqual([turns(19.2), turns(13)], [false, true]);
});

guideTest("a search of a long line-up finds what a URL's stream has broadcast", async (open) => {
  const guide = open();
  const channels = Array.from(
    { length: 6000 },
    (_, at) => ({ number: at + 1, name: `N${at}`, url: `udp://${at}` }),
  );
  guide.listenTo(channels[5500]).onDefaultService(1);
  await receive(guide, channels[5500], EVENING);
  const found = runNow(guide.search("b", lineupOf(channels), NOON, 9));
  assert.deepEqual(found.map(({ channel, event }) => [channel.number, event.title]), [[5501, "B"]]);
  for (const lineup of [lineupOf(channels), lineupOf(channels.slice(5490, 5510))]) {
    assert.deepEqual(runNow(guide.search("b", lineup, NOON, 9)), found);
  }
});

guideTest("a search of a long line-up gives the soonest, and pauses between few channels", async (open) => {
  const guide = open();
  const channels = Array.from(
    { length: 6000 },
    (_, at) => ({ number: at + 1, name: `N${at}`, url: `udp://${at}` }),
  );
  for (const channel of channels.slice(0, 320)) {
    const event = { eventId: null, seconds: 60, title: "Quiz", summary: "", description: "" };
    guide.addImported(importKeysOf(channel), [{ ...event, startMs: at(400 - channel.number) }]);
  }
  await guide.settled();
  const steps = guide.search("quiz", lineupOf(channels), NOON, 3);
  let [count, step] = [0, steps.next()];
  for (; !step.done; step = steps.next()) count++;
  assert.deepEqual(step.value.map(({ channel }) => channel.number), [320, 319, 318]);
  assert.ok(count > 20 && count < 320, `${count} steps`);
});

guideTest("SAT>IP addresses of one multiplex, which name no service, keep their own events", async (open) => {
  const guide = open();
  const [one, two] = [256, 257].map((pid) => ({ name: `PID ${pid}`, tuning: aerial(474), pids: [0, pid] }));
  await receive(guide, one, EVENING, eit(2, [[1, at(0), 60, "Other"]]));
  guide.listenTo(one).onDefaultService(1);
  guide.listenTo(two).onDefaultService(2);
  await guide.settled();
  assert.deepEqual([brief(guide, one), brief(guide, two)], ["A 0+60, B 60+30, C 90+60", "Other 0+60"]);
});
