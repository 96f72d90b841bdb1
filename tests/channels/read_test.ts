import fc from "fast-check";
import { findChannel, suggestChannel } from "../../appliance/channels/find_channel.ts";
import { MAX_ENTRIES, parseChannels } from "../../appliance/channels/parse_channels.ts";
import { formatChannels, LIST_FORMATS } from "../../appliance/channels/write_channels.ts";
import { assert, test } from "../support/test.ts";
import { FAMILIES, read } from "./lists.ts";

const section = (name, more = "") => `[${name}]\nDELIVERY_SYSTEM=DVBT\nFREQUENCY=474000000\n${more}\n`;
const satellite = (more) => read(`[S]\nDELIVERY_SYSTEM=DVBS2\nFREQUENCY=11012000\n${more}`)[0].tuning;

test("every field of a VDR line is read", () => {
  const line =
    "A|B, C,AB;ARD:11493:hC23M5O35P0S1:S5.0W:22000:5101+5100=27:5102=deu@3;5106=eng@106:5104;5105=deu";
  assert.deepEqual(read(`:@201 News\n${line}:1702,9C4:10301:1:1019:0`), [{
    number: 201,
    name: "A:B, C",
    shortName: "AB",
    provider: "ARD",
    group: "News",
    tuning: {
      system: "DVBS2",
      frequencyHz: 11_493e6,
      symbolRate: 22e6,
      orbitalDegrees: -5,
      polarisation: "HORIZONTAL",
      innerFec: "2/3",
      modulation: "PSK/8",
      rolloff: "35",
    },
    serviceId: 10301,
    networkId: 1,
    transportStreamId: 1019,
    video: { pid: 5101, streamType: 27 },
    pcrPid: 5100,
    audio: [{ pid: 5102, language: "deu", streamType: 3 }, {
      pid: 5106,
      language: "eng",
      streamType: 106,
      dolby: true,
    }],
    teletextPid: 5104,
    subtitles: [{ pid: 5105, language: "deu" }],
    scrambled: true,
    caSystemIds: [0x1702, 0x9c4],
  }]);
});

test("VDR's frequencies come in MHz, kHz or Hz, and its IPTV lines give addresses", () => {
  const lines = ["346", "346000", "346000000"].map((each) => `A:${each}:M64:C:6900:1:2:0:0:3:0:0:0`);
  assert.deepEqual(read(lines.join("\n")).map(({ tuning }) => tuning.frequencyHz), [346e6, 346e6, 346e6]);
  assert.equal(
    read("A:10:S=1|P=0|F=UDP|U=127.0.0.1|A=1234:I:0:2:3:0:0:4:0:0:0")[0].url,
    "udp://127.0.0.1:1234",
  );
});

test("zap lines are told apart, with and without a service id", () => {
  for (
    const [line, system, frequencyHz] of [
      ["A:11837:h:1:27500:101:102", "DVBS", 11_837e6],
      ["A:346000000:INVERSION_AUTO:6900000:FEC_NONE:QAM_256:101:102", "DVBC/ANNEX_A", 346e6],
      ["A:707000000:8VSB:101:102", "ATSC", 707e6],
      ["A:555000000:QAM_256:101:102", "DVBC/ANNEX_B", 555e6],
      [
        "A:474000000:INVERSION_OFF:BANDWIDTH_8_MHZ:FEC_2_3:FEC_NONE:QAM_64:8K:1/4:NONE:101:102",
        "DVBT",
        474e6,
      ],
    ]
  ) {
    for (const serviceId of [undefined, 7]) {
      const [{ tuning, video, audio, ...rest }] = read(serviceId ? `${line}:7` : line);
      assert.deepEqual(
        [tuning.system, tuning.frequencyHz, video.pid, audio[0].pid, rest.serviceId],
        [system, frequencyHz, 101, 102, serviceId],
      );
    }
  }
});

test("other tools' spellings of a modulation are understood", () => {
  const spellings = {
    "QAM/64": "QAM64 qam_64 64QAM 64-QAM",
    "PSK/8": "8PSK psk_8",
    "APSK/16": "16APSK",
    "QAM/AUTO": "auto",
  };
  for (const [modulation, texts] of Object.entries(spellings)) {
    for (const text of texts.split(" ")) {
      assert.equal(satellite(`modulation = ${text}`).modulation, modulation);
    }
  }
});

test("root, gold and packed PLS codes become a stream id and a gold code", () => {
  for (
    const [keys, streamId, gold] of [
      // Satellite charts give these transponders' codes in both forms.
      ["STREAM_ID=1\nPLS_CODE=8", 1, 262140],
      ["STREAM_ID=2\nPLS_CODE=16416\nPLS_MODE=0", 2, 131070],
      ["STREAM_ID=2\nPLS_CODE=121212\nPLS_MODE=1", 2, 121212],
      [`STREAM_ID=${5 | 16416 << 8}`, 5, 131070],
      [`STREAM_ID=${5 | 121212 << 8 | 1 << 26}`, 5, 121212],
      ["STREAM_ID=4294967295", undefined, undefined],
    ]
  ) {
    const tuning = satellite(keys);
    assert.deepEqual([tuning.streamId, tuning.scramblingIndex], [streamId, gold]);
  }
});

test("M3U gives numbers, groups, and a tuning where the address is SAT>IP", () => {
  const url =
    "http://127.0.0.1/?src=2&freq=11053&pol=h&ro=0.35&msys=dvbs2&mtype=8psk&sr=22000&fec=910&pids=0,17";
  const [first, second] = read(
    `#EXTM3U\n#EXTINF:-1 tvg-chno="7" group-title="News, local" radio=true,One, two\n${url}\nudp://@127.0.0.1:5000`,
  );
  assert.deepEqual(first, {
    number: 7,
    name: "One, two",
    group: "News, local",
    radio: true,
    url,
    pids: [0, 17],
    tuning: {
      system: "DVBS2",
      frequencyHz: 11_053e6,
      symbolRate: 22e6,
      satelliteNumber: 1,
      polarisation: "HORIZONTAL",
      rolloff: "35",
      modulation: "PSK/8",
      innerFec: "9/10",
    },
  });
  assert.deepEqual(second, { number: 2, name: "127.0.0.1:5000", url: "udp://@127.0.0.1:5000" });
});

test("a bad entry is reported at its line and moves no other channel", () => {
  const vdr = (frequency) => `A:${frequency}:B8:T:0:2:3:0:0:4:0:0:0\n`;
  const zap = (frequency) => `A:${frequency}:8VSB:33:36\n`;
  for (
    const [text, line, cause] of [
      [section("A") + section("B", "MODULATION=QAM/63") + section("C"), 8, /modulation is "QAM\/63"/],
      [section("A") + section("B").replace("]", "") + section("C"), 5, /no closing/],
      [section("A") + section("B", `YAGI_GROUP=${"x".repeat(9000)}`) + section("C"), 8, /over 8192/],
      [vdr(474) + vdr("x") + vdr(482), 2, /frequency is "x"/],
      [zap(707e6) + zap(1e20) + zap(719e6), 2, /frequency/],
      ["A 515000000 8VSB\nA 521000000\nA 563000000 8VSB", 2, /more values/],
      ["#EXTINF:0,A\nudp://127.0.0.1:1\n#EXTINF:0,B\n#EXTINF:0,C\nudp://127.0.0.1:3", 3, /no address/],
    ]
  ) {
    const { channels, problems } = parseChannels(text);
    assert.deepEqual([channels.map(({ number }) => number), problems.map(({ line }) => line)], [[1, 3], [
      line,
    ]]);
    assert.match(problems[0].cause, cause);
  }
});

test("logical numbers are kept, and no two channels share one", () => {
  const text = ["VCHANNEL=2", "", "VCHANNEL=101.3", "VCHANNEL=101"].map((key) => section("A", key)).join("");
  assert.deepEqual(read(text).map(({ number }) => number), [2, 102, 101, 4]);
});

test("too many entries are refused", () => {
  assert.match(parseChannels("udp://127.0.0.1:1\n".repeat(MAX_ENTRIES + 1)), /over the limit/);
});

test("damage to a list never throws, and never repeats a number", () => {
  const texts = LIST_FORMATS.map((format) => formatChannels(read(FAMILIES), format).text);
  const edit = fc.tuple(fc.nat(), fc.nat(9), fc.oneof(fc.string(), fc.constantFrom(...'\n:;=[]#@,"')));
  fc.assert(
    fc.property(fc.constantFrom(...texts), fc.array(edit, { maxLength: 8 }), (text, edits) => {
      for (const [at, cut, insert] of edits) {
        text = text.slice(0, at % text.length) + insert + text.slice(at % text.length + cut);
      }
      const { channels = [] } = parseChannels(text);
      assert.equal(new Set(channels.map(({ number }) => number)).size, channels.length);
      for (const format of LIST_FORMATS) formatChannels(channels, format);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("channels are found by number, virtual channel or name, and near misses get a suggestion", () => {
  const channels = [
    { number: 1, name: "Télé Zürich" },
    { number: 2, name: "1", virtualChannel: "13.1" },
    { number: 3, name: "RTL Television", shortName: "RTL" },
  ];
  const found = ["1", "02", "13.1", "13-1", " TELE  zurich", "rtl", "4", ""].map((wanted) =>
    findChannel(channels, wanted)?.number
  );
  assert.deepEqual(found, [1, 2, 2, 2, 1, 3, undefined, undefined]);
  assert.equal(suggestChannel(channels, "tele zurch").number, 1);
  assert.equal(suggestChannel(channels, "something else"), undefined);
});
