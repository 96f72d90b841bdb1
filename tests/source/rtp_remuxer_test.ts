import fc from "fast-check";
import { DecodingTimes } from "../../pipeline/source/rtsp/decoding_times.ts";
import { RtpRemuxer } from "../../pipeline/source/rtsp/rtp_remuxer.ts";
import { parseSessionDescription } from "../../pipeline/source/rtsp/session_description.ts";
import { parseRtp } from "../../pipeline/transport/rtp/rtp_packet.ts";
import { ffmpeg } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { rtpDatagram } from "./rtsp_server.ts";

const VIDEO = "m=video 0 RTP/AVP 96\na=rtpmap:96 H264/90000\na=fmtp:96 sprop-parameter-sets=ZwE=,aAI=\n";
const audio = (rtpmap, fmtp = "") => `m=audio 0 RTP/AVP 96\na=rtpmap:96 ${rtpmap}\na=fmtp:96 ${fmtp}\n`;

function remuxing(sdp) {
  const frames = [[], []];
  const muxer = { setProgram() {}, writeFrame: (id, frame) => frames[id].push(frame) };
  const remuxer = new RtpRemuxer(parseSessionDescription(sdp, "rtsp://a/").media, muxer, null, "it");
  const push = (index, fields, nowMs = 0) =>
    remuxer.push(
      remuxer.tracks[index],
      [{ ...parseRtp(rtpDatagram(fields)), afterLoss: fields.afterLoss }],
      nowMs,
    );
  return { remuxer, push, pictures: frames[0], sounds: frames[1] };
}

test("DTSs rise and are never after their PTS, for any pyramid of B-frames", () => {
  const pyramid = (from, to) =>
    from > to
      ? []
      : [from + to >> 1, ...pyramid(from, (from + to >> 1) - 1), ...pyramid((from + to >> 1) + 1, to)];
  const property = fc.property(
    fc.array(fc.nat(15), { minLength: 1 }),
    fc.constantFrom(1800, 3003, 3600),
    (runs, step) => {
      const order = [0];
      for (const run of runs) {
        order.push(
          order.length + run,
          ...pyramid(order.length, order.length + run - 1),
        );
      }
      const out = [];
      const times = new DecodingTimes((item, pts, dts) => out.push({ item, pts, dts }));
      for (const number of order) times.push(number, number * step);
      assert.deepEqual(out.map(({ item }) => item), order);
      assert(out.every(({ pts, dts }, index) => dts <= pts && !(dts <= out[index - 1]?.dts)));
    },
  );
  fc.assert(property, { seed: 14, numRuns: 300 });
});

/** Both tracks begin at one instant, and wrap soon. The sound arrives 200 ms late. Gives the error of lip sync. */
function syncErrorsMs(before, atSecond = () => {}) {
  const { remuxer, push, pictures, sounds } = remuxing(VIDEO + audio("opus/48000/2"));
  const stamps = (seconds) => [-50_000 + seconds * 90_000 >>> 0, -7000 + seconds * 48_000 >>> 0];
  const report = (seconds, videoErrorSeconds = 0) =>
    remuxer.tracks.forEach(({ clock }, index) =>
      clock.setReport({
        ntpSeconds: 1e9 + seconds + index * (1 + videoErrorSeconds),
        timestamp: stamps(seconds + index)[index],
      })
    );
  before({ report, start: () => remuxer.setStart(stamps(0)) });
  for (let frame = 0; frame < 125; frame++) {
    if (frame === 25) atSecond({ report });
    const [video, sound] = stamps(Math.round(frame * 40) / 1000);
    push(0, { timestamp: video, payload: [0x41, 0x80] }, frame * 40);
    push(1, { timestamp: sound, payload: [1] }, frame * 40 + 200);
  }
  assert(pictures.every(({ pts, dts }, index) => dts <= pts && !(dts <= pictures[index - 1]?.dts)));
  return [0, 120].map((frame) => Math.round((sounds[frame].pts - pictures[frame].pts) / 90) + 0);
}

test("lip sync comes from sender reports, and until then from RTP-Info or arrival", () => {
  assert.deepEqual(syncErrorsMs(() => {}), [200, 200]);
  assert.deepEqual(syncErrorsMs(({ start }) => start()), [0, 0]);
  assert.deepEqual(syncErrorsMs(({ report }) => report(0)), [0, 0]);
  assert.deepEqual(syncErrorsMs(() => {}, ({ report }) => report(1)), [200, 0]);
  assert.deepEqual(
    syncErrorsMs(({ start }) => start(), ({ report }) => report(1, 3600)),
    [0, 0],
    "clocks an hour apart",
  );
});

test("timestamps that jump go on from the time of arrival", () => {
  const { push, sounds } = remuxing(audio("opus/48000/2"));
  for (const [index, timestamp] of [0, 960, 1e9, 1e9 + 960].entries()) {
    push(0, { timestamp, payload: [1] }, 20 * index);
  }
  assert.deepEqual(sounds.map(({ pts }) => pts), [0, 1800, 3600, 5400]);
});

test("a keyframe gets the SDP's parameter sets, and a picture that lacks its first slice is dropped", () => {
  const { push, pictures } = remuxing(VIDEO);
  push(0, { timestamp: 0, payload: [0x65, 0x80], marker: true });
  push(0, { timestamp: 1, payload: [0x41, 0x20], marker: true, afterLoss: true });
  for (const timestamp of [2, 3]) push(0, { timestamp, payload: [0x41, 0xc0], marker: true });
  assert.deepEqual(pictures.map(({ data }) => data.toHex()), [
    "000000016701000000016802000000016580",
    "0000000141c0",
  ]);
});

test("AC-3, AAC and LATM frames are joined from fragments, and dropped if one is missing", async () => {
  const { bytes: ac3 } = await ffmpeg("-f lavfi -i sine=r=48000 -frames:a 1 -b:a 64k -f ac3 -");
  const raw = new Uint8Array(300).fill(7);
  for (
    const [sdp, header, frame, prefix] of [
      [audio("ac3/48000"), [1, 2], ac3, ""],
      [
        audio("MPEG4-GENERIC/48000", "SizeLength=13;indexlength=3;config=1190"),
        [0, 16, 9, 0x60],
        raw,
        "fff14c80267ffc",
      ],
      [audio("MP4A-LATM/48000", "cpresent=1"), [], raw, "56e12c"],
    ]
  ) {
    const { push, sounds } = remuxing(sdp);
    const [head, tail] = [frame.subarray(0, 100), frame.subarray(100)].map((part) => [...header, ...part]);
    push(0, { timestamp: 0, payload: tail, marker: true, afterLoss: true });
    push(0, { timestamp: 1, payload: head });
    push(0, { timestamp: 1, payload: tail, marker: true });
    push(0, { timestamp: 2, payload: head });
    push(0, { timestamp: 3, payload: tail, marker: true, afterLoss: true });
    assert.deepEqual(sounds.map(({ data }) => data.toHex()), [prefix + frame.toHex()], sdp);
  }
});
