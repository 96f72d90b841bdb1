// Importing 200 MB of XMLTV beside xmllint's reading of it, what that costs the main thread, and a refusal.
import { DatabaseSync } from "node:sqlite";
import { lineupOf } from "../../appliance/channels/lineup.ts";
import { loadChannels } from "../../appliance/channels/load_channels.ts";
import { Guide } from "../../appliance/guide/guide.ts";
import { importXmltv } from "../../appliance/guide/xmltv/import_xmltv.ts";
import { mustRun, ROOT, run } from "../support/programs.ts";
import { assert } from "../support/test.ts";
import { bigGuide } from "./big_guide.ts";
import { atMost, median, ms, times } from "./figures.ts";

const ROUNDS = 3;
const seconds = (valueMs) => `${(valueMs / 1000).toFixed(1)} s`;

/** On a disk, as a guide is: the benchmark's scratch folders are in memory. */
function stateFolder() {
  const path = Deno.makeTempDirSync({ dir: "/var/tmp", prefix: "yagi-bench-" });
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

async function timed(work) {
  const beganMs = performance.now();
  const result = await work();
  return { ...result, tookMs: performance.now() - beganMs };
}

function runImport(xmltvPath, listPath, state) {
  const args = ["guide", "--import", xmltvPath, "--channels", listPath, "--state-dir", state];
  return timed(() => run(`${ROOT}/dist/yagi`, args, { env: { XDG_CONFIG_HOME: state } }));
}

function storedEvents(state) {
  using database = new DatabaseSync(`${state}/guide.sqlite`);
  return database.prepare("SELECT count(*) AS count FROM events").get().count;
}

async function speed({ xmltvPath, listPath, events }) {
  const [lintMs, firstMs, againMs] = [[], [], []];
  // The first start unpacks the executable.
  await mustRun(`${ROOT}/dist/yagi`, ["--version"]);
  for (let round = 0; round < ROUNDS; round++) {
    using state = stateFolder();
    lintMs.push((await timed(() => mustRun("xmllint", ["--stream", "--noout", xmltvPath]))).tookMs);
    for (const figures of [firstMs, againMs]) {
      const { code, stderr, tookMs } = await runImport(xmltvPath, listPath, state.path);
      assert.equal(code, 0, stderr);
      assert.equal(storedEvents(state.path), events);
      figures.push(tookMs);
    }
  }
  return [["", firstMs], [" a second time", againMs]].map(([when, figures]) => {
    const [ours, theirs] = [median(figures), median(lintMs)];
    const detail = `${seconds(ours)}; xmllint ${seconds(theirs)}`;
    return atMost(`Importing 200 MB of XMLTV${when}, against xmllint`, ours / theirs, 6, times, detail);
  });
}

/** As a running Yagi imports, and again a week later, when half of the events expire. */
async function holdRow({ xmltvPath, listPath, events, fromMs }) {
  using state = stateFolder();
  const lineup = lineupOf(await loadChannels(listPath, assert.fail));
  let nowMs = Date.now();
  using guide = Guide.open({ state_dir: state.path }, () => nowMs, assert.fail);
  const load = async () =>
    await importXmltv(guide, lineup, { name: xmltvPath, chunks: (await Deno.open(xmltvPath)).readable });
  let [turnMs, longestMs] = [performance.now(), 0];
  const ticker = setInterval(() => {
    longestMs = Math.max(longestMs, performance.now() - turnMs);
    turnMs = performance.now();
  }, 1);
  try {
    assert.equal((await load()).events, events);
    nowMs = fromMs + 7 * 86_400_000;
    assert.ok((await load()).skipped.outOfDate > events / 4);
  } finally {
    clearInterval(ticker);
  }
  assert.ok(storedEvents(state.path) < events * 3 / 4);
  return atMost("Longest hold of the main thread by an XMLTV import", longestMs, 20, ms);
}

/** In a process with the executable's flags, as they decide how long the collector holds the thread. */
async function hold() {
  const [flags] = /--v8-flags=[^$"]+/.exec(Deno.readTextFileSync(`${ROOT}/tools/executable/start.sh`));
  const args = ["run", "-A", "--no-check", flags, import.meta.filename];
  return JSON.parse((await mustRun(Deno.execPath(), args)).stdout);
}

async function refusal({ listPath }) {
  using state = stateFolder();
  const path = `${state.path}/many.xml`;
  const programme = '<programme start="20310301120000 +0000" channel="none"><title>A</title></programme>\n';
  Deno.writeTextFileSync(path, `<tv><channel id="none"></channel>${programme.repeat(2_000_001)}</tv>`);
  const { stderr, tookMs } = await runImport(path, listPath, state.path);
  assert.match(stderr, /over the limit of 2,000,000 programmes/);
  return atMost("Refusing an XMLTV file of 2,000,001 programmes", tookMs, undefined, seconds, "168 MB");
}

export const XMLTV_RUNS = Object.entries({ speed, hold, refusal })
  .map(([name, measure]) => [`xmltv ${name}`, async () => [await measure(bigGuide())].flat()]);

if (import.meta.main) console.log(JSON.stringify(await holdRow(bigGuide())));
