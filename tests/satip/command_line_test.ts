// SAT>IP as a user meets it, and the test server as ffmpeg's client meets it.
import { dvbt, multiplexBytes, nit, terrestrial } from "../scan/network.ts";
import { makeClip } from "../support/clips.ts";
import { ffmpeg, ffprobe, mustRun, run, scratchFolder, yagi, YAGI_ARGS } from "../support/programs.ts";
import { eventually, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { startSatipServer } from "./server.ts";

const CLIP_SECONDS = 4;
const QUERY = "freq=474&msys=dvbt&bw=8";

/** Service 1 is television. Service 2 is radio, with its PMT at 4097 and its sound at 257. */
async function twoServices(folder) {
  const mux = "-program program_num=1:st=0 -program program_num=2:st=1";
  return await Deno.readFile(
    await makeClip(`${folder}/clip.ts`, { seconds: CLIP_SECONDS, size: "160x90", mux }),
  );
}

test("ffmpeg's SAT>IP client plays from the test server", async () => {
  using folder = scratchFolder();
  await using server = await startSatipServer({
    multiplexes: { 474: await twoServices(folder.path) },
    seconds: 2,
  });
  const url = `satip://${server.rtsp}/?${QUERY}&pids=0,17,4096,4097,256`;
  await ffmpeg(
    `-analyzeduration 500000 -i ${url} -map 0:v -frames:v 25 -f framecrc`,
    `${folder.path}/frames`,
  );
  const frames = (await Deno.readTextFile(`${folder.path}/frames`)).split("\n").filter((line) =>
    line.startsWith("0,")
  );
  assert.equal(frames.length, 25);
  const played = server.requests.filter((line) => !line.startsWith("OPTIONS")).map((line) =>
    line.replace(/ .* /, " ")
  );
  assert.deepEqual(played.slice(0, 2), ["SETUP 200", "PLAY 200"]);
});

test("a scan with no tuner discovers a FRITZ!Box, follows its NIT, and remembers it", async () => {
  using folder = scratchFolder();
  const network = nit([[1, terrestrial(474e6)], [2, terrestrial(498e6)]]);
  const multiplexes = {
    474: multiplexBytes(1, [[1, "One"]], network),
    498: multiplexBytes(2, [[2, "Two"]], network),
  };
  await using server = await startSatipServer({ fritz: true, multiplexes });
  const { frequencyHz, bandwidthHz } = dvbt(474);
  const table = `${folder.path}/table`;
  await Deno.writeTextFile(
    table,
    `[A]\nDELIVERY_SYSTEM = DVBT\nFREQUENCY = ${frequencyHz}\nBANDWIDTH_HZ = ${bandwidthHz}\n`,
  );
  const env = { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: folder.path };
  const scan = await yagi(["scan", table, "--json"], { env: { ...env, YAGI_DISCOVERY: server.ssdp } });
  assert.equal(scan.code, 0, scan.stderr);
  assert.deepEqual(JSON.parse(scan.stdout).channels.map(({ name }) => name).sort(), ["One", "Two"]);
  assert.equal(server.sessions.size, 0);
  assert.deepEqual(JSON.parse(await Deno.readTextFile(`${folder.path}/network-tuners.json`)), {
    version: 1,
    tuners: [{ id: server.options.udn, address: server.address }],
  });

  const doctor = JSON.parse((await yagi(["doctor", "--json"], { env })).stdout);
  assert.match(
    JSON.stringify(doctor),
    /"status":"ok","subject":"network tuner 127.0.0.1:\d+","summary":"2 tuners"/,
  );
});

test("a playlist's SAT>IP addresses share a tuner, choose their service by PID, and are released at SIGTERM", async () => {
  using folder = scratchFolder();
  const multiplexes = { 474: await twoServices(folder.path) };
  await using server = await startSatipServer({ fritz: true, multiplexes, seconds: CLIP_SECONDS });
  const entry = (name, pids) => `#EXTINF:0,${name}\nrtsp://${server.rtsp}/?${QUERY}&pids=0,17,${pids}\n`;
  await Deno.writeTextFile(
    `${folder.path}/list.m3u`,
    `#EXTM3U\n${entry("TV", "4096,256")}${entry("Radio", "4097,257")}`,
  );
  await using running = await startYagi(folder.path, ["--channels", `${folder.path}/list.m3u`, "TV"]);
  await running.until(({ state }) => state === "play");

  const copy = `${folder.path}/radio.ts`;
  const url = `satip://${server.rtsp}/?${QUERY}&pids=0,4097,257`;
  const recorded = await yagi([url, "--record", copy, "--duration", "1", "--control", "none"]);
  assert.equal(recorded.code, 0, recorded.stderr);
  assert.deepEqual((await ffprobe(copy, "-show_streams")).streams.map(({ codec_name }) => codec_name), [
    "mp2",
  ]);

  await running.must("channel 2");
  await running.untilLogged(/^Playing.*\(mp2\)/m);
  assert.equal(server.requests.filter((line) => line.startsWith("SETUP")).length, 2, "one for each process");
  assert.equal(server.sessions.size, 1);
  running.child.kill("SIGTERM");
  assert.equal((await running.child.status).code, 0);
  assert.equal(server.sessions.size, 0);
});

test("a probe that is terminated releases its tuner", async () => {
  await using server = await startSatipServer();
  const args = [...YAGI_ARGS, "probe", `satip://${server.rtsp}/?${QUERY}`, "--config", "/dev/null"];
  await using child = new Deno.Command(Deno.execPath(), { args, stderr: "null" }).spawn();
  await eventually(() => server.requests.some((line) => line.startsWith("PLAY")));
  child.kill("SIGTERM");
  assert.deepEqual([(await child.status).code, server.sessions.size], [1, 0]);
});

const NAMESPACE = ["--map-root-user", "--net"];
const hasNamespaces = (await run("unshare", [...NAMESPACE, "true"])).code === 0;

test("in a network of its own, a FRITZ!Box is found by multicast and by its bare host", {
  skip: !hasNamespaces,
}, async () => {
  const script = `${import.meta.dirname}/discover_in_namespace.ts`;
  const { stdout } = await mustRun("unshare", [
    ...NAMESPACE,
    Deno.execPath(),
    "run",
    "-A",
    "--no-check",
    script,
  ]);
  const { typed, searchesWhileOff, discovered, probed, requests } = JSON.parse(stdout);
  const network = (rows) =>
    rows.filter(({ kind }) => kind === "satip").map(({ adapter, address }) => [adapter, address]);
  const address = "http://10.9.0.1:49000/satipdesc.xml";
  assert.deepEqual(network(typed), [100, 101, 102, 103].map((adapter) => [adapter, address]));
  assert.equal(searchesWhileOff, 0);
  assert.deepEqual(network(discovered), new Array(4).fill([null, address]));
  assert.equal(probed.services?.[0].name, "Eins", JSON.stringify(probed));
  assert.deepEqual(requests.filter((line) => !line.endsWith("200")), []);
});
