// RTSP against mediamtx, which ffmpeg feeds.
import { listenForDatagrams, sendDatagram } from "../../ffi/udp.ts";
import { RtspClient } from "../../pipeline/network/rtsp_client.ts";
import { RtspStreams } from "../../pipeline/source/rtsp/rtsp_streams.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import { H264, HEVC } from "../support/clips.ts";
import { startMediamtx } from "../support/mediamtx.ts";
import { probePackets } from "../support/packet_hashes.ts";
import { NEEDS_MEDIAMTX } from "../support/peers.ts";
import { ffmpeg, scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { startRtspServer } from "./rtsp_server.ts";

const PICTURES = 25;
const PATIENT = { firstDatagramMs: 60_000, stallMs: 60_000, answerMs: 60_000 };

/** Publishes one second again and again. The noise makes pictures that need several packets. */
async function publishLoop(server, folder, name, codecs, more = "") {
  const path = `${folder}/${name}.mkv`;
  const inputs =
    "-f lavfi -i testsrc2=s=160x96:r=25,noise=alls=30:allf=t -f lavfi -i anoisesrc=r=48000:seed=1";
  await ffmpeg(`${inputs} -t 1 ${codecs}`, path);
  const publisher = await server.publish(
    name,
    `-re -stream_loop -1 -i ${path} -c copy ${more}`.trim().split(" "),
  );
  return { path, publisher };
}

async function hashes(path, options) {
  const { stdout } = await ffmpeg(`-v quiet -i ${path} ${options} -f framemd5 -`);
  return stdout.split("\n").filter((line) => /^\d/.test(line)).map((line) => line.split(",")[5].trim());
}

/** The place in the source of each decoded picture, or -1. The last few may have been cut off. */
async function pictureNumbers(path, source) {
  const [known, got] = await Promise.all(
    [source, path].map((each) => hashes(each, "-an -fps_mode passthrough")),
  );
  return got.slice(0, -4).map((hash) => known.indexOf(hash));
}

async function assertHoldsSource(path, source, label) {
  const all = await pictureNumbers(path, source);
  const numbers = all.slice(all.indexOf(0));
  assert(numbers.length > 15, `${label}: ${all}`);
  assert.deepEqual(numbers, numbers.map((_, index) => index % PICTURES), label);
  const { streams } = await probePackets(path);
  const sound = streams.find(({ codec_type }) => codec_type === "audio");
  const options = `-vn -c copy ${sound.codec_name === "aac" ? "-bsf:a aac_adtstoasc" : ""}`;
  const [known, got] = await Promise.all([source, path].map((each) => hashes(each, options)));
  assert(got.length > 15, `${label}: ${got.length} frames of sound`);
  assert.deepEqual(got.slice(0, -1).filter((hash) => !known.includes(hash)), [], label);
  const { packets } = streams.find(({ codec_type }) => codec_type === "video");
  assert(
    packets.every(({ pts, dts }, index) => dts <= pts && !(dts <= packets[index - 1]?.dts)),
    `${label}: DTS`,
  );
}

/** Reads until so many pictures have begun. */
async function take({ streamHandle }, pictures) {
  const chunks = [];
  let position = 0;
  for await (const chunk of readChunks(streamHandle)) {
    chunks.push(chunk.slice());
    for (; position < chunk.length; position += 188) {
      if (chunk[position + 1] === 0x41 && chunk[position + 2] === 0) pictures--;
    }
    position -= chunk.length;
    if (pictures <= 0) break;
  }
  return await new Blob(chunks).bytes();
}

async function receive(url, path, pictures = 55) {
  await using subscription = await new RtspStreams(PATIENT).subscribe(new URL(url));
  await Deno.writeFile(path, await take(subscription, pictures));
  return path;
}

test("each RTP payload format arrives over UDP with the source's frames", NEEDS_MEDIAMTX, async () => {
  using folder = scratchFolder();
  await using server = await startMediamtx({ udp: true });
  await Promise.all(
    [
      ["h264", `${H264} -x264-params slices=3:b-pyramid=normal -bf 3 -c:a aac`],
      ["hevc", `${HEVC} -c:a libopus`],
      ["mpv", "-c:v mpeg2video -bf 2 -g 25 -q:v 3 -c:a mp2"],
      ["latm", `${H264} -c:a aac`, "-rtpflags latm"],
    ].map(async ([name, codecs, more]) => {
      const { path } = await publishLoop(server, folder.path, name, codecs, more);
      await assertHoldsSource(await receive(server.rtspUrl(name), `${folder.path}/${name}.ts`), path, name);
      await server.logs(new RegExp(`reading from path '${name}', with UDP`));
    }),
  );
});

test(
  "a recording holds the source's frames, from a server that wants TCP and a Digest password",
  NEEDS_MEDIAMTX,
  async () => {
    using folder = scratchFolder();
    const authInternalUsers = [
      { user: "any", permissions: [{ action: "publish" }] },
      { user: "me", pass: "se@cret", permissions: [{ action: "read" }] },
    ];
    await using server = await startMediamtx({ config: { authInternalUsers, rtspAuthMethods: ["digest"] } });
    const { path } = await publishLoop(server, folder.path, "live", `${H264} -c:a aac`);
    const url = server.rtspUrl("live").replace("//", "//me:se%40cret@");
    const output = `${folder.path}/out.ts`;
    const [{ code, stderr }] = await Promise.all([
      yagi([url, "--record", output, "--duration", "3"]),
      assert.rejects(receive(server.rtspUrl("live")), { code: "network", message: /401.*password/ }),
    ]);
    assert.equal(code, 0, stderr);
    assert.doesNotMatch(stderr, /cret/);
    await assertHoldsSource(output, path, "recording");
    await server.logs(/with TCP[^]*torn down by/);
  },
);

test(
  "subscribers share a session, which is set up again when the sender comes back",
  NEEDS_MEDIAMTX,
  async () => {
    using folder = scratchFolder();
    await using server = await startMediamtx();
    const publish = () => publishLoop(server, folder.path, "live", `${H264} -ar 8000 -c:a pcm_alaw`);
    const { publisher } = await publish();
    const streams = new RtspStreams({ ...PATIENT, checkMs: 10, maxRetryMs: 50 });
    const notices = [], back = Promise.withResolvers();
    const onNotice = (message) => notices.push(message) && /is back/.test(message) && back.resolve();
    await using first = await streams.subscribe(new URL(server.rtspUrl("live")), { onNotice });
    await using second = await streams.subscribe(new URL(server.rtspUrl("live")));
    await Promise.all([take(first, 3), take(second, 3)]);
    assert.equal(server.log().match(/is reading from/g).length, 1);
    await publisher[Symbol.asyncDispose]();
    await publish();
    await back.promise;
    assert.match(notices[0], /sound .* is PCMA, which is not played/);
    assert.match(notices[1], /keeps trying/);
    assert.equal(notices.filter((notice) => /PCMA/.test(notice)).length, 1);
  },
);

test(
  "behind a proxy that reorders, doubles and drops, only the pictures that lost a packet are missing",
  NEEDS_MEDIAMTX,
  async () => {
    using folder = scratchFolder();
    await using server = await startMediamtx();
    const { path } = await publishLoop(
      server,
      folder.path,
      "live",
      "-c:v libx264 -preset ultrafast -g 1 -qp 20 -an",
    );
    await using owned = new AsyncDisposableStack();
    // It sends at once, so that a busy machine cannot part the packets of a picture.
    const { fd } = owned.use(listenForDatagrams({ address: "127.0.0.1", port: 0, bufferBytes: 4096 }));
    let port, pictures = 0, packets = [];
    // Pictures 5, 10 and 15 lose their first, a middle and their last fragment. The rest go out in reverse.
    const onData = (channel, bytes) => {
      if (channel !== 0 || (packets.push(bytes), bytes[1] < 0x80)) return;
      const lost = { 5: 1, 10: 2, 15: packets.length - 1 }[pictures];
      const kept = packets.filter((_, index) => index !== lost);
      for (const each of pictures++ < 2 ? kept : [...kept.reverse(), kept[0]]) {
        sendDatagram(fd, "127.0.0.1", port, each.slice());
      }
      packets = [];
    };
    const upstream = owned.use(new RtspClient(new URL(server.rtspUrl("live")), { onData }));
    await using proxy = await startRtspServer(async ({ method, url, header }) => {
      const headers = header("session") ? { Session: header("session") } : {};
      if (method === "SETUP") {
        port = Number(/client_port=(\d+)/.exec(header("transport"))[1]);
        headers.Transport = "RTP/AVP/TCP;unicast;interleaved=0-1";
      }
      const answer = await upstream.request(method, url, { headers });
      const Session = answer.headers.get("session");
      return { status: answer.status, body: answer.body, headers: Session && { Session } };
    });
    const numbers = await pictureNumbers(await receive(proxy.url, `${folder.path}/got.ts`, 30), path);
    const steps = numbers.slice(1).map((number, index) => (number - numbers[index] + PICTURES) % PICTURES);
    assert(!numbers.includes(-1), String(numbers));
    assert.deepEqual(steps.filter((step) => step !== 1), [2, 2, 2]);
  },
);
