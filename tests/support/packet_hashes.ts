// What ffprobe finds in a stream.
import { mustRun } from "./programs.ts";

/** Each stream's description, with its `packets`. `warnings` is what ffprobe complained of. */
export async function probePackets(path) {
  const { stdout, stderr } = await mustRun("ffprobe", [
    ..."-v warning -of json -show_data_hash md5 -show_programs -show_streams -show_packets".split(" "),
    path,
  ]);
  const { streams, packets, programs } = JSON.parse(stdout);
  for (const stream of streams) stream.packets = packets.filter((each) => each.stream_index === stream.index);
  return { streams, programs, warnings: stderr };
}

export const hashesOf = ({ packets }) => packets.map(({ data_hash }) => data_hash);
