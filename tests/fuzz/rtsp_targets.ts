// What an RTSP server can send.
import { RtpRemuxer } from "../../pipeline/source/rtsp/rtp_remuxer.ts";
import { parseSessionDescription } from "../../pipeline/source/rtsp/session_description.ts";
import { TransportMuxer } from "../../pipeline/transport/mux/transport_muxer.ts";
import { ReorderBuffer } from "../../pipeline/transport/rtp/reorder_buffer.ts";
import { parseSenderReport, rtcpPackets } from "../../pipeline/transport/rtp/rtcp.ts";
import { parseRtp } from "../../pipeline/transport/rtp/rtp_packet.ts";
import { parseRtpInfo, parseSession, parseTransport } from "../../pipeline/transport/rtp/rtsp_headers.ts";
import { RtspReader } from "../../pipeline/transport/rtp/rtsp_reader.ts";
import { rtpDatagram } from "../source/rtsp_server.ts";
import { assert } from "../support/test.ts";
import { mutateBytes, mutateText } from "./mutate.ts";
import { refusal, REFUSED } from "./refusal.ts";

const MESSAGES = [
  "RTSP/1.0 200 OK\r\nCSeq: 1\r\nSession: 1;timeout=60\r\nTransport: RTP/AVP;server_port=2-3;interleaved=0-1\r\n\r\n",
  "RTSP/1.0 200 OK\r\nRTP-Info: url=a;seq=1;rtptime=2,url=b;rtptime=3\r\nContent-Length: 3\r\n\r\nv=0$\0\0\x02ab",
  "OPTIONS * RTSP/1.0\nCSeq: 2\n\n",
];
const SENDER_REPORT = Uint8Array.fromHex(
  `80c8000600000001e000000000000000${"00".repeat(12)}81cb000100000001`,
);

/** Each has its SDP, and the payloads of one frame. */
const format = (kind, rtpmap, fmtp, ...payloads) => ({
  sdp: `m=${kind} 0 RTP/AVP 96\na=control:${kind}\na=rtpmap:96 ${rtpmap}\na=fmtp:96 ${fmtp}\n`,
  payloads: payloads.map((text) => Uint8Array.fromHex(text)),
});
const VIDEO = [
  format(
    "video",
    "H264/90000",
    "sprop-parameter-sets=ZwE=,aAI=",
    "18000267010003060601",
    "7c858800",
    "7c450102",
  ),
  format("video", "H265/90000", "sprop-vps=QAEM;sprop-sps=QgEB", "60010003400101", "62019380", "62015301"),
  format("video", "MPV/90000", "", "00000000000001b3010203", "040000000000000000000100"),
];
const AUDIO = [
  format(
    "audio",
    "mpeg4-generic/48000",
    "sizelength=13;indexlength=3;indexdeltalength=3;config=1190",
    "002000100008010203",
  ),
  format("audio", "MP4A-LATM/48000", "cpresent=0;config=400023203fc0", "020102", "0103"),
  format("audio", "MP4A-LATM/48000", "cpresent=1", "20001190"),
  format("audio", "MPA/90000", "", `00000000fffd1400${"00".repeat(92)}`),
  format("audio", "ac3/48000", "", `00010b7700000040${"00".repeat(122)}`),
  format("audio", "opus/48000/2", "", "fc0102"),
];

function makeSession(random) {
  const formats = [random.pick(VIDEO), random.pick(AUDIO)];
  const sdp = formats.map((each) => each.sdp).join("");
  const sequences = [65530, 0], datagrams = [];
  for (let frame = 0; frame < 12; frame++) {
    for (const [track, { payloads }] of formats.entries()) {
      datagrams.push(...payloads.map((each, index) => {
        const payload = random.oneIn(4) ? mutateBytes(random, each) : each;
        const marker = index === payloads.length - 1;
        const bytes = rtpDatagram({ sequence: sequences[track]++, timestamp: 3600 * frame, marker, payload });
        return { track, bytes: random.oneIn(8) ? mutateBytes(random, bytes) : bytes };
      }));
      if (random.oneIn(4)) datagrams.push({ track, isRtcp: true, bytes: mutateBytes(random, SENDER_REPORT) });
    }
  }
  return { sdp: random.oneIn(3) ? mutateText(random, [sdp], 2 ** 16) : sdp, datagrams };
}

function playSession({ sdp, datagrams }) {
  let frames = 0;
  const muxer = new TransportMuxer((bytes) => assert.equal(bytes.length % 188, 0));
  const checking = {
    setProgram: (program) => muxer.setProgram(program),
    writeFrame(id, frame) {
      assert.ok(Number.isFinite(frame.pts) && frame.dts <= frame.pts && frame.data.length > 0);
      muxer.writeFrame(id, frame);
      frames++;
    },
  };
  const { media, controlUrl } = parseSessionDescription(sdp, "rtsp://a/b");
  for (const url of [controlUrl, ...media.map((each) => each.controlUrl)]) {
    assert.match(new URL(url).protocol, /^rtsps?:/);
  }
  const remuxer = new RtpRemuxer(media, checking, () => {}, "it");
  let nowMs = 0;
  const buffers = remuxer.tracks.map((track) =>
    new ReorderBuffer((packet) => remuxer.push(track, [packet], nowMs))
  );
  for (const { track, isRtcp, bytes } of datagrams) {
    const index = track % buffers.length, packet = !isRtcp && parseRtp(bytes);
    if (packet) buffers[index].push(packet, nowMs += 10);
    buffers[index].expire(nowMs);
    for (const report of isRtcp ? rtcpPackets(bytes).map(parseSenderReport) : []) {
      if (report) remuxer.tracks[index].clock.setReport(report);
    }
  }
  if (!frames) return REFUSED;
}

function readMessages(text, random) {
  const bytes = new TextEncoder().encode(text), cut = random.below(bytes.length);
  const reader = new RtspReader("it");
  const messages = [...reader.read(bytes.subarray(0, cut)), ...reader.read(bytes.subarray(cut))];
  assert.deepEqual(messages, [...new RtspReader("it").read(bytes)]);
  for (const { headers = new Map() } of messages) {
    assert.doesNotMatch(parseSession(headers.get("session"))?.id ?? "", /[^!-~]/);
    assert.ok(parseTransport(headers.get("transport")).serverPorts?.every((port) => port < 65536) ?? true);
    assert.ok(parseRtpInfo(headers.get("rtp-info")).every(({ timestamp }) => timestamp < 2 ** 32));
  }
  if (!messages.length) return REFUSED;
}

const refusing = (check) => (input, random) => {
  try {
    return check(input, random);
  } catch (error) {
    return refusal(error);
  }
};

export const RTSP_TARGETS = {
  "rtsp-messages": {
    share: 3,
    make: (random) => mutateText(random, MESSAGES, 2 ** 17),
    check: refusing(readMessages),
  },
  "rtsp-session": { share: 4, make: makeSession, check: refusing(playSession) },
};
