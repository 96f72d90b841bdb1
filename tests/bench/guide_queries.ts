// Questions to a guide of 425,000 events, with a list of 10,000 entries.
import { existsSync } from "node:fs";
import { Guide } from "../../appliance/guide/guide.ts";
import { timerFor } from "../../appliance/timers/timer.ts";
import { TimerStore } from "../../appliance/timers/timer_store.ts";
import { Times } from "../../appliance/ui/osd/times.ts";
import { searchPage } from "../../appliance/ui/osd/pages/search_page.ts";
import { startHeadless } from "../control/headless.ts";
import { EXECUTABLE } from "../support/box.ts";
import { mustRun, ROOT, scratchFolder } from "../support/programs.ts";
import { assert } from "../support/test.ts";
import { bigGuide } from "./big_guide.ts";
import { timeHolding } from "./commands.ts";
import { atMost, median, ms, times } from "./figures.ts";

const ROUNDS = 7;
const SERIES = 10;
const DAY_MS = 86_400_000;
/** One series' name, and a word that is in one title of 23. */
const WORDS = ["tatort leben", "news"];

/** `guide.sqlite` is kept beside the file that it was imported from. */
async function importedGuide(home) {
  const big = bigGuide();
  const path = `${big.xmltvPath}.sqlite`;
  const args = ["--channels", big.listPath, "--state-dir", `${home}/state`];
  const options = { env: { XDG_CONFIG_HOME: home } };
  if (existsSync(path)) {
    Deno.mkdirSync(`${home}/state`);
    Deno.copyFileSync(path, `${home}/state/guide.sqlite`);
  } else {
    await mustRun(EXECUTABLE, ["guide", "--import", big.xmltvPath, ...args], options);
    Deno.copyFileSync(`${home}/state/guide.sqlite`, `${path}.new`);
    Deno.renameSync(`${path}.new`, path);
  }
  const command = (...words) =>
    new Deno.Command(EXECUTABLE, { args: [...words, ...args], stdout: "piped", ...options });
  return { ...big, path, command };
}

/** The commands take turns. The first turn only fills the caches. */
function searchRows({ command }) {
  const runs = [["channels"], ...WORDS.map((word) => ["guide", "--search", word])]
    .map((words) => ({ words, tookMs: [], lines: 0 }));
  for (let round = 0; round <= ROUNDS; round++) {
    for (const run of runs) {
      const beganMs = performance.now();
      const { success, stdout } = command(...run.words).outputSync();
      if (round) run.tookMs.push(performance.now() - beganMs);
      run.lines = stdout.filter((byte) => byte === 10).length;
      assert.ok(success && run.lines > 0, `${run.words.join(" ")} has printed nothing`);
    }
  }
  const [channelsMs, ...searchesMs] = runs.map(({ tookMs }) => median(tookMs));
  return searchesMs.map((tookMs, index) =>
    atMost(
      `guide --search "${WORDS[index]}" against yagi channels`,
      tookMs / channelsMs,
      2,
      times,
      `${ms(tookMs)} for ${runs[index + 1].lines} lines; channels ${ms(channelsMs)}`,
    )
  );
}

/** The peak is read while the process waits for the pipe. */
async function jsonRow({ command, events }) {
  const beganMs = performance.now();
  const child = command("guide", "--json").spawn();
  let [objects, peakKib, rest] = [0, NaN, ""];
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    const parts = (rest + text).split("\n  }");
    objects += parts.length - 1;
    rest = parts.at(-1);
    const status = await Deno.readTextFile(`/proc/${child.pid}/status`).catch(() => "");
    peakKib = Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? peakKib);
  }
  assert.ok((await child.status).success);
  assert.equal(objects, events);
  const megabytes = (value) => `${Math.round(value)} MB`;
  const detail = `${events} events in ${ms(performance.now() - beganMs)}`;
  return atMost("Peak memory of guide --json", peakKib * 1024 / 1e6, 150, megabytes, detail);
}

async function holdRows({ listPath, path, fromMs }) {
  const rows = [];
  const measure = async (name, work) => {
    const { tookMs, heldMs } = await timeHolding(work);
    rows.push(atMost(`Main thread held by ${name}`, heldMs, 20, ms, `all of it takes ${ms(tookMs)}`));
  };
  const prepare = (state) => Deno.copyFileSync(path, `${state}/guide.sqlite`);
  await using home = await startHeadless({ days: 0, recordings: 0 }, {
    settings: `channels = "${listPath}"`,
    prepare,
  });
  const { guide, timers } = home.core;
  const channels = await home.core.channels();
  const titles = guide.eventsBetween(channels.at(0), fromMs, Infinity).map(({ title }) => title);

  await measure("the search command", async () => {
    for (const text of ["e", ...WORDS]) assert.ok((await home.run("search", { text })).found.length);
  });
  await measure("the screen's search", async () => {
    const page = await searchPage({ guide, channels, times: new Times(guide), redraw() {} });
    for (const letter of WORDS[1]) {
      page.type(letter);
      await page.settled();
    }
    assert.match(page.selected, /news/i);
  });
  await measure("the guide and now commands", async () => {
    const { channels } = await home.run("guide", { fromMs: fromMs + DAY_MS, minutes: 1440 });
    assert.ok(channels[0].events.length);
    assert.ok((await home.run("now", {})).channels[0].next);
  });
  const [first, ...others] = new Set(["News", "The", ...titles]).values().take(SERIES)
    .map((title) => ({ kind: "series", channel: null, title }));
  const store = new TimerStore(`${home.path}/state`, assert.fail);
  await timers.queue.run(async () => {
    for (const request of others) await store.insert(timerFor(request, guide.nowMs(), guide));
  });
  await measure(`planning ${SERIES} series on any channel`, async () => {
    await timers.add(first);
    assert.ok(timers.bookings().length > SERIES);
  });

  using later = scratchFolder();
  prepare(later.path);
  await measure("opening the guide, and dropping all that has ended", async () => {
    using guide = Guide.open({ state_dir: later.path }, () => fromMs + 30 * DAY_MS, assert.fail);
    guide.writer.queue(() => {});
    await guide.settled();
    assert.deepEqual(guide.file.use((store) => store.keysInUse()), []);
  });
  return rows;
}

export async function guideListing() {
  using home = scratchFolder();
  const guide = await importedGuide(home.path);
  return [...searchRows(guide), await jsonRow(guide)];
}

/** In a process with the executable's flags, as they decide how long the collector holds the thread. */
export async function guideHolds() {
  const [flags] = /--v8-flags=[^$"]+/.exec(Deno.readTextFileSync(`${ROOT}/tools/executable/start.sh`));
  const { stdout } = await mustRun(Deno.execPath(), ["run", "-A", "--no-check", flags, import.meta.filename]);
  return JSON.parse(stdout);
}

if (import.meta.main) {
  using home = scratchFolder();
  console.log(JSON.stringify(await holdRows(await importedGuide(home.path))));
}
