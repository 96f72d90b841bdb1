// The commands and events of a remote front end, through the registry of a Yagi with no viewer.
import { runNow } from "../../appliance/base/steps.ts";
import { readSetup } from "../../appliance/app/doctor/setup.ts";
import { EventBus } from "../../appliance/commands/event_bus.ts";
import { importKeysOf } from "../../appliance/guide/service_keys.ts";
import { executeLine } from "../../appliance/ui/socket/line_protocol.ts";
import { makeClip } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { startHeadless } from "./headless.ts";

const HOUR_MS = 3_600_000;
const numbersOf = ({ channels }) => channels.map(({ number }) => number);

test("channels come in filtered pages, with no address, and are marked and moved without a viewer", async () => {
  await using home = await startHeadless({
    channels: 30,
    timers: 0,
    url: (number) => `udp://me:hunter2@127.0.0.1:${40_000 + number}`,
  });
  const { run, announced } = home;
  const page = await run("channels", { offset: 28, limit: 5 });
  assert.deepEqual([page.total, numbersOf(page)], [30, [29, 30]]);
  for (const name of ["channels", "now", "guide"]) {
    assert.doesNotMatch(JSON.stringify(await run(name)), /hunter2|127\.0/);
  }
  const sport = await run("channels", { group: "Sport", offset: 1, limit: 2 });
  assert.deepEqual([sport.total, numbersOf(sport)], [6, [10, 15]]);
  assert.deepEqual(numbersOf(await run("channels", { text: "CINEMA" })), [6, 16, 26]);
  assert.deepEqual(numbersOf(await run("channels", { text: "17" })), [17]);
  assert.deepEqual((await run("groups")).groups.find(({ kind }) => kind === "list"), {
    id: "list:General",
    kind: "list",
    name: "General",
    channels: 9,
  });

  await announced("channels", () => run("favourite", { channel: 7 }));
  await run("hide", { channel: 2, on: true });
  assert.deepEqual(numbersOf(await run("channels", { favourites: true })), [7]);
  assert.deepEqual(numbersOf(await run("channels", { hidden: true })), [2]);
  assert.deepEqual(numbersOf(await run("channels", { hidden: false, limit: 2 })), [1, 3]);

  const names = async () => (await run("channels", { limit: 4 })).channels.map(({ name }) => name);
  const [a, b, c, d] = await names();
  await announced("channels", () => run("move", { channel: 4, to: 1, shift: true }));
  assert.deepEqual(await names(), [d, a, b, c]);
  await run("move", { channel: 2, to: 4, shift: true });
  assert.deepEqual(await names(), [d, b, c, a]);
  assert.equal((await executeLine(home.registry, 'channels {"limit": 1}')).channels[0].name, d);
});

test("arguments past their bounds are refused", async () => {
  await using home = await startHeadless({ channels: 1, days: 0, recordings: 0 });
  for (
    const [name, args] of [
      ["channels", { limit: 201 }],
      ["channels", { offset: -1 }],
      ["guide", { minutes: 1441 }],
      ["search", { text: "x".repeat(501) }],
      ["recordings", { limit: 0 }],
      ["signal", { table: `${home.path}/state/household.m3u` }],
      ["scanning", { action: "start", target: { table: `${home.path}/state/household.m3u` } }],
    ]
  ) await assert.rejects(home.run(name, args), { code: "bad-argument" });
});

test("the guide says what is booked, and by which timer", async () => {
  await using home = await startHeadless({ channels: 40, timers: 0 });
  const { run, announced } = home;
  const { nowMs, channels: [{ now, next }] } = await run("now", { limit: 1 });
  assert.ok(now.startMs <= nowMs && nowMs < next.startMs);
  const fromMs = nowMs + 5 * HOUR_MS;
  const row = async () =>
    (await run("guide", { offset: 2, limit: 1, fromMs, minutes: 300 })).channels[0].events;
  const [first, { startMs, title }] = await row();
  assert.ok(first.startMs <= fromMs && fromMs < startMs);

  const { timer } = await announced("timers", () => run("timer", { action: "event", channel: 3, startMs }));
  const booked = { timerId: timer.id, kind: "event", recording: false, conflict: null };
  assert.deepEqual((await row()).slice(0, 3).map((event) => event.booked), [null, booked, null]);
  const { event } = await run("event", { channel: 3, startMs });
  assert.deepEqual([event.booked, event.description.slice(0, 7)], [booked, "Episode"]);
  await assert.rejects(run("event", { channel: 3, startMs: startMs + 1 }), { code: "unknown-event" });
  await run("timer", { action: "remove", id: timer.id });
  assert.equal((await row())[1].booked, null);

  const { timer: series } = await run("timer", { action: "series", channel: 3, title });
  const [other, episode] = await row();
  assert.deepEqual([episode.booked.kind, episode.seriesTimerId, other.seriesTimerId], [
    "series",
    series.id,
    null,
  ]);
  assert.ok((await run("schedule")).bookings.filter(({ timerId }) => timerId === series.id).length > 1);
  await run("timer", { action: "remove", id: series.id });

  const { found, more } = await run("search", { text: "zoe's", limit: 30 });
  const atOnce = runNow(home.core.guide.search("zoe's", [...await home.core.channels()], Date.now(), 30));
  const placesOf = (list) => list.map(({ channel, event }) => [channel.number, event.startMs]);
  assert.deepEqual([found.length, more, placesOf(found)], [30, true, placesOf(atOnce)]);
});

test("recordings are listed with the free space, and deleted by id", async () => {
  await using home = await startHeadless({ days: 0 });
  const { recordings: [newest, second], total, space } = await home.run("recordings");
  assert.deepEqual([total, newest.title, newest.episode], [4, "The Lighthouse Keepers", "The Long Winter"]);
  assert.ok(newest.startMs > second.startMs && newest.seconds > 0 && second.resumeSeconds > 0);
  assert.ok(space.freeBytes > 0 && space.totalBytes >= space.freeBytes);
  assert.deepEqual((await home.run("recordings", { text: "wild" })).recordings, [second]);
  const remove = (id) => home.run("recording", { action: "delete", id });
  await home.announced("recordings", () => remove(newest.id));
  for (const id of [newest.id, "..", home.path]) {
    await assert.rejects(remove(id), { code: "unknown-recording" });
  }
  assert.equal((await home.run("recordings")).recordings[0].id, second.id);
});

test("a series' recording that is stopped stays stopped, and its timer stays", async () => {
  using folder = scratchFolder();
  await using server = await broadcastOverHttp(await makeClip(`${folder.path}/clip.ts`, { seconds: 2 }), 2);
  await using home = await startHeadless({ channels: 1, timers: 0, recordings: 0, url: () => server.url });
  const { run, core } = home;
  const { now } = (await run("now")).channels[0];
  await run("timer", { action: "series", channel: 1, title: now.title });
  await eventually(() => core.runningRecordings[0]?.progress.seconds > 0.2);
  const [{ id, growing }] = (await run("recordings")).recordings;
  assert.equal(growing, true);
  assert.ok(home.events.some(({ code }) => code === "recording-started"));
  await assert.rejects(run("recording", { action: "delete", id }), { code: "busy" });
  await home.announced("recordings", () => run("recording", { action: "stop", id }));
  await core.timers.updateSoon();
  assert.equal(core.isRecording, false);
  assert.deepEqual((await run("recordings")).recordings.map((each) => [each.id, each.growing]), [[
    id,
    false,
  ]]);
  const { timers, bookings } = await run("schedule");
  assert.deepEqual([timers.length, bookings.some(({ startMs }) => startMs === now.startMs)], [1, false]);
});

test("doctor reports on the lists and the disks, and gives no settings away", async () => {
  await using home = await startHeadless({ days: 0 });
  const { findings } = await home.run("doctor");
  assert.deepEqual(findings[0], {
    group: "settings",
    status: "ok",
    subject: "line-up",
    summary: "12 channels",
    kind: { code: "line-up", channels: 12 },
  });
  assert.ok(findings.some(({ group }) => group === "storage"));
  assert.deepEqual(findings.filter(({ status, facts }) => facts || status === "fault"), []);
});

test("yagi doctor checks playlists without fetching them", async () => {
  let requests = 0;
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => {
    return requests++
      ? new Response("", { status: 403 })
      : new Response("#EXTM3U\n#EXTINF:-1,A\nudp://127.0.0.1:40001\n");
  });
  const url = `http://127.0.0.1:${server.addr.port}/list.m3u?password=hunter2`;
  const settings = `channels = "state/household.m3u"\nplaylists = ["absent.m3u"]`;
  await using home = await startHeadless({ days: 0, timers: 0 }, { settings });
  await home.run("playlist", { action: "add", location: url });
  const examine = async () => (await readSetup({ config: `${home.path}/yagi.toml` })).findings.slice(1);
  const briefly = (findings) => findings.map(({ status, facts }) => [status, facts.channels]);
  assert.deepEqual(briefly(await examine()), [["ok", 12], ["warning", 0], ["ok", 1]]);
  assert.equal(requests, 1);
  await home.run("playlist", { action: "refresh" });
  const findings = await examine();
  assert.deepEqual(briefly(findings).at(-1), ["warning", 1]);
  assert.doesNotMatch(JSON.stringify(findings), /hunter2/);
});

test("the bus coalesces changes, and watches nothing while nobody listens", async () => {
  await using home = await startHeadless({ channels: 1, days: 0, recordings: 0 });
  const channel = (await home.core.channels()).at(0);
  const event = {
    eventId: null,
    startMs: Date.now(),
    seconds: 600,
    title: "New",
    summary: "",
    description: "",
  };
  await home.announced("guide", () => home.core.guide.addImported(importKeysOf(channel), [event]));

  let watchers = 0;
  const watch = () => (watchers++, { [Symbol.dispose]: () => watchers-- });
  const bus = new EventBus({
    listen: watch,
    lists: { listenToMarks: watch },
    guide: { watch },
    timers: { watch },
  });
  bus.changed("timers");
  assert.equal(watchers, 0);
  {
    const types = [];
    using _listening = bus.listen(({ type }) => types.push(type));
    for (let count = 0; count < 100; count++) bus.changed("guide");
    bus.changed("channels");
    await eventually(() => types.includes("channels"));
    assert.deepEqual([types, watchers], [["guide", "channels"], 4]);
  }
  assert.equal(watchers, 0);
});
