// The parsers of bytes from the air, the network and recordings.
import { parseChannels } from "../../appliance/channels/parse_channels.ts";
import { formatChannels, LIST_FORMATS } from "../../appliance/channels/write_channels.ts";
import { listServices } from "../../appliance/channels/scan/list_services.ts";
import { FrameIndexer } from "../../pipeline/storage/frame_indexer.ts";
import { Remultiplexer } from "../../pipeline/record/remultiplexer.ts";
import { candidatesFrom } from "../../pipeline/scan/follow_network.ts";
import { DatagramStream } from "../../pipeline/source/network/datagram_stream.ts";
import { decodeAtscText } from "../../pipeline/transport/atsc_text.ts";
import { CHARACTER_SETS, decodeDvbText } from "../../pipeline/transport/text.ts";
import { dvbt, hex, received } from "../scan/network.ts";
import { assert } from "../support/test.ts";
import { demux, probe, pushInChunks } from "../transport/collect.ts";
import { concat } from "../transport/multiplexer.ts";
import { mutateBytes } from "./mutate.ts";
import { REFUSED } from "./refusal.ts";
import { ATSC_TEXTS } from "./seeds.ts";
import { DAMAGE } from "./streams.ts";

const CARRIERS = [
  dvbt(474),
  { ...dvbt(474), system: "DVBT2" },
  {
    system: "DVBS2",
    frequencyHz: 11_836e6,
    polarisation: "HORIZONTAL",
    symbolRate: 27.5e6,
    orbitalDegrees: 19.2,
  },
  { system: "DVBC/ANNEX_A", frequencyHz: 346e6, symbolRate: 6.9e6 },
  { system: "ISDBT", frequencyHz: 473_142_857 },
  { system: "ATSC", frequencyHz: 207e6, modulation: "VSB/8" },
];
const SELECTIONS = [{}, {}, {}, {}, { service: 1 }, { service: "Service01" }, { videoPid: 0x100 }];

const chunkSizes = (random) => [random.size(4000), 100 + random.size(20_000)];

function play(bytes, random) {
  const selection = random.pick(SELECTIONS);
  const { events, video, audio } = demux(bytes, selection);
  for (const frame of video) assert.ok(frame.bytes.length > 0 && !(frame.ptsTicks < 0), "a picture is sound");
  for (const { ptsTicks, durationTicks } of audio) {
    assert.ok(ptsTicks >= 0 && durationTicks > 0 && durationTicks < Infinity, "sound has a time");
  }
  if (!random.oneIn(4)) return;
  assert.deepEqual(demux(bytes, selection, chunkSizes(random)).events, events, "chunks make no difference");
}

function scan(bytes, random) {
  probe(bytes);
  const carrier = random.pick(CARRIERS);
  const multiplex = received(carrier, bytes);
  for (const { frequencyHz } of candidatesFrom(multiplex, carrier).flatMap(({ tunings }) => tunings)) {
    assert.ok(frequencyHz > 0 && frequencyHz < Infinity, "a NIT leads to frequencies");
  }
  const channels = listServices([multiplex]);
  formatChannels(channels, random.pick(LIST_FORMATS));
  if (!channels.length) return REFUSED;
  const list = parseChannels(formatChannels(channels, "dvbv5").text);
  assert.deepEqual([list.problems, list.channels.length], [[], channels.length], "a scan's list reads back");
}

function record(bytes, random) {
  const indexer = new FrameIndexer(({ offset }) => assert.ok(offset >= 0, "a frame has a place"));
  const options = { selection: random.pick(SELECTIONS), wholeMultiplex: random.oneIn(5) };
  const remultiplexer = new Remultiplexer({ ...options, limitSeconds: random.pick([0.1, 99]) }, (piece) => {
    assert.ok(piece.length % 188 === 0 && (piece[0] ?? 0x47) === 0x47, "a recording is whole packets");
    indexer.push(piece);
  });
  pushInChunks(remultiplexer, bytes, chunkSizes(random));
  remultiplexer.end();
  assert.ok(Number.isFinite(remultiplexer.seconds), "a recording has a length");
  indexer.end();
}

/** `seeds` are `clips`, `multiplexes` and `samples`, each taken apart. */
export function streamTargets({ clips, multiplexes, samples }) {
  const from = (random, made) => samples.length && random.oneIn(3) ? samples : made;
  const damaged = (layers, made) => (random) => DAMAGE[random.pick(layers)](random, from(random, made));
  return {
    packets: { share: 16, make: damaged(["packets"], clips), check: play },
    tables: { share: 16, make: damaged(["tables"], clips), check: play },
    framers: { share: 32, make: damaged(["media"], clips), check: play },
    scan: { share: 10, make: damaged(["tables"], multiplexes), check: scan },
    remultiplexer: { share: 24, make: damaged(Object.keys(DAMAGE), clips), check: record },
    "dvb-text": {
      share: 16,
      make: (random) => concat([random.below(0x22), 0, random.below(18)], random.bytes(random.size(252))),
      check(bytes, random) {
        const characterSet = random.oneIn(2) ? random.pick(CHARACTER_SETS) : undefined;
        assert.doesNotMatch(
          decodeDvbText(random.oneIn(4) ? random.span(bytes, 9) : bytes, characterSet),
          /\p{Cc}/u,
        );
      },
    },
    "atsc-text": {
      share: 16,
      make: (random) => mutateBytes(random, random.pick(ATSC_TEXTS), ATSC_TEXTS),
      check: (bytes) => assert.doesNotMatch(decodeAtscText(bytes), /\p{Cc}/u),
    },
    rtp: {
      share: 8,
      make(random) {
        const header = hex(
          random.pick(["8021 0001 00000001 00000002", `9121 ${"00".repeat(16)} 0001 00000000`]),
        );
        const packets = clips[0].bytes.subarray(0, 188 * random.size(7));
        return random.oneIn(2)
          ? mutateBytes(random, concat(header, packets))
          : concat(mutateBytes(random, header), packets);
      },
      check(datagram) {
        const waiting = [datagram], bytes = new Uint8Array(2 ** 17);
        const stream = new DatagramStream((into) =>
          waiting.length && (into.set(datagram), waiting.pop().length)
        );
        const length = stream.read(bytes, 0);
        if (length === datagram.length) return REFUSED;
        assert.ok(length > 0 && length < datagram.length && length % 188 === 0 && bytes[0] === 0x47);
      },
    },
  };
}
