// The web app's recordings, timers, set-up and watching, in Chromium.
import { multiplexBytes, nit } from "../scan/network.ts";
import { startSatipServer } from "../satip/server.ts";
import { launchBrowser, SIZES } from "../support/browser.ts";
import { H264, makeClip } from "../support/clips.ts";
import { fillSampleState } from "../support/sample_state.ts";
import { makeRecording } from "../support/made_recording.ts";
import { TimerStore } from "../../appliance/timers/timer_store.ts";
import { mustRun, scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";

/** The clips loop, so their timestamps step back this often. */
const CLIP_SECONDS = 2;
const MPEG2 = "-c:v mpeg2video -g 12";
/** By the frequency of the channel of that number. A SAT>IP server with one tuner has them. */
const CLIPS = {
  1: { video: H264, audio: "-c:a aac -b:a 32k" },
  2: { video: MPEG2, audio: "-c:a mp2 -b:a 64k" },
  3: { video: H264, audio: "-c:a ac3 -b:a 64k" },
  4: { video: H264, audio: "-map 0 -map 1 -map 1 -c:a:0 ac3 -c:a:1 mp2 -b:a 64k" },
};
const megahertzOf = (number) => 466 + 8 * number;

const button = (scope, name) => scope.getByRole("button", { name, exact: true });
const dialog = (page, name) => page.getByRole("dialog", { name });
const visit = (page, hash) => page.evaluate((hash) => location.hash = hash, hash);

async function look(tab, name) {
  await tab.screenshot(name);
  await tab.checkAccessibility();
  const spill = await tab.page.locator("main").evaluate((main) => main.scrollWidth - main.clientWidth);
  assert.equal(spill, 0, `${name} is wider than the window`);
}

/** Resolves when the <video> has decoded ten more pictures and, if asked, more sound. */
async function untilPlaying(page, { sound = true } = {}) {
  const counts = () =>
    page.locator("video").evaluate((video) => [
      video.getVideoPlaybackQuality().totalVideoFrames,
      video.webkitAudioDecodedByteCount,
      video.currentTime,
    ]);
  const [frames, soundBytes, seconds] = await eventually(async () => (await counts())[2] > 0 && counts());
  await eventually(async () => {
    const now = await counts();
    return now[0] >= frames + 10 && (now[1] > soundBytes) === sound && now[2] > seconds;
  });
}

async function startSampleServer(stack) {
  const { path } = stack.use(scratchFolder());
  const multiplexes = {};
  for (const [number, codecs] of Object.entries(CLIPS)) {
    const clip = await makeClip(`${path}/${number}.ts`, { seconds: CLIP_SECONDS, size: "160x90", ...codecs });
    multiplexes[megahertzOf(number)] = await Deno.readFile(clip);
  }
  const satip = stack.use(await startSatipServer({ tuners: "DVBT2-1", multiplexes, seconds: CLIP_SECONDS }));
  const url = (number) =>
    number in CLIPS
      ? `satip://${satip.rtsp}/?freq=${megahertzOf(number)}&msys=dvbt&bw=8&pids=0,17,4096,256,257,258`
      : `udp://127.0.0.1:${40_000 + number}`;
  const { channelsPath, recordingsFolder } = await fillSampleState(path, {
    channels: 3000,
    days: 0,
    recordings: 5,
    url,
  });
  await Deno.writeTextFile(`${path}/yagi.toml`, `network_tuners = ["${satip.address}"]\n`);
  const server = stack.use(await startServer({ folder: path, args: ["--channels", channelsPath] }));
  return { server, satip, recordingsFolder, path };
}

test("the web app's pages", async (context) => {
  await using stack = new AsyncDisposableStack();
  const [browser, { server, satip, recordingsFolder, path }] = await Promise.all([
    launchBrowser().then((browser) => stack.use(browser)),
    startSampleServer(stack),
  ]);
  const open = async (yagi, size) => {
    const theme = size === "phone" ? "dark" : "light";
    const tab = await browser.open(yagi.web, { size, theme, timezoneId: "Europe/Berlin" });
    await tab.page.getByRole("navigation").waitFor();
    return tab;
  };
  const tabs = {};
  /** `target` is the sample server, whose cases share a tab of each size, or a function that starts another. */
  const atSize = (size, name, target, body) =>
    context.test(`${name}, at ${size} size`, async () => {
      await using own = new AsyncDisposableStack();
      const yagi = target === server ? server : own.use(await target(own));
      const tab = yagi === server
        ? tabs[size] ??= stack.use(await open(yagi, size))
        : own.use(await open(yagi, size));
      own.defer(async () => {
        await visit(tab.page, "/setup");
        await tab.page.getByRole("heading", { name: "Set-up" }).waitFor();
        await tab.page.evaluate(() => document.querySelector(".toast .icon-button")?.click());
      });
      await body(tab, tab.page, { size, yagi });
    });
  const atBothSizes = async (...rest) => {
    for (const size of Object.keys(SIZES)) await atSize(size, ...rest);
  };

  await atBothSizes(
    "a recording is found and deleted, once that is confirmed",
    server,
    async (tab, page, { size }) => {
      const title = size === "phone" ? "Wild Coasts" : "Quiz of the Week";
      const titles = async () => (await server.api("recordings")).recordings.map(({ title }) => title);
      await visit(page, "/recordings");
      await page.getByText(/free of/).waitFor();
      await look(tab, "recordings");
      await page.getByRole("searchbox").fill(title.slice(0, 4).toLowerCase());
      await page.getByText("The Lighthouse Keepers").waitFor({ state: "detached" });
      await page.getByRole("button", { name: title }).click();
      await look(tab, "recording");
      const [download] = await Promise.all([
        page.waitForEvent("download"),
        page.getByText("Download").click(),
      ]);
      assert.equal((await Deno.readFile(await download.path()))[0], 0x47);

      await button(page, "Delete").click();
      await button(page, "Cancel").click();
      assert.ok((await titles()).includes(title));
      await button(page, "Delete").click();
      await button(dialog(page, `Delete “${title}”?`), "Delete").click();
      await page.getByText("No recording matches").waitFor();
      assert.ok(!(await titles()).includes(title));
      assert.ok(
        ![...Deno.readDirSync(recordingsFolder)].some(({ name }) => name.startsWith(title.slice(0, 4))),
      );
    },
  );

  await atSize(
    "phone",
    "a series is grouped, marked, and keeps fewer once that is confirmed",
    server,
    async (tab, page) => {
      const { timer: { id } } = await server.api("timer", {
        action: "series",
        channel: null,
        title: "Tides",
      });
      const store = new TimerStore(path, assert.fail);
      for (const day of [1, 2, 3]) {
        const startMs = Date.UTC(2026, 2, day, 19);
        const made = makeRecording(recordingsFolder, "Tides", startMs, 60, `S Part ${day}`);
        await store.addMade(id, {
          path: made.slice(recordingsFolder.length + 1),
          bytes: 188,
          good: true,
          startMs,
          digest: "",
        });
      }
      const episodes = async () =>
        (await server.api("recordings", { series: "Tides" })).recordings.map(({ episode }) => episode);
      await visit(page, "/recordings");
      await page.getByRole("link", { name: /Tides 3 recordings.*3 new/ }).click();
      await page.getByRole("button", { name: "Part 1" }).click();
      await button(page, "Mark as watched").click();
      await button(page, "Mark as new").waitFor();
      await button(page, "Keep for good").click();
      await page.getByRole("button", { name: "Keep for good", pressed: true }).waitFor();
      await look(tab, "episode");
      await button(page, "Close").click();
      await look(tab, "series");
      await page.getByRole("link", { name: "Back" }).click();
      await page.getByText("2 new").waitFor();
      await tab.screenshot("grouped");

      await visit(page, "/timers");
      const choice = page.getByLabel("Recordings of “Tides” to keep");
      await choice.selectOption("1");
      assert.match(
        await dialog(page, /Keep fewer/).innerText(),
        /1 recording is deleted for good:\n.*Part 2/,
      );
      await look(tab, "keep-fewer");
      await button(page, "Cancel").click();
      assert.deepEqual([await choice.inputValue(), (await episodes()).length], ["0", 3]);
      await choice.selectOption("1");
      await button(page, "Keep fewer").click();
      await page.getByText("The timer is changed.").waitFor();
      await eventually(async () => await choice.inputValue() === "1");
      await look(tab, "keep");
      assert.deepEqual(await episodes(), ["Part 3", "Part 1"]);
      await server.api("timer", { action: "remove", id });
      Deno.removeSync(`${recordingsFolder}/Tides`, { recursive: true });
    },
  );

  await atBothSizes("a conflict names what loses and to what, and is resolved", server, async (tab, page) => {
    await visit(page, "/timers");
    await page.getByText("Nothing is set to record").waitFor();
    await tab.screenshot("timers-empty");
    // From elsewhere, so the page has to follow.
    const day = new Date(Date.now() + 3 * 86_400_000).toISOString().slice(0, 10);
    const startMs = Temporal.ZonedDateTime.from(`${day}T20:00[Europe/Berlin]`).epochMilliseconds;
    await server.api("timer", {
      action: "add",
      channel: 1,
      startMs,
      seconds: 7200,
      title: "<b>The Final</b>",
    });
    await server.api("timer", { action: "series", channel: null, title: "Wild Coasts" });
    await page.getByText("No episode is in the guide yet.").waitFor();

    await button(page, "New timer").click();
    await page.getByLabel("Find a channel").fill("Harbour Two");
    await eventually(async () => await page.getByRole("dialog").getByRole("combobox").inputValue() === "2");
    await page.getByLabel("Day", { exact: true }).fill(day);
    await page.getByLabel("Start").fill("21:00");
    await page.getByLabel("End", { exact: true }).fill("00:30");
    const weekday = Temporal.PlainDate.from(day).dayOfWeek;
    await page.getByRole("group", { name: "Repeat on" }).getByRole("button").nth(weekday - 1).click();
    await page.getByLabel("Title").fill("Late Show");
    await look(tab, "new-timer");
    await button(page, "Set timer").click();

    const conflict = page.getByRole("region", { name: "1 conflict" });
    assert.match(
      await conflict.innerText(),
      /“Late Show” will not be recorded.*“<b>The Final<\/b>” on Harbour One/s,
    );
    await look(tab, "timers");
    await button(conflict, "Give up “<b>The Final</b>”").click();
    await button(page, "Remove").click();
    await conflict.waitFor({ state: "detached" });
    const { timers } = await server.api("schedule");
    const { weekdays, next } = timers.find(({ title }) => title === "Late Show");
    assert.deepEqual(
      [timers.length, weekdays, next.startMs, next.seconds, next.conflict],
      [2, [weekday], startMs + 3_600_000, 12_600, null],
    );
    for (const { id } of timers) await server.api("timer", { action: "remove", id });
  });

  await atBothSizes("the meter shows the signal, and holds its peak", server, async (tab, page) => {
    await visit(page, "/setup/signal");
    await page.getByText("Locked", { exact: true }).waitFor();
    const quality = page.getByRole("meter", { name: "Quality" });
    // The server reports 12 of 15.
    await eventually(async () => await quality.getAttribute("aria-valuetext") === "80%");
    await page.getByRole("switch").check();
    await look(tab, "meter");
    const { multiplexes } = satip.options;
    satip.options.multiplexes = {};
    try {
      await page.getByText("No signal").waitFor();
      await eventually(async () => await quality.getAttribute("aria-valuenow") === "0");
      assert.equal(await page.getByText("Best so far: 80%").count(), 2);
      await button(page, "Forget the best").click();
      await page.getByText("Best so far: 80%").first().waitFor({ state: "detached" });
    } finally {
      satip.options.multiplexes = multiplexes;
    }
  });

  const isTunerFree = async () => (await server.api("signal", { channel: 2 })).ok;
  await atBothSizes("H.264 with AAC plays, and MPEG-2 offers VLC", server, async (tab, page) => {
    // The player is fetched only now.
    const fetched = page.waitForRequest(/play_stream/);
    await visit(page, "/watch/channel/1");
    await untilPlaying(page);
    await fetched;
    await look(tab, "watch");
    assert.equal(await isTunerFree(), false);
    await page.getByRole("link", { name: "Timers" }).click();
    await eventually(isTunerFree);

    await visit(page, "/watch/channel/2");
    await page.getByText("This browser cannot play MPEG-2. VLC can.").waitFor();
    await look(tab, "watch-vlc");
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("Playlist file").click(),
    ]);
    const url = await page.getByRole("textbox", { name: "Stream address" }).inputValue();
    assert.equal(await Deno.readTextFile(await download.path()), `#EXTM3U\n#EXTINF:-1,Harbour Two\n${url}\n`);
    const headers = { ...server.headers, authorization: `Bearer ${url.split("/")[4]}` };
    assert.equal(
      (await fetch(`${server.url}/api/timers`, { method: "POST", headers, body: "{}" })).status,
      403,
    );
  });

  await atSize("phone", "with no tuner free, the page says why", server, async (tab, page) => {
    const { status, body } = await fetch(`${server.watchBase}/channel/2.ts`);
    assert.equal(status, 200);
    tab.allow(/503/);
    await visit(page, "/watch/channel/1");
    assert.match(await page.locator(".notice.danger").innerText(), /No tuner is free.*busy at 482 MHz/s);
    await tab.screenshot("watch-busy");
    await body.cancel();
    await eventually(async () => (await server.api("signal", { channel: 3 })).ok);
  });

  await atSize(
    "phone",
    "sound that cannot be decoded is announced, or another track is taken",
    server,
    async (tab, page) => {
      await visit(page, "/watch/channel/3");
      await page.getByText("There is no sound, because this browser cannot play Dolby Digital.").waitFor();
      await untilPlaying(page, { sound: false });
      await tab.screenshot("watch-silent");
      await button(page, "Stop").click();
      await eventually(isTunerFree);
      await visit(page, "/watch/channel/4");
      await eventually(async () =>
        await page.locator("video").evaluate((video) => video.currentTime) > CLIP_SECONDS
      );
      await untilPlaying(page);
      assert.equal(await page.getByText("There is no sound").count(), 0);
    },
  );

  await atSize("desktop", "a running recording is stopped, and kept", server, async (tab, page) => {
    await visit(page, "/recordings");
    await server.api("timer", {
      action: "add",
      channel: 4,
      startMs: Date.now(),
      seconds: 3600,
      title: "On Air",
    });
    const row = page.getByRole("button", { name: /^On Air/ });
    await row.getByText("Recording").click();
    await tab.screenshot("recording-running");
    await button(page, "Stop recording").click();
    await button(page, "Stop").click();
    await button(page, "Delete").waitFor();
    const { recordings } = await server.api("recordings", { text: "On Air" });
    assert.deepEqual(recordings.map(({ growing }) => growing), [false]);
  });

  const withTelevision = async (own) => {
    const { path } = own.use(scratchFolder());
    const { channelsPath } = await fillSampleState(path, { channels: 1, days: 0, recordings: 2 });
    return await startServer({ folder: path, television: true, args: ["--channels", channelsPath, "1"] });
  };
  await atSize(
    "phone",
    "a recording is sent to the television",
    withTelevision,
    async (tab, page, { yagi }) => {
      await visit(page, "/recordings");
      await page.getByRole("button", { name: /^Wild Coasts/ }).click();
      await tab.screenshot("recording-television");
      await button(page, "From the start").click();
      await eventually(async () => (await yagi.api("status")).title === "Wild Coasts");
    },
  );

  await atSize("desktop", "a recording plays and seeks", server, async (tab, page) => {
    const folder = `${recordingsFolder}/Long/2026-01-01.20.00.1-0.rec`;
    await Deno.mkdir(folder, { recursive: true });
    await makeClip(`${folder}/00001.ts`, {
      seconds: 300,
      size: "160x90",
      rate: 10,
      video: H264,
      audio: "-c:a aac -b:a 16k",
      sound: "sine=r=16000",
    });
    await page.getByRole("link", { name: "Recordings" }).click();
    await page.getByRole("button", { name: /^Long/ }).click();
    await page.getByText("Watch here").click();
    await untilPlaying(page);
    const [request] = await Promise.all([
      page.waitForRequest(/\.ts\?start=[^0]/),
      page.getByRole("slider").fill("280"),
    ]);
    assert.match(request.url(), /start=280$/);
    await page.getByText(/^4:4[1-9] \/ /).waitFor();
    await untilPlaying(page);
    await look(tab, "watch-recording");
    await page.getByRole("slider").fill("298");
    await eventually(async () =>
      (await server.api("recordings", { series: "Long" })).recordings[0].watched === "watched"
    );
  });

  await atBothSizes(
    "channels are hidden, favoured and moved among thousands",
    server,
    async (tab, page, { size }) => {
      // Each size has a page of the list to itself.
      const offset = size === "phone" ? 0 : 100;
      const list = async () => (await server.api("channels", { offset, limit: 10 })).channels;
      const names = async () => (await list()).map(({ name }) => name).slice(4, 9);
      const shown = async () => (await page.locator(".lineup .row-title").allInnerTexts()).slice(4, 9);
      const untilOrder = async (...order) => {
        await eventually(async () => String(await names()) === String(order));
        await page.locator(".lineup:not([aria-busy=true])").waitFor();
        assert.deepEqual(await shown(), order);
      };
      const [a, b, c, d, e] = await names();
      await visit(page, "/setup/channels");
      if (offset) await button(page, "Next page").click();
      await button(page, `Hide ${b}`).click();
      await button(page, `Favourite: ${c}`).click();
      await page.getByRole("button", { name: `Favourite: ${c}`, pressed: true }).waitFor();
      const marked = await list();
      assert.deepEqual([marked[5].hidden, marked[6].favourite, marked[6].hidden], [true, true, false]);
      await look(tab, "channels");

      const handle = (name) => button(page, `Move ${name} with the arrow keys`);
      await handle(a).dragTo(handle(c));
      await untilOrder(b, c, a, d, e);
      await handle(a).press("ArrowDown");
      await untilOrder(b, c, d, a, e);
      await page.keyboard.press("ArrowDown");
      await untilOrder(b, c, d, e, a);

      const far = (await server.api("channels", { offset: 2900 + offset / 2, limit: 1 })).channels[0];
      await page.getByRole("searchbox").fill(far.name);
      await page.getByRole("button", { name: `give ${far.name} another number` }).click();
      await page.getByLabel("New number").fill(String(offset + 5));
      await page.getByRole("switch").check();
      await look(tab, "move");
      await button(page, "Move").click();
      await eventually(async () => String(await names()) === String([far.name, c, d, e, a]));
    },
  );

  await atSize(
    "phone",
    "another device is paired by its QR code and revoked; doctor and addresses",
    server,
    async (tab, page, { size }) => {
      await visit(page, "/setup/devices");
      await button(page, "Pair another device").click();
      await page.getByLabel("A name for it").fill(`Zoë’s ${size}`);
      await button(page, "Show the code").click();
      await page.getByRole("img", { name: "QR code" }).screenshot({ path: `${path}/qr.png` });
      await look(tab, "pair");
      const web = (await mustRun("zbarimg", ["-q", "--raw", "--nodbus", `${path}/qr.png`])).stdout.trim();
      const headers = { authorization: `Bearer ${web.split("/").at(-1)}` };
      const status = async () => (await fetch(`${server.url}/api/status`, { method: "GET", headers })).status;
      assert.equal(await status(), 200);
      await button(page, "Close").click();
      await button(page.getByRole("region", { name: "Can control Yagi" }), `Revoke “Zoë’s ${size}”`)
        .waitFor();
      await look(tab, "devices");
      await button(page.getByRole("region", { name: "Can control Yagi" }), `Revoke “Zoë’s ${size}”`).click();
      await button(page, "Revoke").click();
      await eventually(async () => await status() === 401);

      await visit(page, "/setup/apps");
      const playlist = await page.getByRole("textbox", { name: "Playlist (M3U)" }).inputValue();
      assert.match(await (await fetch(playlist)).text(), /^#EXTM3U/);
      // As on plain HTTP to another host.
      await page.evaluate(() => delete Navigator.prototype.clipboard);
      await button(page, "Copy: Playlist (M3U)").click();
      await page.getByText("Copied").waitFor();
      await look(tab, "apps");

      await visit(page, "/setup/doctor");
      await page.locator(".finding", { hasText: "Network tuner" }).getByText(/^127/).waitFor();
      await look(tab, "doctor");
    },
  );

  await atBothSizes(
    "an empty box opens its set-up, takes a playlist, and scans",
    () => startServer(),
    async (tab, page, { yagi }) => {
      await using lists = Deno.serve(
        { hostname: "127.0.0.1", port: 0, onListen() {} },
        ({ url }) =>
          url.endsWith("/tv.m3u")
            ? new Response("#EXTM3U\n#EXTINF:-1,Pasted\nudp://127.0.0.1:40001\n")
            : new Response(null, { status: 404 }),
      );
      // The first is the one frequency in Astra's table.
      const multiplexes = {
        11362: multiplexBytes(1, [[1, "One"], [2, "Two"]], nit([[1]])),
        474: multiplexBytes(2, [[3, "Three"]], nit([[2]])),
      };
      await using tuner = await startSatipServer({ tuners: "DVBT2-1,DVBS2-1", multiplexes });
      const names = async () => (await yagi.api("channels")).channels.map(({ name }) => name).sort();
      await page.getByText("Welcome to Yagi").waitFor();
      await look(tab, "setup-empty");

      await page.getByRole("link", { name: "Playlists" }).click();
      const paste = async (name) => {
        await page.getByLabel("Address of an M3U playlist").fill(
          `http://127.0.0.1:${lists.addr.port}/${name}`,
        );
        await button(page, "Add the playlist").click();
      };
      tab.allow(/api\/playlist\)/);
      await paste("missing.m3u");
      assert.match(await page.locator("form").getByRole("alert").innerText(), /404/);
      await paste("tv.m3u");
      await page.getByText("1 channel", { exact: true }).waitFor();
      assert.deepEqual(await names(), ["Pasted"]);
      await look(tab, "playlists");
      await page.getByRole("button", { name: /^Remove / }).click();
      await button(page, "Remove").click();
      await page.getByText("1 channel", { exact: true }).waitFor({ state: "detached" });

      await visit(page, "/setup/scan");
      await page.getByLabel("SAT>IP or HDHomeRun address").fill(tuner.address);
      await button(page, "Add").click();
      assert.equal(await page.getByLabel("Country").inputValue(), "DE", "by the browser's time zone");
      await look(tab, "scan");
      await page.getByRole("radio", { name: "Satellite" }).check();
      await page.getByRole("combobox").selectOption({ label: "Astra-19.2E" });
      await button(page, "Start the scan").click();
      await page.getByText("2 channels are ready").waitFor();
      assert.deepEqual(await names(), ["One", "Two"]);
      await tab.screenshot("scanned");
      await page.getByRole("link", { name: "Back" }).click();
      await page.getByText("2 channels to order").waitFor();
      await tab.screenshot("setup");

      await page.getByRole("link", { name: "Scan for channels" }).click();
      await button(page, "Start the scan").click();
      await page.getByText("1 channel found so far").waitFor();
      await look(tab, "scanning");
      await button(page, "Cancel the scan").click();
      await page.getByText("The scan was cancelled.").waitFor();
      assert.deepEqual(await names(), ["One", "Two"]);
    },
  );
});
