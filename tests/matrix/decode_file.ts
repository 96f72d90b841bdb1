// decode_file.ts FILE: runs inside a system, and prints what is made of a file that is no transport stream.
import { release } from "../../ffi/ffmpeg/release.ts";
import { decodePictures, decodeSound, demuxAll, openDemuxer } from "../demux/media_files.ts";

const bytes = Deno.readFileSync(Deno.args[0]);
const { video, audio, programs: [played] } = demuxAll(bytes);
using demuxer = openDemuxer(bytes);
console.log(JSON.stringify({
  ffmpeg: release().name,
  hashes: decodePictures(video).map(({ hash }) => hash),
  sound: [...decodeSound(audio)],
  degrees: played.video.orientation?.degrees ?? 0,
  language: played.audio.language,
  keyframeSeconds: demuxer.seek(0.5, "backward"),
}));
