// The server as a script uses it: with a token, and with no cookies.
import { startSatipServer } from "../satip/server.ts";
import { multiplexBytes, nit } from "../scan/network.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, eventually } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";
import { bearer, startHarness } from "./harness.ts";

const CLIP =
  `${ROOT}/tests/released/c4d011d/stored/state/recordings/Zoë’s_Kitchen/2026-12-24.10.14.20-0.rec/00001.ts`;

test("with a token in its header, a command takes JSON of any Content-Type, or no body", async () => {
  await using server = await startHarness();
  for (const type of [null, "application/x-www-form-urlencoded", "text/plain", "application/json"]) {
    for (const body of ["", "\n", "{}"]) {
      const headers = { ...bearer(server.control), "content-type": type };
      assert.equal((await server.ask("POST /api/stop", headers, body)).status, 200, `${type}: ${body}`);
    }
  }
  const withCookie = { cookie: `yagi${server.port}=${server.control}`, origin: server.url };
  const form = await server.ask("POST /api/stop", { ...withCookie, "content-type": "text/plain" }, "{}");
  assert.deepEqual([form.status, server.ran.length], [403, 12]);
});

test("an unknown command does not point to the socket's help", async () => {
  await using server = await startHarness();
  assert.match((await server.post("everything")).text, /the manual lists them/);
});

test("the HDHomeRun URL answers as it is, and only with its token", async () => {
  await using server = await startHarness();
  const base = `${server.url}/t/${server.watch}`;
  assert.equal((await (await fetch(base)).json()).LineupURL, `${base}/lineup.json`);
  assert.equal((await server.ask("GET /t/wrong")).status, 401);
});

test("after a scan in the background the television plays on, or plays what was found", async () => {
  using folder = scratchFolder();
  await using source = await broadcastOverHttp(CLIP, 8);
  const multiplexes = { 226.5: multiplexBytes(1, [[1, "One"]], nit([])) };
  await using tuner = await startSatipServer({ multiplexes, tuners: "DVBT2-1", seconds: 0.25 });
  Deno.writeTextFileSync(
    `${folder.path}/yagi.toml`,
    `channels = "channels.conf"\ndiscovery = "off"\nnetwork_tuners = ["${tuner.address}"]`,
  );
  Deno.writeTextFileSync(`${folder.path}/channels.conf`, "");
  await using yagi = await startServer({
    folder: folder.path,
    television: true,
    args: [`${source.url}/a.ts`],
  });
  const scan = async (target) => assert.ok((await yagi.api("scanning", { action: "start", target })).ok);
  await yagi.until(({ mode }) => mode === "play");

  await scan({ country: "FI", reception: "terrestrial" });
  await eventually(() => tuner.sessions.size);
  assert.equal((await yagi.api("status")).mode, null);
  await yagi.api("scanning", { action: "cancel" });
  await yagi.until(({ mode }) => mode === "play");

  await scan({ table: "dvb-t/au-unknown" });
  await yagi.until(({ channel }) => channel?.name === "One");
});
