// Gapless play of one item after another, through the Player. The exact times are in tests/playback/item_splicer_test.ts,
// and that no picture is late is in tests/box/kiosk_loop_test.ts.
import { Player } from "../../mod.ts";
import { H264, INTERLACED, makeClip, pngSize } from "../support/clips.ts";
import { scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

function openPlayer() {
  const events = [];
  const onEvent = ({ type, state, item, service, error }) => {
    const name = item?.path.split("/").at(-1);
    if (type === "state") events.push(state);
    else if (type === "item") events.push(name);
    else if (type === "itemSkipped") events.push(`${name}: ${error.code}`);
    else if (type === "service" && service.name) events.push(`service ${service.name}`);
  };
  return Object.assign(new Player({ display: "none", audioDevice: "none", onEvent }), { events });
}

const withoutServices = (events) => events.filter((event) => !event.startsWith("service"));
const clip = (folder, name, options) =>
  makeClip(`${folder.path}/${name}`, {
    seconds: 0.6,
    size: "160x90",
    mux: `-metadata service_name=${name} -output_ts_offset ${name.charCodeAt(0)}`,
    ...options,
  });

test("items of any codec, size and rate, with and without sound, play with no stop and lose no picture", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(`${folder.path}/bad`, "export {};\n".repeat(500));
  const items = [
    await clip(folder, "a", { audio: null }),
    await clip(folder, "b", { video: H264, rate: 50, audio: "-c:a aac", size: "192x108" }),
    `${folder.path}/bad`,
    `${folder.path}/missing`,
    await clip(folder, "c", { video: `${H264} ${INTERLACED}`, audio: "-c:a ac3", size: "256x144" }),
  ];
  await using player = openPlayer();
  assert.equal(await player.playAll(items), "ended");
  const { events, stats: { video, audio } } = player;
  const isSkip = (event) => event.includes(": ");
  assert.deepEqual(events.filter(isSkip), ["bad: not-transport-stream", "missing: unreadable-source"]);
  const rest = events.filter((event) => !isSkip(event));
  assert.deepEqual(withoutServices(rest), ["stop", "buffering", "play", "a", "b", "c", "stop"]);
  assert.ok(
    rest.indexOf("service c") > rest.indexOf("c"),
    "an item's tracks are told when it is on the screen",
  );
  assert.equal(video.decoded, 15 + 30 + 15);
  assert.equal(video.shown + video.dropped, 15 + 30 + 30);
  assert.ok(audio.seconds > 0.6 && audio.seconds <= 1.23, `${audio.seconds} s of sound`);
  assert.equal(pngSize(await player.screenshot()), "256x144");
});

test("a seek is within the item on the screen, and what was read ahead still follows", async () => {
  using folder = scratchFolder();
  const items = [await clip(folder, "a"), await clip(folder, "b", { seconds: 3 }), await clip(folder, "c")];
  await using player = openPlayer();
  const playing = player.playAll(items);
  await eventually(() => player.events.includes("b"));
  await player.pause();
  const { positionSeconds, range } = player.progress;
  assert.ok(positionSeconds < 3 && Math.abs(range.endSeconds - 3) < 0.2, JSON.stringify(player.progress));
  await player.seek(2.6);
  assert.equal(await playing, "ended");
  assert.deepEqual(withoutServices(player.events).slice(3), ["a", "b", "buffering", "play", "c", "stop"]);
});

test("a bad first item is skipped, and a list of only bad items fails", async () => {
  using folder = scratchFolder();
  await using player = openPlayer();
  await assert.rejects(player.playAll([`${folder.path}/x`, `${folder.path}/y`]), {
    code: "unreadable-source",
  });
  assert.equal(
    await player.playAll([`${folder.path}/x`, await clip(folder, "a", { seconds: 0.2 })]),
    "ended",
  );
  assert.deepEqual(player.events.filter((event) => /^[axy]/.test(event)).map((event) => event[0]), [
    ..."xyxa",
  ]);
});

test("a list that never answers can be stopped", async () => {
  await using player = openPlayer();
  const playing = player.playAll({ [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) });
  await player.stop();
  assert.equal(await playing, "stopped");
});
