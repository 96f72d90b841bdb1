// Sound inputs to start from: clips that ffmpeg makes, tables that the tests make, and the samples if present.
import { formatChannels, LIST_FORMATS } from "../../appliance/channels/write_channels.ts";
import { decodeText } from "../../appliance/base/text_file.ts";
import { FAMILIES, manyChannels, read } from "../channels/lists.ts";
import { descriptor, hex, multiplexBytes, nit, numbers, specifier, terrestrial } from "../scan/network.ts";
import { H264, HEVC, INTERLACED, makeClip } from "../support/clips.ts";
import { haveSamples, SAMPLES } from "../support/samples.ts";
import { concat, Multiplexer, pmt, section } from "../transport/multiplexer.ts";
import { makeContainerSeeds } from "./container_targets.ts";

const CLIPS = [
  { video: `-c:v mpeg2video -g 4 -bf 2 ${INTERLACED}`, audio: "-c:a mp2 -b:a 32k" },
  { video: `${H264} -g 4`, audio: "-c:a aac -b:a 16k" },
  { video: `-c:v libx264 -g 4 ${INTERLACED} -x264-params cqm=jvt:open-gop=1`, audio: "-c:a ac3 -b:a 32k" },
  { video: `${HEVC} -g 4`, audio: "-c:a eac3 -b:a 32k", mux: "-mpegts_flags system_b" },
  { video: null, audio: "-c:a aac -b:a 16k", mux: "-mpegts_flags latm" },
  { video: null, audio: "-c:a libmp3lame -b:a 32k", mux: "-mpegts_m2ts_mode 1" },
  { video: "-c:v mpeg4 -g 4 -bf 2", audio: "-c:a libopus -b:a 16k" },
  { video: null, audio: "-c:a dca -strict -2 -b:a 192k" },
];
const SAMPLE_BYTES = 3000 * 188;

/** Made once for a run, as ffmpeg is slow to start. */
export async function makeClips(folder) {
  await makeContainerSeeds(folder);
  await Promise.all(
    CLIPS.map((clip, index) =>
      makeClip(`${folder}/clip${index}.ts`, { seconds: 0.5, size: "64x64", ...clip })
    ),
  );
}

function samplesIn(folder) {
  const names = haveSamples ? [...Deno.readDirSync(`${SAMPLES}/${folder}`)].map(({ name }) => name) : [];
  return names.sort().map((name) => Deno.readFileSync(`${SAMPLES}/${folder}/${name}`).slice(0, SAMPLE_BYTES));
}

/** Whole descriptors of each kind that is read. */
export const DESCRIPTORS = [
  terrestrial(474e6),
  descriptor(0x43, hex("01183600 0192 86 02750003")),
  descriptor(0x44, hex("03460000 fff2 05 0069000f")),
  descriptor(0x62, hex("ff 02d34440 02df7940")),
  descriptor(0x79, hex("e0 000001 05")),
  descriptor(0x7f, hex("04 01 0002 03 25 0001 08 02d34440 02df7940 05 01 02ebae40")),
  descriptor(0x7f, hex("17 07 43 000001 01183600 0192 24 0275000 005")),
  descriptor(0x7f, hex("06 85 656e67")),
  descriptor(0xfa, hex("0015 0cf1 0d1b")),
  descriptor(0xcd, hex("04 00")),
  specifier(0x29),
  numbers([[1, 1], [2, 2]]),
  numbers([[1, 2]], 0x88),
  descriptor(0x87, hex("01 01 41 4e4f52 04 0001fc05")),
  descriptor(0x09, hex("0500 e123")),
  descriptor(0x0a, hex("656e67 03")),
  descriptor(0x05, hex("41432d33")),
  descriptor(0x56, hex("656e67 0900")),
  descriptor(0x59, hex("656e67 10 0001 0001")),
  descriptor(0x6a, 0),
];

/** In each coding of ATSC's multiple string structure. */
export const ATSC_TEXTS = ["000003 4b5859", "003f02 0416", "01ff03 4328dc", "02ff03 4328dc"].map((segment) =>
  hex(`01 656e67 01 ${segment}`)
);

function madeMultiplexes() {
  const services = [[1, "Télé"], [2, [0x05, 0x54, 0xe9], 0x19], [3, [0x11, 0x04, 0x16], 2]];
  const entries = DESCRIPTORS.slice(0, 9).map((
    each,
    index,
  ) => [1 + index, each, ...DESCRIPTORS.slice(9, 14)]);
  const channels = ATSC_TEXTS.flatMap((text, index) => {
    const name = descriptor(0xa0, text);
    const fields = hex(`f0340${index} 04 00000000 0001 000${index + 1} 0dc2 0001 fc`);
    return [...hex(index ? "0000" : "004b"), ...new Array(12).fill(0), ...fields, name.length, ...name];
  });
  const atsc = new Multiplexer().tables([[2, 0x31], [0x81, 0x34]])
    .sections(0x1ffb, section(0xc8, 1, [0, ATSC_TEXTS.length, ...channels, 0xfc, 0]))
    .sections(0x20, pmt(1, DESCRIPTORS.slice(7).map((each, index) => [6, 0x40 + index, each]))).take();
  return [
    multiplexBytes(1, services, nit(entries), nit(entries, { tableId: 0x41 })).subarray(0, 24 * 188),
    concat(atsc, atsc),
  ];
}

export function streamSeeds(folder) {
  const clips = CLIPS.map((_, index) => Deno.readFileSync(`${folder}/clip${index}.ts`));
  return { clips, multiplexes: madeMultiplexes(), samples: samplesIn("ts") };
}

export function listSeeds() {
  const channels = [...read(FAMILIES), ...manyChannels(2)];
  const beginning = (bytes) => decodeText(bytes).split("\n").slice(0, 25).join("\n");
  return [
    ...LIST_FORMATS.map((format) => formatChannels(channels, format).text),
    ":@201 News\nOne,1;P:474000:B8C23D0G32M64S1T8Y0P1:T:0:101+102=2:103=eng@3,104;105=eng@106:106;107=eng:1702,1833:4164:9018:4100:0",
    '#EXTM3U\n#EXTINF:-1 tvg-chno="7" tvg-name="A" group-title="G" radio="true",7. A\n#EXTGRP:G\n#EXTVLCOPT:program=1\n' +
    "http://127.0.0.1/?src=1&freq=11494&pol=h&msys=dvbs2&mtype=8psk&sr=22000&fec=23&pids=0,17\nudp://@127.0.0.1:1234",
    "T 474000000 8MHz 2/3 NONE QAM64 8k 1/32 NONE\nT2 482000000 8MHz AUTO NONE QAM256 32k 1/128 NONE 1\n" +
    "S 11837000 H 27500000 3/4\nS2 11493000 V 22000000 2/3 35 8PSK\nC 346000000 6900000 NONE QAM256\nA 57028615 8VSB",
    ...samplesIn("channels").map(beginning),
  ];
}
