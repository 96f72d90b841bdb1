// Sessions with servers that behave in ways that mediamtx does not.
import { createSocket } from "node:dgram";
import { RtspStreams } from "../../pipeline/source/rtsp/rtsp_streams.ts";
import { parseSessionDescription } from "../../pipeline/source/rtsp/session_description.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import { assert, test } from "../support/test.ts";
import { interleaved, rtpDatagram, startRtspServer } from "./rtsp_server.ts";

const SDP = "v=0\r\nm=video 0 RTP/AVP 33\r\na=control:ts\r\n";
const PATIENT = { firstDatagramMs: 60_000, stallMs: 60_000, answerMs: 60_000, checkMs: 5, maxRetryMs: 5 };
const packet = (sequence) =>
  rtpDatagram({ sequence, type: 33, payload: [0x47, ...Array(187).fill(sequence)] });
const GOODBYE = [0x81, 203, 0, 1, 0, 0, 0, 1];

/** It sends `sent` over TCP after PLAY, and nothing over UDP. `answer` may overrule it. */
function serve({ sdp = SDP, sent = [[0, packet(1)]], answer = () => {} } = {}) {
  let isTcp = false;
  return startRtspServer((request) => {
    const { method, header, socket } = request;
    if (method === "SETUP") isTcp = /TCP/.test(header("transport"));
    return answer(request, isTcp) ?? {
      DESCRIBE: { body: sdp },
      SETUP: { headers: { Session: "7;timeout=1", Transport: header("transport") } },
      PLAY: { after: () => isTcp && sent.forEach((each) => socket.write(interleaved(...each))) },
    }[method] ?? {};
  });
}

const refusingUdp = ({ method }, isTcp) => method === "SETUP" && !isTcp ? { status: 461 } : undefined;
const subscribe = (server, timeouts, options) =>
  new RtspStreams({ ...PATIENT, ...timeouts }).subscribe(new URL(server.url), options);
const methodsOf = (server) =>
  server.requests.map(({ method }) => method).filter((method) => !/^(GET|\$)/.test(method));

test("control URLs continue the base, as servers expect", () => {
  const urlOf = (control, base) =>
    parseSessionDescription(`m=audio 0 RTP/AVP 14\na=control:${control}`, base).media[0].controlUrl;
  assert.equal(urlOf("1", "rtsp://a/b/"), "rtsp://a/b/1");
  assert.equal(urlOf("trackID=1", "rtsp://a/b?channel=2"), "rtsp://a/b?channel=2/trackID=1");
  assert.equal(urlOf("rtsp://c/d", "rtsp://a/b"), "rtsp://c/d");
  assert.equal(urlOf("*", "rtsp://a/b"), "rtsp://a/b");
});

test("when no datagram arrives, TCP is tried, and each session is torn down", async () => {
  await using server = await serve();
  await (await subscribe(server, { firstDatagramMs: 10 }))[Symbol.asyncDispose]();
  const once = ["DESCRIBE", "SETUP", "PLAY", "TEARDOWN"];
  assert.deepEqual(methodsOf(server), [...once, ...once]);
  assert.deepEqual([server.requests[1].url, server.requests.at(-1).header("session")], [
    `${server.url}/ts`,
    "7",
  ]);
});

test("a session over UDP outlives its connection", async () => {
  await using owned = new AsyncDisposableStack();
  const socket = owned.adopt(createSocket("udp4"), (it) => it.close());
  await new Promise((resolve) => socket.bind(0, "127.0.0.1", resolve));
  const keptAlive = Promise.withResolvers();
  // As behind NAT, it sends to wherever the client's first packet came from.
  socket.once("message", (_, { port }) => socket.send(packet(1), port, "127.0.0.1"));
  const { port } = socket.address();
  await using server = await serve({
    answer: ({ method, socket }) => {
      if (method === "GET_PARAMETER") keptAlive.resolve();
      if (method === "PLAY") return { after: () => socket.end() };
      if (method === "SETUP") {
        return { headers: { Session: "7", Transport: `RTP/AVP;server_port=${port}-${port}` } };
      }
    },
  });
  await using _subscription = await subscribe(server);
  await keptAlive.promise;
  assert.deepEqual(methodsOf(server), ["DESCRIBE", "SETUP", "PLAY"]);
});

test("reports count what was lost, the session is kept alive, and one that is gone is set up again", async () => {
  const back = Promise.withResolvers();
  await using server = await serve({
    sent: [[0, packet(1)], [0, packet(4)]],
    answer: (request, isTcp) =>
      refusingUdp(request, isTcp) ??
        { GET_PARAMETER: { status: 501 }, OPTIONS: { status: 454 } }[request.method],
  });
  const onNotice = (message) => /is back/.test(message) && back.resolve();
  await using _subscription = await subscribe(server, { reportMs: 100 }, { onNotice });
  await back.promise;
  assert.deepEqual(
    methodsOf(server).slice(2, 10).join(" "),
    "DESCRIBE SETUP PLAY OPTIONS TEARDOWN DESCRIBE SETUP PLAY",
  );
  const report = Buffer.from(server.requests.findLast(({ method }) => method === "$").head, "latin1");
  assert.deepEqual([report[1], report[5], report.readUIntBE(17, 3), report.readUInt32BE(20)], [1, 201, 2, 4]);
});

test("a recording that the server plays ends with its BYE", async () => {
  const sent = [[0, packet(1)], [0, packet(2)], [1, GOODBYE]];
  await using server = await serve({ sdp: `a=range:npt=0-4.5\r\n${SDP}`, sent, answer: refusingUdp });
  await using subscription = await subscribe(server);
  const bytes = [];
  for await (const chunk of readChunks(subscription.streamHandle)) bytes.push(...chunk);
  assert.deepEqual(bytes, [...packet(1).subarray(12), ...packet(2).subarray(12)]);
});

test("an RTSP stream that cannot be played says why", async () => {
  for (
    const [options, code, message] of [
      [{ answer: () => ({ status: 404 }) }, "network", /404 Not Found/],
      [{ sdp: "m=video 0 RTP/AVP 26" }, "unsupported", /picture .* is JPEG/],
      [{ sdp: "<html>" }, "unsupported", /no picture or sound/],
      [{ sent: [], answer: refusingUdp }, "no-signal", /Nothing arrives/],
    ]
  ) {
    await using server = await serve(options);
    await assert.rejects(subscribe(server, { stallMs: 10 }), { code, message });
  }
});
