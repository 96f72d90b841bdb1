// SAT>IP addresses in the library, in the guide, and on a box with tuners of its own.
import { satipSource } from "../../appliance/channels/satip_source.ts";
import { Player, probe } from "../../mod.ts";
import { settingsIn } from "../channels/list_server.ts";
import { eit, HOUR } from "../guide/tables.ts";
import { dvbt, multiplexBytes } from "../scan/network.ts";
import { makeClip } from "../support/clips.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { concat, Multiplexer } from "../transport/multiplexer.ts";
import { startSatipServer } from "./server.ts";

const QUERY = "freq=474&msys=dvbt&bw=8";

test("a Player plays the service whose PIDs a satip:// URL lists, and its tuner is released", async () => {
  using folder = scratchFolder();
  const mux = "-program program_num=1:st=0 -program program_num=2:st=1";
  const clip = await makeClip(`${folder.path}/clip.ts`, { seconds: 4, size: "160x90", mux });
  await using server = await startSatipServer({
    multiplexes: { 474: await Deno.readFile(clip) },
    seconds: 4,
  });
  const source = { kind: "url", url: `satip://${server.rtsp}/?${QUERY}&pids=0,4097,257` };
  {
    const service = Promise.withResolvers();
    const onEvent = (event) => event.type === "service" && service.resolve(event.service);
    await using player = new Player({ display: "none", audioDevice: "none", onEvent });
    await assert.rejects(player.play({ kind: "url", url: `satip://${server.rtsp}/` }), /no valid tuning/);
    player.play(source).catch(service.reject);
    assert.equal((await service.promise).id, 2);
    await eventually(() => player.state === "play");
    assert.equal((await probe(source, { seconds: 1 })).services.length, 2);
  }
  await eventually(() => server.sessions.size === 0);
  assert.equal(server.requests.filter((line) => line.startsWith("SETUP")).length, 1);
});

test("the guide comes through a FRITZ!Box, from an address and for a playlist's channel", async () => {
  using folder = scratchFolder();
  const startMs = Math.ceil(Date.now() / HOUR) * HOUR;
  const events = new Multiplexer();
  for (let round = 0; round < 16; round++) {
    events.sections(0x12, eit(1, [[1, startMs, 60, "News"]]), eit(2, [[1, startMs, 60, "Film"]]));
  }
  const multiplexes = { 474: concat(multiplexBytes(1, [[1, "One"], [2, "Two"]]), events.take()) };
  await using server = await startSatipServer({ fritz: true, multiplexes, seconds: 0.25 });
  const url = `rtsp://${server.rtsp}/?${QUERY}&pids=0,257,513`;
  await Deno.writeTextFile(`${folder.path}/list.m3u`, `#EXTM3U\n#EXTINF:0,Two\n${url}\n`);
  const env = { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: folder.path };
  const guide = async (...args) => {
    const { stdout, stderr, code } = await yagi(["guide", ...args, "--duration", "2", "--json"], { env });
    assert.equal(code, 0, stderr);
    return JSON.parse(stdout).map(({ channel, title }) => `${channel}: ${title}`);
  };
  assert.deepEqual(
    await Promise.all([guide(url), guide("Two", "--channels", `${folder.path}/list.m3u`)]),
    [["One: News", "Two: Film"], ["Two: Film"]],
  );
  assert.equal(server.sessions.size, 0);
});

test("a list's SAT>IP address is only a tuning on a box whose tuners are all its own", async () => {
  using folder = scratchFolder();
  const address = { url: `rtsp://127.0.0.1:1/?${QUERY}`, tuning: dvbt(474) };
  const serverOf = async (hasLocalTuners, settings) =>
    satipSource(address, await settingsIn(folder.path, settings), () => hasLocalTuners).source.server;
  assert.equal(await serverOf(true), undefined);
  assert.equal(await serverOf(false), "127.0.0.1:1");
  assert.equal(await serverOf(true, { networkTuners: [{ address: "127.0.0.1:1" }] }), "127.0.0.1:1");
});
