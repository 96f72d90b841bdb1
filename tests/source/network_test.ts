import { createSocket } from "node:dgram";
import { probe } from "../../mod.ts";
import { authorise } from "../../pipeline/network/authorisation.ts";
import { stripRtpHeader } from "../../pipeline/source/network/rtp.ts";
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
  const stream = { wasBare: false };
  const lookalike = Uint8Array.from([0x80, ...Array(11).fill(0), ...payload]);
  assert.deepEqual([payload, lookalike].map((datagram) => stripRtpHeader(datagram, stream)), [188, 200]);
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
