// Streams that change under way.
import { H264, HEVC, INTERLACED, joinFiles, makeClip } from "./clips.ts";

export const pids = (first, service) =>
  `-mpegts_start_pid ${first} -mpegts_pmt_start_pid ${first + 900} -mpegts_service_id ${service}`;

/** Other codecs, PIDs, sizes, sound formats and clocks: 300 frames, which make 400 pictures. */
export const MIXED_PARTS = [
  { size: "720x576", video: `-c:v mpeg2video -bf 2 ${INTERLACED}`, mux: "-output_ts_offset 5000" },
  { size: "640x360", rate: 50, video: H264, audio: "-c:a ac3 -ac 6", mux: pids(300, 7) },
  { video: HEVC, audio: "-c:a aac -ar 44100", mux: `${pids(400, 8)} -output_ts_offset 95441` },
  {
    video: `${H264} ${INTERLACED}`,
    audio: "-c:a aac -ac 2",
    mux: "-mpegts_flags latm -output_ts_offset 60",
  },
  {
    size: "352x288",
    video: "-c:v mpeg2video -aspect 4:3",
    audio: "-c:a eac3 -ar 32000",
    mux: "-output_ts_offset 58",
  },
];

/** Makes `joined.m2t` from two seconds of each part, which is options of `makeClip`. */
export async function makeJoinedClip(folder, parts) {
  const paths = [];
  for (const part of parts) {
    paths.push(await makeClip(`${folder}/${paths.length}.m2t`, { seconds: 2, ...part }));
  }
  return await joinFiles(`${folder}/joined.m2t`, paths);
}
