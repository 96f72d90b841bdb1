// The pages for recordings, timers and the signal.
import { SignalPage } from "../../appliance/ui/osd/pages/signal_page.ts";
import { YagiError } from "../../pipeline/base/errors.ts";
import { listRecordings } from "../../pipeline/storage/library.ts";
import { SignalMeter } from "../../pipeline/tuner/dvb/signal_meter.ts";
import { readingOf } from "../../pipeline/tuner/satip/signal_report.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { makeOsdBench, paint } from "./osd_bench.ts";
import { makeSeries, openKeepPage } from "./scenes.ts";

/** The texts of the top page, in the order in which it draws them. */
function textsOf({ osd }) {
  const texts = [];
  const page = osd.layers().find(({ title }) => title);
  const text = (words) => (words && texts.push(String(words)), 0);
  paint([{
    area: page.area,
    draw: (painter) => page.draw(Object.assign(painter, { text, paragraph: text })),
  }], { width: 160, height: 90 });
  return texts.filter(Boolean).join(" | ");
}

test("a new timer shows its hour and its minute apart", async () => {
  using bench = makeOsdBench();
  await bench.osd.show("timers");
  await bench.press("ok");
  assert.match(textsOf(bench), /\| 20 \| Hour \| 15 \| Minute \|/);
});

test("the signal page says that there is no signal only when a reading says so", async () => {
  const tuner = { kind: "tuner", tuning: { system: "DVBT", frequencyHz: 474e6 } };
  const selections = async (source, read) => {
    const { promise, resolve: redraw } = Promise.withResolvers();
    const subscribe = () => ({ info: { name: "Tuner" }, signal: read, [Symbol.dispose]() {} });
    const page = new SignalPage({
      television: { current: { source }, core: { tuners: { subscribe } } },
      redraw,
    });
    const first = String(page.selected);
    if (read) await promise;
    page.close();
    return [first, String(page.selected)];
  };
  const bare = { status: () => ["lock"], statistics: () => null, oldStatistic: () => null };
  assert.deepEqual(await selections(tuner, () => new SignalMeter().read(bare)), ["Measuring…", "Locked"]);
  assert.deepEqual(await selections(tuner, () => readingOf(undefined, true)), ["Measuring…", "Locked"]);
  assert.deepEqual(await selections(tuner, () => readingOf(undefined, false)), ["Measuring…", "No signal"]);
  const fail = () => Promise.reject(new YagiError("busy", "The tuner is busy"));
  assert.deepEqual(await selections(tuner, fail), ["Measuring…", "The tuner is busy"]);
  assert.equal((await selections({ kind: "url" }))[0], "This programme does not come from a tuner");
});

test("a series is one row with its counts, which follow marking and deleting", async () => {
  using library = scratchFolder();
  await makeSeries(library.path);
  using bench = makeOsdBench(library.path);
  await bench.press("recordings");
  assert.match(textsOf(bench), /2 new \| Harbour Tales \| 4 recordings/);
  await bench.press("ok ok down ok down ok");
  const newest = (await listRecordings(library.path)).at(-1);
  assert.deepEqual([newest.watched, newest.keep, bench.osd.status.selected], [
    "watched",
    true,
    "Keep for good",
  ]);
  await bench.press("back back");
  assert.match(textsOf(bench), /1 new \| Harbour Tales \| 4 recordings/);
  await bench.press("ok");
  for (let left = 4; left > 0; left--) await bench.press("ok up ok down ok");
  assert.deepEqual([bench.osd.status.page, await listRecordings(library.path)], ["Recordings", []]);
});

test("keeping fewer asks first and names what goes; keeping more does not ask", async () => {
  using bench = makeOsdBench();
  const saved = await openKeepPage(bench);
  await bench.press("down down ok");
  assert.match(textsOf(bench), /High Water.*Homecoming/s);
  await bench.press("ok");
  assert.deepEqual(saved, []);
  await bench.press("ok down ok");
  assert.deepEqual([saved, bench.osd.status.page], [[[2, "confirmed"]], "Timer"]);
  await bench.press("ok up up ok");
  assert.deepEqual([saved[1][0], bench.osd.status.page], [null, "Timer"]);
});
