import { RecentPackets } from "../../pipeline/record/recent_packets.ts";
import { assert, test } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";
import { pidsOf } from "./support.ts";

const repeated = (pids) => Array(500).fill(pids).flat();
const packets = (pids) =>
  concat(...pids.map((pid) => Uint8Array.of(0x47, pid >> 8, pid & 255, 0x10, ...Array(184).fill(0))));

test("stuffing and omitted PIDs are not kept, however the input is cut", () => {
  using recent = new RecentPackets(1e6);
  const kept = () => pidsOf(concat(...recent.parts()));
  const bytes = packets(repeated([256, 257, 0x1fff]));
  recent.push(bytes.subarray(0, 1000));
  recent.push(bytes.subarray(1000));
  assert.deepEqual(kept(), repeated([256, 257]));
  recent.omit([256]);
  recent.push(bytes);
  assert.deepEqual(kept(), repeated([257, 257]));
  recent.omit([]);
  recent.push(packets([256]));
  assert.deepEqual([kept().at(-1), recent.lacks(256), recent.lacks(257)], [256, true, false]);
});
