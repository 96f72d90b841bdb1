import { createSocket } from "node:dgram";
import { Player, probe } from "../../mod.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import { subscribeSource } from "../../pipeline/source/subscribe_source.ts";
import { authorise } from "../../pipeline/source/network/authorisation.ts";
import { stripRtpHeader } from "../../pipeline/source/network/rtp.ts";
import { makeClip } from "../support/clips.ts";
import { HEADLESS, run, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const encode = (text) => new TextEncoder().encode(text);

/** Answers each request with the next of `answers`: raw bytes, after which it closes, or stalls if `stall` is set. */
function serve(...answers) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const requests = [];
  const stalled = [];
  (async () => {
    for await (const connection of listener) {
      const buffer = new Uint8Array(4096);
      requests.push(new TextDecoder().decode(buffer.subarray(0, await connection.read(buffer))));
      const { status = "200 OK", headers = [], body = "", stall } = answers.shift() ?? { stall: true };
      const head = [`HTTP/1.1 ${status}`, "Connection: close", ...headers, "\r\n"].join("\r\n");
      const sending = new Blob([head, body]).stream().pipeTo(connection.writable, { preventClose: stall });
      sending.catch(() => {});
      if (stall) stalled.push(connection);
    }
  })().catch(() => {});
  const close = () => [listener, ...stalled].forEach((each) => each[Symbol.dispose]());
  return { host: `127.0.0.1:${listener.addr.port}`, requests, [Symbol.dispose]: close };
}

async function readText(url, untilLength = Infinity, onNotice) {
  await using subscription = await subscribeSource({ kind: "url", url }, { onNotice });
  let text = "";
  for await (const chunk of readChunks(subscription.streamHandle)) {
    if ((text += new TextDecoder().decode(chunk)).length >= untilLength) break;
  }
  return text;
}

test("a live stream survives a close, a 404, a redirect and a stall", async () => {
  using server = serve(
    { body: "one " },
    { status: "404 Not Found", body: "not this" },
    { status: "302 Found", headers: ["Location: /moved"] },
    { body: "two ", stall: true },
    { body: "three", stall: true },
  );
  const notices = [];
  assert.equal(
    await readText(`http://${server.host}/live`, 13, (line) => notices.push(line)),
    "one two three",
  );
  assert.deepEqual(server.requests.map((request) => request.split(" ")[1]), [
    "/live",
    "/live",
    "/live",
    "/moved",
    "/live",
  ]);
  assert.deepEqual(notices.map((line) => /stopped|back/.exec(line)[0]), [
    "stopped",
    "back",
    "stopped",
    "back",
  ]);
});

test("a file that breaks off is resumed, with or without ranges, and ends", async () => {
  using server = serve(
    { headers: ["Content-Length: 9"], body: "abc" },
    { status: "206 Partial Content", headers: ["Content-Length: 6"], body: "def" },
    { headers: ["Content-Length: 9"], body: "abcdefghi" },
  );
  assert.equal(await readText(`http://${server.host}/`), "abcdefghi");
  assert.match(server.requests[1], /range: bytes=3-/i);
});

test("a first request that fails gives one line, without the password", async () => {
  using server = serve({ status: "404 Not Found" }, { headers: ["Content-Type: text/html"] }, {
    status: "401 Unauthorized",
  });
  const closed = serve();
  closed[Symbol.dispose]();
  for (
    const [host, pattern] of [[server.host, /404/], [server.host, /web page/], [server.host, /password/], [
      closed.host,
      /refused/,
    ]]
  ) {
    const { code, stderr } = await yagi([`http://me:secret@${host}/a?ticket=secret`, ...HEADLESS]);
    assert.equal(code, 1);
    assert.match(stderr, /^yagi: [^\n]+\n$/);
    assert.match(stderr, pattern);
    assert.doesNotMatch(stderr, /secret/);
  }
  await assert.rejects(probe({ kind: "url", url: "rtsp://127.0.0.1/" }), { code: "unsupported" });
  await assert.rejects(probe({ kind: "url", url: "udp://127.0.0.1" }), /no valid port/);
});

test("a password is given when asked for, and never to another server", async () => {
  const demand = { status: "401 Unauthorized", headers: ['WWW-Authenticate: Basic realm="tv"'] };
  using other = serve(demand);
  using server = serve(demand, { headers: ["Content-Length: 2"], body: "ok" }, {
    status: "302 Found",
    headers: [`Location: http://${other.host}/`],
  });
  assert.equal(await readText(`http://me:p%40ss+1@${server.host}/`), "ok");
  assert.ok(server.requests[1].includes(`Basic ${btoa("me:p@ss+1")}`));
  await assert.rejects(readText(`http://me:pass@${server.host}/`), /401/);
  assert.doesNotMatch(other.requests.join(), /authorization/i);
});

test("Digest gives the answers of RFC 7616's example", () => {
  for (
    const [algorithm, response] of [["MD5", "8ca523f5e9506fed4657c9700eebdbec"], [
      "SHA-256",
      "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1",
    ]]
  ) {
    const challenge =
      `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"`;
    const credentials = { user: "Mufasa", password: "Circle of Life" };
    assert.ok(
      authorise(challenge, credentials, "/dir/index.html", "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ")
        .includes(`response="${response}"`),
    );
  }
});

test("a programme plays over HTTP, across a reconnection", async () => {
  using folder = scratchFolder();
  const body = await Deno.readFile(await makeClip(`${folder.path}/clip.m2t`, { seconds: 1 }));
  using server = serve({ body }, { body }, { body, stall: true });
  await using player = new Player({ display: "none", audioDevice: "none" });
  const playing = player.play({ kind: "url", url: `http://${server.host}/` });
  while (player.stats.video.shown < 55) {
    await Promise.race([
      playing,
      new Promise((resolve) => setTimeout(resolve, 50)),
    ]);
  }
  assert.equal(server.requests.length >= 3, true);
});

test("RTP headers of every shape are removed", () => {
  const payload = encode("G payload".padEnd(188));
  for (
    const [header, padding] of [
      [[], []],
      [[0x80, 33, ...Array(10).fill(0)], []],
      [[0xb1, 33, ...Array(14).fill(0), 0, 0, 0, 1, 9, 9, 9, 9], [0, 0, 3]],
    ]
  ) {
    const datagram = Uint8Array.from([...header, ...payload, ...padding]);
    assert.deepEqual(datagram.subarray(0, stripRtpHeader(datagram)), payload);
  }
  assert.equal(stripRtpHeader(new Uint8Array(1472).fill(0x80)), 1472, "a bare datagram cut inside a packet");
});

async function freeUdpPort() {
  const socket = createSocket("udp4");
  await new Promise((resolve) => socket.bind(0, "127.0.0.1", resolve));
  const { port } = socket.address();
  await new Promise((resolve) => socket.close(resolve));
  return port;
}

for (const [scheme, format] of [["udp", "mpegts"], ["rtp", "rtp_mpegts"]]) {
  test(`what ffmpeg sends over ${scheme} is received whole`, async () => {
    const url = `${scheme}://127.0.0.1:${await freeUdpPort()}`;
    const probing = probe({ kind: "url", url }, { seconds: 1 });
    await run("ffmpeg", [
      "-re",
      "-f",
      "lavfi",
      "-i",
      "testsrc2=d=1.5",
      "-c:v",
      "mpeg2video",
      "-f",
      format,
      url,
    ]);
    const { services, errors } = await probing;
    assert.equal(services[0].streams[0].codec, "mpeg2video");
    assert.deepEqual([errors.continuityErrors, errors.syncLosses, errors.packets > 50], [0, 0, true]);
  });
}
