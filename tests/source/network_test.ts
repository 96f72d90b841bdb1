import { createSocket } from "node:dgram";
import { probe } from "../../mod.ts";
import { authorise } from "../../pipeline/network/authorisation.ts";
import { listenForDatagrams, sendDatagram } from "../../ffi/udp.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import { rtpDatagram } from "./rtsp_server.ts";
import { DatagramStream } from "../../pipeline/source/network/datagram_stream.ts";
import { run } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const encode = (text) => new TextEncoder().encode(text);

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

function unpacked(...datagrams) {
  const stream = new DatagramStream((into) =>
    datagrams.length && (into.set(datagrams[0]), datagrams.shift().length)
  );
  const bytes = new Uint8Array(2 ** 17);
  return bytes.subarray(0, stream.read(bytes, 0));
}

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
    assert.deepEqual(unpacked(datagram), payload);
  }
  assert.equal(unpacked(new Uint8Array(1472).fill(0x80)).length, 1472, "a bare datagram cut inside a packet");
  const lookalike = Uint8Array.from([0x80, ...Array(11).fill(0), ...payload]);
  assert.equal(unpacked(payload, lookalike).length, 188 + 200);
});

async function freeUdpPort() {
  const socket = createSocket("udp4");
  await new Promise((resolve) => socket.bind(0, "127.0.0.1", resolve));
  const { port } = socket.address();
  await new Promise((resolve) => socket.close(resolve));
  return port;
}

test("an rtp:// source is put in order, and does not wait for ever for a lost packet", async () => {
  const port = await freeUdpPort();
  await using owned = new AsyncDisposableStack();
  const socket = owned.use(listenForDatagrams({ address: "127.0.0.1", port, bufferBytes: 65536 }));
  for (const sequence of [1, 3, 2, 2, 5]) {
    const payload = [0x47, ...Array(187).fill(sequence)];
    sendDatagram(socket.fd, "127.0.0.1", port, rtpDatagram({ sequence, type: 33, payload }));
  }
  const numbers = [];
  for await (const chunk of readChunks({ fd: socket.fd, name: "it", live: true, datagrams: true })) {
    if (numbers.push(...chunk.filter((_, at) => at % 188 === 1)) >= 4) break;
  }
  assert.deepEqual(numbers, [1, 2, 3, 5]);
});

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
