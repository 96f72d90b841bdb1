// What an HDHomeRun, or anything that poses as one, can send.
import { crc32 } from "node:zlib";
import { parseChannels } from "../../appliance/channels/parse_channels.ts";
import { channelsOfLineup } from "../../appliance/channels/scan/device_lineup.ts";
import { formatChannels } from "../../appliance/channels/write_channels.ts";
import * as answers from "../../pipeline/tuner/hdhomerun/answers.ts";
import * as packet from "../../pipeline/tuner/hdhomerun/packet.ts";
import { assert } from "../support/test.ts";
import { encodeDiscoverReply } from "../tuner/hdhomerun_reply.ts";
import { mutateBytes, mutateText } from "./mutate.ts";
import { REFUSED } from "./refusal.ts";

const BASE = "http://device/";
const PACKETS = [
  packet.encodeDiscoverRequest(),
  encodeDiscoverReply({
    deviceId: "1050A0BC",
    tunerCount: 2,
    baseUrl: BASE,
    lineupUrl: BASE.repeat(12),
  }),
];
const FIELDS = {
  ...{
    DeviceID: "1050A0BC",
    FriendlyName: "HDHomeRun",
    ModelNumber: "HDHR5-2US",
    TunerCount: 2,
    BaseURL: BASE,
  },
  ...{
    LineupURL: `${BASE}lineup.json`,
    GuideNumber: "5.1",
    GuideName: "Five",
    URL: `${BASE}auto/v5.1`,
    Tags: "",
  },
  ...{ Frequency: 473000000, Modulation: "8vsb", ProgramNumber: 3, TransportStreamID: 1, Progress: 10 },
  ...{
    SignalStrengthPercent: 80,
    Line: "ch=auto:473000000 lock=a8qam256-6900 ss=83 snq=90",
    Error: "805 In Use",
  },
};

function mutateFields(random) {
  const mutated = (value) =>
    random.oneIn(4)
      ? random.pick([null, [], {}, [value], -1, 1e308, true])
      : mutateText(random, [`${value}`], 2 ** 12);
  return Object.fromEntries(
    Object.entries(FIELDS).map(([key, value]) => [key, random.oneIn(5) ? mutated(value) : value]),
  );
}

export const HDHOMERUN_TARGETS = {
  "hdhomerun-packets": {
    share: 4,
    make(random) {
      const bytes = Buffer.from(
        mutateBytes(random, random.pick(PACKETS), [[1, 4], [2, 4], [0x2a, 0xff, 0xff]]),
      );
      // Mostly with a true length and checksum, or nothing would get past them.
      if (bytes.length < 8 || bytes.length > 0xffff || random.oneIn(5)) return bytes;
      bytes.writeUInt16BE(bytes.length - 8, 2);
      bytes.writeUInt32LE(crc32(bytes.subarray(0, -4)), bytes.length - 4);
      return bytes;
    },
    check(bytes) {
      const decoded = packet.decodePacket(bytes);
      if (!decoded) return REFUSED;
      assert.deepEqual(packet.decodePacket(Buffer.from(packet.encodePacket(decoded))), decoded);
      const id = packet.decodeDiscoverReply(bytes)?.deviceId ?? null;
      if (id !== null) assert.match(id, /^[\dA-F]{8}$/);
    },
  },
  "hdhomerun-answers": {
    share: 4,
    make: (random) => JSON.stringify(Array.from({ length: random.size(4) }, () => mutateFields(random))),
    check(text) {
      const json = JSON.parse(text);
      const { lineupUrl = BASE, tunerCount = 1, deviceId = "A", model } = answers.parseDescription(
        json[0],
        BASE,
      );
      assert.ok(tunerCount >= 1 && tunerCount <= answers.MAX_TUNERS);
      assert.ok(answers.parseLineupStatus(json[0]).percent <= 100);
      const statuses = [...answers.parseStatus(json), answers.parseStatusLine(`${json[0].Line}`, null)];
      for (const { strengthPercent = 0 } of statuses) {
        assert.ok(strengthPercent >= 0 && strengthPercent <= 100);
      }
      assert.doesNotMatch(answers.streamError(503, `${json[0].Error}`, "A", "B").message, /\p{Cc}/u);
      const entries = answers.parseLineup(json, BASE, "A");
      for (const url of [lineupUrl, ...entries.map(({ url }) => url)]) assert.match(url, /^https?:\/\//);
      const channels = channelsOfLineup({ id: deviceId, tuners: [answers.systemsOf(model)] }, entries);
      if (!channels.length) return REFUSED;
      const stored = parseChannels(formatChannels(channels, "dvbv5").text).channels;
      assert.deepEqual(stored.map(({ number }) => number), channels.map(({ number }) => number));
    },
  },
};
