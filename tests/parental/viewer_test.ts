// The PIN and the sleep timer, by the socket, the keys and HTTP.
import { codesOf, keyMeanings } from "../../appliance/ui/input/key_meanings.ts";
import { readInfo, writeInfo } from "../../pipeline/storage/vdr_info.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { MINUTE, startHome } from "./home.ts";

const [CHANNEL, AGE_16] = [{ reason: "channel" }, { reason: "age", minimumAge: 16 }];

async function startLockedHome() {
  const home = await startHome();
  for (const line of ["pin set 2013", "pin 2013 lock 2", "pin 2013 age 12"]) await home.must(line);
  // Oldest first: from channels 3, 2 and 1.
  const [rated, ofLockedChannel, free] = (await home.core.listRecordings()).map(({ path }) => path);
  await writeInfo(rated, { ...readInfo(rated), minimumAge: 16 });
  return { ...home, rated, ofLockedChannel, free };
}

test("no way to a locked channel, programme or recording reaches the player", async () => {
  await using home = await startLockedHome();
  const { television, must, press } = home;
  const played = [];
  const play = television.player.play.bind(television.player);
  television.player.play = (
    source,
    options,
  ) => (played.push(source.url ?? source.path), play(source, options));
  const lockAfter = async (action) => {
    await (typeof action === "string" ? must(action) : action());
    return (await must("status")).lock;
  };
  await home.schedule(3, [0, 60, 16]);

  assert.deepEqual(await lockAfter("channel 2"), CHANNEL);
  assert.equal(home.osd.status.notice, "This channel is locked");
  assert.deepEqual(await lockAfter("key up"), AGE_16);
  assert.deepEqual(await lockAfter("key last"), CHANNEL);
  assert.deepEqual(await lockAfter(() => press("3 ok")), AGE_16);
  for (const line of ["play", "attach"]) assert.deepEqual(await lockAfter(line), AGE_16);
  assert.deepEqual(await lockAfter(`open ${home.url(2)}`), CHANNEL);
  assert.deepEqual(await lockAfter(`open ${home.rated}`), AGE_16);
  assert.deepEqual(await lockAfter(`open ${home.rated}/00001.ts`), AGE_16);
  assert.deepEqual(await lockAfter(`open ${home.ofLockedChannel}`), CHANNEL);
  // The guide has never heard of this one.
  assert.deepEqual(await lockAfter("channel 4"), { reason: "age", minimumAge: 18 });
  assert.deepEqual(played, []);
  assert.equal(television.player.stats.video.decoded, 0);

  assert.equal(await lockAfter(`open ${home.free}`), null);
  await must("channel 2");
  await press("ok 9 9 9 9");
  assert.deepEqual(home.osd.status, {
    page: "Enter the PIN",
    selected: "Digit 1 of 4",
    notice: "That is not the PIN.",
  });
  await press("up up ok ok down ok left up right up up up ok");
  await home.untilPlaying();
  assert.deepEqual(played, [home.free, home.url(2)]);
  await press("power");
  assert.deepEqual(await lockAfter("key ok"), CHANNEL);

  for (const line of ["unlock 20130", "pin 2013 age x", "pin 2013 set 20130"]) {
    assert.equal((await home.send(line)).code, "bad-argument");
  }
  const words = JSON.stringify([home.log, home.replies], (_, value) => typeof value === "number" ? 0 : value);
  assert.doesNotMatch(words, /\b20130?\b/);
  assert.equal((await must("resetpin")).hadPin, true);
  await home.untilPlaying();
});

test("a rated programme is locked before it begins, also in the timeshift, and the next one plays", async () => {
  await using home = await startLockedHome();
  const { television, clock, must } = home;
  await home.schedule(1, [60, 30, 16], [90, 30, 12]);
  await must("channel 1");
  await must("pause");
  clock.advance(60 * MINUTE - 2000);
  assert.equal(television.lock, null);
  clock.advance(1500);
  assert.deepEqual(television.lock, AGE_16);
  await eventually(() => television.player.state === "stop");
  assert.equal((await home.send("skip 10")).code, "nothing-playing");
  clock.advance(31 * MINUTE);
  await home.untilPlaying();
});

test("the screen sets a PIN, an age and a channel's lock, and removes them", async () => {
  await using home = await startHome();
  const { must, press, osd } = home;
  const waitsWithoutPin = home.clock.waits.size;
  await must("show parental");
  await press("1 2 3 4 1 2 3 5");
  assert.equal(osd.status.notice, "The two PINs were not the same.");
  await press("1 2 3 4 1 2 3 4 left left down ok down down ok back");
  const { maxAge, channels } = await must("parental");
  assert.deepEqual([maxAge, channels.map(({ number }) => number)], [16, [3]]);
  assert.equal(home.clock.waits.size, waitsWithoutPin + 1);
  await press("down down down ok down ok");
  assert.equal((await must("parental")).hasPin, false);
  assert.equal(home.clock.waits.size, waitsWithoutPin);
});

test("the server refuses locked streams unless that device has given the PIN, and ends running ones", async () => {
  await using home = await startLockedHome();
  const { token, playlist, web } = await home.must("pair");
  const origin = new URL(web).origin;
  const headers = { authorization: `Bearer ${token}` };
  const api = async (name, args = {}) =>
    await (await fetch(`${origin}/api/${name}`, { method: "POST", headers, body: JSON.stringify(args) }))
      .json();
  const own = (await (await fetch(`${origin}/api/session`, { headers })).json()).watchBase;
  const other = (await home.must("pair")).playlist.replace("/playlist.m3u", "");
  const answerOf = async (url) => {
    const response = await fetch(url);
    return response.status === 403
      ? (await response.json()).lock
      : (await response.body.cancel(), response.status);
  };
  const [free, ofLockedChannel, rated] = (await api("recordings")).recordings.map(({ id }) =>
    `/recording/${id}.ts`
  );
  const paths = ["/channel/2.ts", "/auto/v2", "/channel/4.ts", `${rated}?download=1`, ofLockedChannel, free];
  const answers = (base) => Array.fromAsync(paths, (path) => answerOf(base + path));
  const refusals = [CHANNEL, CHANNEL, { reason: "age", minimumAge: 18 }, AGE_16, CHANNEL, 200];
  assert.deepEqual(await answers(playlist.replace("/playlist.m3u", "")), refusals);

  assert.equal((await api("resetpin")).code, "forbidden");
  assert.equal((await api("pin", { action: "set", newPin: "1111" })).code, "wrong-pin");
  assert.doesNotMatch((await api("unlock", { pin: 2013 })).error, /2013/);
  assert.equal((await api("unlock", { pin: "2013" })).unlocked, true);
  assert.deepEqual(await answers(own), paths.map(() => 200));
  assert.deepEqual(await answers(other), refusals);
  assert.deepEqual((await api("channel", { channel: 2 })).lock, CHANNEL);

  await home.schedule(1, [60, 30, 16]);
  const running = await fetch(`${other}/channel/1.ts`);
  assert.equal(running.status, 200);
  home.clock.advance(60 * MINUTE);
  await running.bytes();
  assert.deepEqual(await answerOf(`${other}/channel/1.ts`), AGE_16);
});

test("timers record what is locked, and a recording takes the strictest rating that it covers", async () => {
  await using home = await startLockedHome();
  const { core, clock, must } = home;
  await home.schedule(2, [60, 10, 6], [70, 10, 18]);
  await home.schedule(1, [60, 30, 16]);
  await must("channel 1");
  const [instant] = (await must("record start")).recordings;
  assert.equal(readInfo(instant).minimumAge, undefined);
  const channel = (await core.channels()).byNumber(2);
  await core.timers.add({
    kind: "time",
    channel,
    startMs: clock.nowMs() + 60 * MINUTE,
    seconds: 900,
    weekdays: [],
  });
  await eventually(() => core.timers.bookings().length);
  clock.advance(61 * MINUTE);
  const { path } = await eventually(() => (clock.advance(25), core.timers.recordings[0]));
  await eventually(() => readInfo(path).minimumAge);
  assert.match(Deno.readTextFileSync(`${path}/info`), /^R 18$/m);
  await must("record stop");
  assert.equal(readInfo(instant).minimumAge, 16);
});

test("the sleep timer cycles, warns, is cancelled by a key, and goes to standby while a recording goes on", async () => {
  await using home = await startHome();
  const { clock, must, press, osd, television } = home;
  const events = [];
  television.listen((event) => event.type === "standby" && events.push(event.inStandby));
  assert.equal((await home.send("sleep programme")).code, "unknown-event");
  assert.equal((await home.send("sleep 0")).code, "bad-argument");
  await must("channel 1");
  const cycle = await Array.fromAsync({ length: 8 }, async () => (await must("key sleep")).sleep?.choice);
  assert.deepEqual(cycle, [15, 30, 45, 60, 90, 120, "programme", undefined]);

  assert.deepEqual((await must("sleep 5")).sleep, {
    choice: 5,
    atMs: clock.nowMs() + 5 * MINUTE,
    warning: false,
  });
  clock.advance(4 * MINUTE - 1);
  assert.equal(osd.status.notice, null);
  clock.advance(1);
  assert.equal(osd.status.notice, "Standby within a minute");
  await press("up");
  clock.advance(2 * MINUTE);
  const status = await must("status");
  assert.deepEqual([status.sleep, status.standby, status.channel.number], [null, false, 1]);

  await must("record start");
  assert.equal((await must("sleep programme")).sleep.atMs, clock.nowMs() + 54 * MINUTE);
  // It runs ten minutes late.
  await home.schedule(1, [-6, 70]);
  clock.advance(54 * MINUTE);
  assert.equal(osd.inStandby, false);
  clock.advance(10 * MINUTE);
  await eventually(() => television.player.state === "stop");
  assert.deepEqual([events, (await must("status")).recordings.length], [[true], 1]);

  const [{ path, seconds }] = await home.core.listRecordings();
  await must(`open ${path}`);
  const { positionSeconds } = await must("still 2");
  const leftMs = (await must("sleep programme")).sleep.atMs - clock.nowMs();
  assert.equal(Math.round(leftMs / 1000), Math.round(seconds - positionSeconds) + 3);
});

test("over CEC, KEY_SLEEP is the television's Power Off", () => {
  const [sleep, power] = codesOf("SLEEP POWER");
  assert.deepEqual(keyMeanings("cec", {}, new Set([sleep, power])).get(sleep), { key: "power" });
});

test("KEY_SLEEP is the sleep key only beside a KEY_POWER", () => {
  const meaning = (names) => keyMeanings("other", {}, new Set(codesOf(names))).get(codesOf("SLEEP")[0]).key;
  assert.deepEqual([meaning("SLEEP POWER"), meaning("SLEEP POWER2")], ["sleep", "power"]);
});
