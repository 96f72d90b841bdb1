// From an empty folder to a picture, by the remote's keys alone.
import { removableMounts } from "../../appliance/channels/playlist_files.ts";
import { codesOf, keyMeanings } from "../../appliance/ui/input/key_meanings.ts";
import { KeySource } from "../../appliance/ui/input/key_source.ts";
import { dispatchTyped } from "../../appliance/ui/input/keyboard.ts";
import { command } from "../../appliance/commands/registry.ts";
import { startDesktop } from "../output/x_desktop.ts";
import { startSatipServer } from "../satip/server.ts";
import { makeClip } from "../support/clips.ts";
import { loopbackAddress, startHdHomeRun } from "../support/hdhomerun_server.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { broadcastOverHttp, eventually, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { makeOsdBench } from "./osd_bench.ts";

const SECONDS = 4;
const clipIn = (folder) =>
  makeClip(`${folder.path}/clip.m2t`, {
    ...{ size: "160x90", seconds: SECONDS },
    mux: "-metadata service_name=Harbour -mpegts_flags nit",
  });

/** A kiosk with no settings, at its first page. Discovery asks only `discovery`. */
async function firstStart(folder, discovery = "off") {
  const running = await startYagi(folder.path, ["--kiosk"], { YAGI_DISCOVERY: discovery });
  const complaints = [];
  const note = ({ screen }) => screen.notice === "This cannot be shown" && complaints.push(screen);
  const until = async (isWanted) => {
    const status = await running.until((status) => (note(status), isWanted(status)));
    assert.deepEqual(complaints, [], "set-up is not a failure");
    return status;
  };
  const press = async (keys) => {
    let screen;
    for (const key of keys.split(" ")) note({ screen } = await running.must(`key ${key}`));
    return screen;
  };
  const sees = async (wanted) =>
    (await until(({ screen }) =>
      Object.entries(wanted).every(([key, value]) => value.test(screen[key] ?? ""))
    )).screen;
  /** Goes round the list until the row is there. */
  const choose = async (label) => {
    await eventually(async () => (await press("down")).selected === label);
    return await press("ok");
  };
  const plays = async () =>
    (await until(({ state, screen }) => state === "play" && screen.page === null)).channel;
  await sees({ page: /^Language$/ });
  assert.equal((await press("ok")).page, "Sources");
  return { ...running, press, sees, choose, plays };
}

test("with no tuner, a playlist's address is typed with the arrows, corrected, and plays", async () => {
  using folder = scratchFolder();
  await using stream = await broadcastOverHttp(await clipIn(folder), SECONDS);
  await using lists = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) =>
      url.endsWith("/A.m3u")
        ? new Response(`#EXTM3U\n#EXTINF:-1,Harbour\n${stream.url}/live\n`)
        : new Response(null, { status: 404 }),
  );
  await using box = await firstStart(folder);
  await box.untilLogged(/There is no channel list/);
  assert.deepEqual((await box.must("status")).screen, {
    ...{ page: "Sources", selected: "Type a playlist's address", notice: null },
  });
  assert.equal((await box.choose("Aerial")).page, "Sources", "there is nothing to scan with");
  await box.press("back menu menu");
  assert.equal((await box.choose("Type a playlist's address")).page, "Playlist address");

  // The row of signs begins with . / :
  const digits = (number) => [...String(number)].join(" ");
  await box.press(
    `ok down down down 1 2 7 ok 0 ok 0 ok 1 right right ok ${digits(lists.addr.port)} left ok`,
  );
  assert.equal((await box.press("down left ok")).selected, "Done");
  const failed = await box.sees({ notice: /404/ });
  assert.equal(failed.typed, `http://127.0.0.1:${lists.addr.port}/`);

  const { typed, notice } = await box.press("right ok down down ok up left left ok");
  assert.deepEqual([typed, notice], [`${failed.typed}A.m3u`, null]);
  await box.press("up right ok");
  assert.equal((await box.plays()).name, "Harbour");
});

test("plain yagi in a window asks for a source, and takes an address from the keyboard", async () => {
  using folder = scratchFolder();
  await using stream = await broadcastOverHttp(await clipIn(folder), SECONDS);
  const path = `${folder.path}/q`;
  await Deno.writeTextFile(path, `#EXTM3U\n#EXTINF:-1,Harbour\n${stream.url}/live\n`);
  await using desktop = await startDesktop();
  await using running = await startYagi(folder.path, [], desktop.env, [
    "--audio-device",
    "none",
    "--language",
    "de",
  ]);
  await running.until(({ screen }) => screen.page === "Sources");
  await desktop.window("Yagi");
  await desktop.xdotool("key Return");
  await running.until(({ screen }) => screen.page === "Playlist address");
  // Elsewhere q quits, and Backspace goes back.
  await desktop.xdotool(`type ${path}x`);
  await desktop.xdotool("key BackSpace Return");
  await running.until(({ state, channel }) => state === "play" && channel.name === "Harbour");
});

test("a playlist file appears while the page is open, and a bad one leads back to the choice", async () => {
  using folder = scratchFolder();
  await using stream = await broadcastOverHttp(await clipIn(folder), SECONDS);
  await using box = await firstStart(folder);
  await Deno.writeTextFile(`${folder.path}/bad.m3u`, "#EXTM3U\n");
  await Deno.writeTextFile(`${folder.path}/good.m3u`, `#EXTM3U\n#EXTINF:-1,Harbour\n${stream.url}/live\n`);
  assert.equal((await box.choose("bad.m3u")).page, "Sources");
  await box.choose("good.m3u");
  assert.equal((await box.plays()).name, "Harbour");
});

test("an HDHomeRun is offered first, and plays after two presses; another is added by its address", async () => {
  using folder = scratchFolder();
  const bytes = await Deno.readFile(await clipIn(folder));
  const air = (number, name) => [
    {
      frequencyHz: 474e6,
      modulation: "t8qam64",
      bytes,
      seconds: SECONDS,
      channels: [{ number, name, program: 1 }],
    },
  ];
  await using found = await startHdHomeRun({ multiplexes: air("7", "Seven") });
  await using typed = await startHdHomeRun({ multiplexes: air("9", "Nine"), id: "1050A0C5", old: true });
  await using empty = await startHdHomeRun({ id: "1050A0D0", description: { Legacy: 1 } });
  await using box = await firstStart(folder, found.host);
  await box.sees({ selected: /^HDHomeRun CONNECT 1050A0BC$/ });
  assert.equal((await box.press("ok")).selected, "Use its channels");
  await box.press("ok");
  assert.deepEqual(await box.plays(), { number: 7, name: "Seven" });

  await box.press("menu");
  for (const label of ["Settings", "Add a source", "Type a tuner's address"]) await box.choose(label);
  const enter = async (
    address,
  ) => (await box.press("left ok"), await box.must(`type ${address}`), box.press("ok"));
  await box.must(`type ${loopbackAddress()}:9`);
  await box.press("ok");
  await box.sees({ notice: /No SAT>IP server or HDHomeRun answers/ });
  await enter(empty.url);
  await box.sees({ page: /Network tuner/ });
  await box.press("ok");
  await box.sees({ selected: /no stream over HTTP/ });
  assert.equal((await box.press("ok back")).page, "Tuner address");
  await enter(typed.url);
  await box.sees({ page: /Network tuner/ });
  await box.press("ok");
  await box.until(({ state, channel }) => state === "play" && channel.name === "Nine");
  assert.equal((await box.must("channel 7")).channel.name, "Seven", "the first one's channels are kept");
});

test("a SAT>IP server is offered, scanned and plays; a scan that is stopped leads back", async () => {
  using folder = scratchFolder();
  const multiplexes = { 11362: await Deno.readFile(await clipIn(folder)) };
  await using server = await startSatipServer({ multiplexes, seconds: SECONDS, tuners: "DVBS2-2,DVBT2-1" });
  await using box = await firstStart(folder, server.ssdp);
  await box.sees({ selected: /^Test server$/ });
  assert.equal((await box.press("ok ok ok")).page, "Finding channels");
  await box.press("back");
  await box.sees({ page: /^Country$/ });
  assert.equal((await box.press("back down ok")).selected, "Astra 19.2E");
  await box.press("ok");
  assert.equal((await box.plays()).name, "Harbour");
});

test("a tuner that is plugged in is noticed, and a late answer does not move the viewer's focus", async () => {
  let [localTuners, answer] = [0, null];
  const device = {
    id: "A",
    protocol: "satip",
    name: "Late",
    address: "http://device/",
    tuners: 1,
    systems: [],
  };
  using bench = makeOsdBench(undefined, [
    command("sources", "core", "", async ({ network = true }, { onEvent }) => {
      if (network) {
        await new Promise((resolve) => answer = () => resolve(onEvent({ code: "device-found", device })));
      }
      return { localTuners, devices: [device], files: [] };
    }),
  ]);
  await bench.osd.show("sources");
  assert.equal(bench.osd.status.selected, "Type a playlist's address");
  localTuners = 1;
  await eventually(() => bench.osd.status.selected === "Aerial");
  await bench.press("down");
  answer();
  assert.equal(bench.osd.status.selected, "Cable");
  await bench.press("up up");
  assert.equal(bench.osd.status.selected, "Late");
});

test("a real keyboard types into a line of text, and is a remote elsewhere", async () => {
  for (const [takesText, expected] of [[true, "q : 5 \b ok"], [false, "power 5 back ok"]]) {
    const got = [];
    const [onKey, onText] = [(key) => got.push(key), (text) => takesText && got.push(text) > 0];
    dispatchTyped("q:5\x7f\r", onKey, onText);
    assert.equal(got.splice(0).join(" "), expected);

    const events =
      "+Q -Q +LEFTSHIFT +SEMICOLON -SEMICOLON -LEFTSHIFT +5 -5 +BACKSPACE -BACKSPACE +ENTER -ENTER".split(" ")
        .map((word) => ({ action: word[0] === "+" ? "press" : "release", code: codesOf(word.slice(1))[0] }));
    const source = new KeySource({ readKeys: () => events, heldKeys: () => new Set(), grab: () => true }, {
      ...{
        meanings: keyMeanings("usb", {}),
        isKeyboard: true,
        isInFront: () => true,
        listener: { onKey, onText },
      },
    });
    await source.take();
    await source.serve();
    assert.equal(got.join(" "), expected);
  }
});

test("sticks are found among the mounts, and a network's disks are not", () => {
  const mounts = [
    "/dev/sda2 / ext4",
    "/dev/sdb1 /media/ann/MY\\040STICK vfat",
    "nas:/tv /mnt/nas nfs",
    "/dev/sdc1 /mnt vfat",
  ];
  assert.deepEqual(removableMounts(mounts.join("\n")), ["/media/ann/MY STICK", "/mnt"]);
});

test("without a screen, the error says how to use a playlist or a network tuner", async () => {
  const { code, stderr } = await yagi(["--display", "none"]);
  assert.equal(code, 1);
  assert.match(stderr, /yagi playlists add URL.*yagi scan hdhomerun/);
});
