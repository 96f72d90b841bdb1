// Runs dist/yagi on the rig's kernel.
import { mustRun, ROOT, run } from "./programs.ts";
import { assert, assertTiming } from "./test.ts";

const CACHE = `${Deno.env.get("HOME")}/.cache/yagi-test-cards`;
export const CARD_HZ = { "576i": 474_000_000, "720p": 482_000_000, "1080i": 490_000_000 };
export const SOUND = "--audio-device plughw:Loopback,0";
export const EXECUTABLE = Deno.env.get("YAGI_EXECUTABLE") ?? `${ROOT}/dist/yagi`;

/** The path of a 40 s test card. They take a while to make, so they are kept. */
export async function testCard(kind) {
  const { stdout: digest } = await mustRun("sha256sum", [`${ROOT}/tests/rig/testcard`]);
  const path = `${CACHE}/${kind}-${digest.slice(0, 12)}.m2t`;
  await Deno.mkdir(CACHE, { recursive: true });
  using lock = await Deno.open(`${path}.lock`, { create: true, write: true });
  await lock.lock(true);
  if (await Deno.stat(path).catch(() => null)) return path;
  await mustRun(`${ROOT}/tests/rig/testcard`, [kind, `${path}.${Deno.pid}`, "40", "-f", "mpegts"]);
  await Deno.rename(`${path}.${Deno.pid}`, path);
  return path;
}

/** Puts a file on the air at a frequency, and adds it to channels.conf under `name`. */
export async function broadcast(folder, name, frequencyHz, path, lines = "DELIVERY_SYSTEM = DVBT") {
  await Deno.mkdir(`${folder}/air`, { recursive: true });
  await Deno.copyFile(path, `${folder}/air/${frequencyHz}.ts`);
  const entry = `[${name}]\n\tFREQUENCY = ${frequencyHz}\n\t${lines}\n\n`;
  await Deno.writeTextFile(`${folder}/channels.conf`, entry, { append: true });
}

export async function broadcastCard(folder, kind) {
  await broadcast(
    folder,
    kind,
    CARD_HZ[kind],
    await testCard(kind),
    "DELIVERY_SYSTEM = DVBT\n\tSERVICE_ID = 1",
  );
}

/**
 * Deno's caches are SQLite files, and the box's kernel does not see the host's locks, so sharing them corrupts them.
 * Boxes have their own, with the host's packages.
 */
async function denoFolderOfBoxes() {
  const { npmCache } = JSON.parse((await mustRun(Deno.execPath(), ["info", "--json"])).stdout);
  const folder = `${CACHE}/deno`;
  await Deno.mkdir(folder, { recursive: true });
  await Deno.remove(`${folder}/npm`).catch(() => {});
  await Deno.symlink(npmCache, `${folder}/npm`);
  return folder;
}

/**
 * Runs a shell script in `folder` inside the box. There, `yagi` is the executable, with its settings and state in
 * the folder, and `playing FILE` waits until a log says that playback has begun.
 * `wait_until COMMAND…` repeats a command until it succeeds, and ends the script if that takes 30 s.
 * `ctl` is `yagi ctl` without the time that Deno takes to start there.
 * `put_edid FILE` connects another television, and the option `edid` gives the bytes of the first one.
 */
export async function inBox(folder, script, { kernel = [], seconds = 120, box = null, edid = null } = {}) {
  // Unpacking is slow inside.
  await mustRun(EXECUTABLE, ["--version"], { env: { XDG_CACHE_HOME: "" } });
  await Deno.mkdir(`${folder}/air`, { recursive: true });
  await Deno.mkdir(`${folder}/bin`, { recursive: true });
  await Deno.symlink(EXECUTABLE, `${folder}/bin/yagi`).catch(() => {});
  if (edid) await Deno.writeFile(`${folder}/first.edid`, edid);
  const preamble =
    `export PATH="$PWD/bin:$PATH" CONFIGURATION_DIRECTORY="$PWD" STATE_DIRECTORY="$PWD/state" RUNTIME_DIRECTORY=/run/yagi
    export DENO_DIR="${await denoFolderOfBoxes()}"
    playing() { for _ in $(seq 150); do grep -qs ^Playing "$1" && return; sleep 0.2; done; cat "$1" >&2; exit 1; }
    wait_until() { local end=$((SECONDS + 30)); until "$@" >/dev/null 2>&1; do ((SECONDS < end)) || { echo "Never: $*" >&2; exit 1; }; sleep 0.1; done; }
    ctl() { perl -MIO::Socket::UNIX -e '$s = IO::Socket::UNIX->new(Peer => "/run/yagi/control") or die; print $s "@ARGV\\n"; $_ = <$s>; print; exit !/^."ok":true/' -- "$@"; }
    put_edid() { cat "$1" >"$EDID_OVERRIDE" && echo detect >"$CONNECTOR/status" || exit 1; }
    ${edid ? "put_edid first.edid" : ""}`;
  const options = ["-a", "air", "-t", String(seconds), ...kernel.flatMap((option) => ["-k", option])];
  if (box) options.push("-b", box);
  return await run(`${ROOT}/tests/rig/box`, [...options, `${preamble}\n${script}`], { cwd: folder });
}

/** The reports of each `witness` in a script's output. */
export function witnessReports({ code, stdout, stderr }) {
  if (code !== 0) throw new Error(`The box gave status ${code}:\n${stdout}${stderr}`);
  return stdout.split("\n").filter((line) => line.startsWith('{"first_picture_ms"')).map((line) =>
    JSON.parse(line)
  );
}

/** Reads pixels of a screenshot that `witness` made. */
export async function readShot(path) {
  const bytes = await Deno.readFile(path);
  const [header, width] = /^P6\s(\d+) \d+\s255\n/.exec(new TextDecoder().decode(bytes.subarray(0, 32)));
  return (x, y) => [...bytes.subarray(header.length + 3 * (y * width + x)).subarray(0, 3)];
}

/** The number that a test card in a screenshot bears. */
export async function cardNumber(path) {
  const pixel = await readShot(path);
  let number = 0;
  for (let cell = 2; cell < 16; cell++) {
    number = number << 1 | (number & 1) ^ Number(pixel(60 + 120 * cell, 540)[1] > 128);
  }
  return number;
}

export function isInSync({ sound_late_ms }, delayMs = 0) {
  return sound_late_ms !== null && Math.abs(sound_late_ms.median - delayMs) <= 15;
}

/** The card has 50 pictures and one beep a second. */
export function assertMovesInSync(report, label, seconds) {
  const said = `${label}: ${JSON.stringify(report)}`;
  assert.equal(report.backwards, 0, said);
  assertTiming(report.pictures > 40 * seconds && report.pictures + report.skipped > 45 * seconds, said);
  assertTiming(report.beeps >= seconds - 1 && isInSync(report), said);
}
