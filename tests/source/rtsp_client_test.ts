import { RtspClient } from "../../pipeline/network/rtsp_client.ts";
import { RtspReader } from "../../pipeline/transport/rtp/rtsp_reader.ts";
import { assert, test } from "../support/test.ts";
import { interleaved, startRtspServer } from "./rtsp_server.ts";

const encode = (text) => new TextEncoder().encode(text);

test("RTSP is read the same however it is cut", () => {
  const bytes = Uint8Array.from([
    ...encode("RTSP/1.0 200 OK\nCSeq: 1\nContent-Length: 3\n\nv=0\r\n"),
    ...interleaved(1, [13, 10, 36]),
    ...encode("OPTIONS * RTSP/1.0\r\nCSeq: 9\r\n\r\n"),
  ]);
  const whole = [...new RtspReader("it").read(bytes)];
  assert.deepEqual(whole.map((it) => it.method ?? it.body ?? [...it.bytes]), [
    "v=0",
    [13, 10, 36],
    "OPTIONS",
  ]);
  const reader = new RtspReader("it");
  assert.deepEqual([...bytes].flatMap((byte) => [...reader.read(Uint8Array.of(byte))]), whole);
});

test("an RTSP answer that is too large, foreign or missing is an error that says so", async () => {
  for (
    const [text, message, timeoutMs] of [
      ["RTSP/1.0 200 OK\r\nContent-Length: 99999999\r\n\r\n", /over 64 KiB/],
      ["RTSP/1.0 200 OK\r\n" + "A: b\r\n".repeat(3000), /over 16 KiB/],
      ["HTTP/1.1 400 Bad Request\r\n\r\n", /other than RTSP/],
      ["", /does not answer/, 20],
    ]
  ) {
    await using server = await startRtspServer(({ socket }) => void socket.write(text));
    using client = new RtspClient(new URL(server.url), { timeoutMs });
    await assert.rejects(client.request("OPTIONS", server.url), { code: "network", message });
  }
});

test("an RTSP server's own request is answered, and a closed connection is opened again", async () => {
  const closed = Promise.withResolvers();
  await using server = await startRtspServer(({ method, socket }) =>
    method === "RTSP/1.0"
      ? void socket.end()
      : { after: () => socket.write("OPTIONS * RTSP/1.0\r\nCSeq: 77\r\n\r\n") }
  );
  using client = new RtspClient(new URL(server.url), { onClose: closed.resolve });
  assert.equal(await client.connect(), "127.0.0.1");
  await client.request("OPTIONS", server.url);
  await closed.promise;
  assert.equal(server.requests[1].head, "RTSP/1.0 200 OK\r\nCSeq: 77\r\n\r\n");
  assert.equal((await client.request("OPTIONS", server.url)).status, 200);
});

test("an RTSP password does not follow a redirect to another server", async () => {
  const demand = { status: 401, headers: { "WWW-Authenticate": 'Basic realm="a"' } };
  await using other = await startRtspServer(() => demand);
  await using server = await startRtspServer(({ header, url }) => {
    if (!header("authorization")) return demand;
    const Location =
      { live: "/moved", moved: other.url, file: "file:///clip.ts", loop: "/loop" }[url.split("/").pop()];
    return { status: 302, headers: { Location } };
  });
  const describe = async (path) => {
    const url = new URL(`rtsp://me:secret@${server.host}/${path}`);
    using client = new RtspClient(url);
    return await client.request("DESCRIBE", url);
  };
  assert.equal((await describe("live")).status, 401);
  assert.equal(server.requests.at(-1).header("authorization"), `Basic ${btoa("me:secret")}`);
  assert.deepEqual(other.requests.map(({ header }) => header("authorization")), [undefined]);
  assert(server.requests.every(({ head }) => !head.includes("secret")));
  await assert.rejects(describe("file"), { code: "unsupported" });
  await assert.rejects(describe("loop"), { message: /redirects without end/ });
});
