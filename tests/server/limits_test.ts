// Bad requests, limits, and the event stream.
import { command } from "../../appliance/commands/registry.ts";
import { LIMITS } from "../../appliance/ui/http/limits.ts";
import { FailedAttempts } from "../../appliance/ui/http/credentials.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { bearer, JSON_TYPE, startHarness } from "./harness.ts";

async function openEvents(server, token = server.control) {
  const client = await server.connect(server.requestText("GET /api/events", bearer(token)));
  assert.match(await client.read(/hello/), /^data: {"type":"hello"}$/m);
  return client;
}

test("a bad request gets a code and a fitting status", async () => {
  await using server = await startHarness({ limits: { bodyBytes: 100 } });
  const { ask, post } = server;
  const own = { ...bearer(server.control), ...JSON_TYPE };
  const chunked = { ...own, "content-length": null, "transfer-encoding": "chunked" };
  for (
    const [answer, status, code] of [
      [await post("nothing"), 404, "unknown-command"],
      [await post("__proto__"), 404, "unknown-command"],
      [await post("volume", { volume: "loud" }), 400, "bad-argument"],
      [await post("stop", null), 400, "bad-argument"],
      [await ask("POST /api/stop", own, "{"), 400, "bad-argument"],
      [await ask("POST /api/stop", { ...own, "content-type": "text/plain" }, "a=b"), 400, "bad-argument"],
      [await ask("POST /api/stop", { ...own, "content-length": 2 ** 30 }), 413, "too-large"],
      [await ask("POST /api/stop", chunked, `70\r\n${" ".repeat(0x70)}\r\n`), 413, "too-large"],
      [await ask("GET /pair", { host: "a/b" }), 400, "bad-request"],
      [await ask("GET http://127.0.0.1/pair"), 400, "bad-request"],
      [await ask("TRACE /pair"), 400, "bad-request"],
      [await ask("GET /pair", { filler: "x".repeat(LIMITS.headerBytes) }), 431, undefined],
    ]
  ) assert.deepEqual([answer.status, answer.code], [status, code], answer.text);
  assert.deepEqual(server.ran, []);
});

test("a client that sends nothing, or half a request, is hung up on", async () => {
  await using server = await startHarness({ limits: { requestMs: 30 } });
  const halfBody = server.requestText(
    "POST /api/stop",
    { ...bearer(server.control), "content-length": 9 },
    "{",
  );
  for (const text of ["", "GET /pair HTTP/1.1\r\nHo", halfBody]) {
    using client = await server.connect(text);
    assert.equal(await client.read(), "");
  }
});

test("strangers' connections make way for paired devices, whose streams stay", async () => {
  await using server = await startHarness({ limits: { connections: 3, requestMs: 2 ** 30 } });
  using stream = await openEvents(server);
  using first = await server.connect();
  using _second = await server.connect();
  using _another = await openEvents(server);
  assert.equal(await first.read(), "");
  using _last = await openEvents(server);
  using refused = await server.connect();
  assert.equal(await refused.read(), "");
  server.listeners.forEach((listener) => listener({ type: "timers" }));
  assert.match(await stream.read(/timers/), /"type":"timers"/);
});

test("wrong tokens are limited, and lock out no valid one", async () => {
  await using server = await startHarness({ limits: { failures: 2, failureWindowMs: 2 ** 30 } });
  const statuses = [];
  for (const token of ["a", "b", "c", server.control, "d"]) {
    statuses.push((await server.ask("GET /api/status", bearer(token))).status);
  }
  assert.deepEqual(statuses, [401, 401, 429, 200, 429]);
  assert.equal((await server.ask("GET /pair/e")).status, 429);

  let nowMs = 0;
  const attempts = new FailedAttempts({ failures: 1, failureWindowMs: 60_000 }, () => nowMs);
  assert.deepEqual(["a", "a", "b"].map((address) => attempts.count(address)), [0, 60, 0]);
  nowMs = 60_000;
  assert.equal(attempts.count("a"), 0);
});

test("the event stream carries events, heartbeats and progress, for a limited number of clients", async () => {
  const stopped = Promise.withResolvers();
  const sources = command("sources", "core", "", (_, { onEvent, signal }) => {
    onEvent({ code: "scan-started" });
    signal.addEventListener("abort", stopped.resolve);
    return stopped.promise;
  });
  await using server = await startHarness({
    limits: { eventStreams: 1, heartbeatMs: 20 },
    commands: [sources],
  });
  assert.equal(server.listeners.size, 0);
  {
    using stream = await openEvents(server);
    assert.equal((await server.ask("GET /api/events", bearer(server.control))).status, 503);
    server.listeners.forEach((listener) => listener({ type: "message", message: "a\n\ndata: b" }));
    assert.ok(
      (await stream.read(/message/)).includes('data: {"type":"message","message":"a\\n\\ndata: b"}\n\n'),
    );
    assert.match(await stream.read(/heartbeat/), /"type":"heartbeat"/);
    using _caller = await server.connect(server.requestText("POST /api/sources", bearer(server.control)));
    assert.match(await stream.read(/progress/), /"command":"sources","event":{"code":"scan-started"}/);
  }
  await stopped.promise;
  await eventually(() => server.listeners.size === 0);
});

for (const limits of [{ eventBacklogBytes: 2 ** 18 }, { eventBacklogBytes: 2 ** 30, stalledWriteMs: 30 }]) {
  test(`a client that does not read is dropped, with ${JSON.stringify(limits)}`, async () => {
    await using server = await startHarness({ limits });
    using _stream = await openEvents(server);
    await eventually(() => {
      server.listeners.forEach((listener) => listener({ type: "message", message: "x".repeat(2 ** 20) }));
      return server.listeners.size === 0;
    }, 20);
  });
}

test("revoking a token ends its streams, and no others", async () => {
  await using server = await startHarness();
  const token = await server.tokens.issue("control");
  using doomed = await openEvents(server, token);
  using other = await openEvents(server);
  await server.tokens.revoke((await server.tokens.verify(token)).id);
  server.listeners.forEach((listener) => listener({ type: "timers" }));
  assert.doesNotMatch(await doomed.read(), /timers/);
  assert.match(await other.read(/timers/), /timers/);
});

test("watch-only tokens cannot take the connections that remotes need", async () => {
  const limits = { connections: 4, watchAnswers: 3, watchAnswersPerToken: 2 };
  await using server = await startHarness({ limits });
  // Its channel is on a server that never answers, so each request stays open.
  using silent = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const entries = [1, 2, 3].map((id) => `#EXTINF:-1,C${id}\nhttp://127.0.0.1:${silent.addr.port}/${id}.ts\n`);
  Deno.writeTextFileSync(`${server.folder}/list.m3u`, `#EXTM3U\n${entries.join("")}`);
  await server.core.reloadChannels();
  using open = new DisposableStack();
  const watch = async (token, number) => {
    open.use(await server.connect(server.requestText(`GET /t/${token}/channel/${number}.ts`)));
    open.use(await silent.accept());
  };
  const statusOf = async (token) => (await server.ask(`GET /t/${token}/playlist.m3u`)).status;
  const other = await server.tokens.issue("watch");
  await watch(server.watch, 1);
  await watch(server.watch, 2);
  assert.deepEqual([await statusOf(server.watch), await statusOf(other)], [503, 200]);
  await watch(other, 3);
  assert.deepEqual([await statusOf(other), (await server.post("status")).status], [503, 200]);
  open.dispose();
  await eventually(async () => await statusOf(server.watch) === 200);
});
