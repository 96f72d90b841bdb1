// Runs test files, those of the host side by side: run.ts host|box [FOLDER_OR_FILE…] [options of `deno test`]
// Each file has a process of its own, as tests set environment variables and count their process's descriptors.
import { keepScratchInMemory } from "./support/memory_folder.ts";
import { ROOT, run } from "./support/programs.ts";

const CORES = navigator.hardwareConcurrency;
const SUITES = {
  // A host test spends about half of its time waiting for playback.
  host: { folder: "tests", without: ["box", "bench", "packages", "matrix"], jobs: 2 * CORES },
  // Boxes play in real time, so each has the machine to itself.
  box: { folder: "tests/box", without: [], jobs: 1 },
};
/** Each file's last duration, so that the longest start first. */
const DURATIONS_PATH = `${ROOT}/dist/test-seconds.json`;

function testFiles(path, without = []) {
  if (Deno.statSync(path).isFile) return [path];
  return [...Deno.readDirSync(path)]
    .filter(({ name, isDirectory }) => isDirectory ? !without.includes(name) : name.endsWith("_test.ts"))
    .flatMap(({ name }) => testFiles(`${path.replace(/\/$/, "")}/${name}`)).sort();
}

function refuse(message) {
  console.error(message);
  Deno.exit(2);
}

const [suiteName, ...args] = Deno.args;
const suite = SUITES[suiteName] ??
  refuse("Usage: run.ts host|box [FOLDER_OR_FILE…] [options of `deno test`]");
const firstOption = args.findIndex((arg) => arg.startsWith("-"));
const options = firstOption < 0 ? [] : args.splice(firstOption);
const paths = args.length ? args : [suite.folder];
for (const path of paths) await Deno.stat(path).catch(() => refuse(`There is no ${path}`));
const files = paths.flatMap((path) => testFiles(path, suite.without));
if (!files.length) refuse(`There are no tests in ${paths.join(", ")}`);

if (suiteName === "box") keepScratchInMemory();

const durations = await Deno.readTextFile(DURATIONS_PATH).then(JSON.parse).catch(() => ({}));
const secondsSince = (startMs) => Math.round((performance.now() - startMs) / 1000);
const failed = [];
const retries = [];

async function runFile(file) {
  const startMs = performance.now();
  const { code, stdout, stderr } = await run(
    Deno.execPath(),
    ["test", "-A", "--no-check", file, ...options],
  );
  durations[file] = secondsSince(startMs);
  console.log(`${stdout}${stderr}`.trimEnd(), "\n");
  retries.push(...stdout.match(/RETRY after .*/g) ?? []);
  if (code !== 0) failed.push(file);
}

const startMs = performance.now();
const queue = files.toSorted((one, other) => (durations[other] ?? 0) - (durations[one] ?? 0));
await Promise.all(Array.from({ length: Number(Deno.env.get("DENO_JOBS")) || suite.jobs }, async () => {
  while (queue.length) await runFile(queue.shift());
}));

await Deno.mkdir(`${ROOT}/dist`, { recursive: true });
await Deno.writeTextFile(DURATIONS_PATH, JSON.stringify(durations));
for (const line of [...retries, ...failed.map((file) => `FAILED ${file}`)]) console.log(line);
console.log(
  `${files.length - failed.length} of ${files.length} files passed in ${secondsSince(startMs)} s, ` +
    `with ${retries.length} retries`,
);
Deno.exit(failed.length ? 1 : 0);
