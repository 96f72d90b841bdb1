// HLS in each of its forms, made by ffmpeg from one clip without encoding it again.
import { ffmpeg, ffprobe } from "./programs.ts";

const SECRET = "secret";

/**
 * For nginx. /expiring redirects to a signed address, under which each form is served. The signature of the first
 * visit covers the playlist and two segments, as if it then ran out. A cookie marks later visits, which get a lasting one.
 */
export async function expiringLocations() {
  const { createHash } = await import("node:crypto");
  const signed = (expires) =>
    `/signed/${createHash("md5").update(`${expires} ${SECRET}`).digest("base64url")}`;
  const [past, future] = [1, 4_000_000_000];
  return `
    location = /expiring {
      if ($cookie_seen) { return 302 ${signed(future)}/${future}/transport/index.m3u8; }
      add_header Set-Cookie "seen=1; Path=/";
      return 302 /brief;
    }
    location = /brief { return 302 ${signed(past)}/${past}/transport/index.m3u8; }
    location ~ ^/signed/(?<hash>[^/]+)/(?<until>\\d+)/(?<file>.*)$ {
      secure_link $hash,$until;
      secure_link_md5 "$until ${SECRET}";
      set $verdict $secure_link$file;
      if ($secure_link = "") { return 403; }
      if ($verdict ~ "^0(?!.*(m3u8|index[01].ts)$)") { return 410; }
      try_files /$file =404;
    }`;
}

export const mediaPlaylist = (lines, end = "#EXT-X-ENDLIST") =>
  ["#EXTM3U", "#EXT-X-TARGETDURATION:1", ...lines, end, ""].join("\n");

/** The EXTINF and address of each segment, as one string. */
export const segmentsIn = (path, prefix = "") =>
  Array.from(
    Deno.readTextFileSync(path).matchAll(/(#EXTINF.*\n)(.*)/g),
    ([, info, uri]) => info + prefix + uri,
  );

const master = (...lines) => ["#EXTM3U", ...lines, ""].join("\n");
const audio = (language, uri, more = "") =>
  `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="${language}",LANGUAGE="${language}",URI="${uri}"${more}`;

/**
 * `clip` has H.264 with a keyframe each second, and two AAC tracks. Each form is at NAME/index.m3u8 in `folder`.
 * Returns their names.
 */
export async function makeHlsForms(folder, clip) {
  const names = "transport fmp4 packed languages webvtt aes ranges fmp4-ranges discontinuity radio".split(
    " ",
  );
  for (const name of names) await Deno.mkdir(`${folder}/${name}`);
  const write = (path, text) => Deno.writeTextFile(`${folder}/${path}`, text);
  await write("aes/key", "0123456789abcdef");
  await write("aes/key.info", `key\n${folder}/aes/key\n`);
  const hls = (maps, path, more = "") =>
    `${maps} -c copy -f hls -hls_time 1 -hls_playlist_type vod ${more} ${folder}/${path}.m3u8`;
  const [video, first, second] = ["-map 0:v", "-map 0:a:0", "-map 0:a:1"];
  const both = `${video} ${first}`;
  const fmp4 = "-bsf:a aac_adtstoasc -hls_segment_type fmp4";
  // Each output keeps the clip's timestamps, so that separate renditions stay in step.
  await ffmpeg(`-copyts -i ${clip}
    ${hls(both, "transport/index")}
    ${hls(both, "fmp4/index", fmp4)}
    ${hls(video, "languages/video")} ${hls(first, "languages/en")} ${hls(second, "languages/de")}
    ${hls(both, "aes/index", `-hls_key_info_file ${folder}/aes/key.info`)}
    ${hls(both, "ranges/index", "-hls_flags single_file")}
    ${hls(both, "fmp4-ranges/index", `${fmp4} -hls_flags single_file`)}
    ${hls(both, "discontinuity/later", "-output_ts_offset 5000")}
    ${first} -c copy -f segment -segment_time 1 -segment_format adts -segment_list ${folder}/packed/sound.m3u8
    ${folder}/packed/%d.aac`);
  await stampPackedAudio(folder);

  const variant = (groups, uri) => `#EXT-X-STREAM-INF:BANDWIDTH=500000,${groups}\n${uri}`;
  await write(
    "languages/index.m3u8",
    master(
      audio("de", "de.m3u8"),
      audio("en", "en.m3u8", ",DEFAULT=YES"),
      variant('AUDIO="a"', "video.m3u8"),
    ),
  );
  await write(
    "packed/index.m3u8",
    master(audio("en", "sound.m3u8"), variant('AUDIO="a"', "../languages/video.m3u8")),
  );
  await write("radio/index.m3u8", master(variant('CODECS="mp4a.40.2"', "../packed/sound.m3u8")));
  const before = segmentsIn(`${folder}/transport/index.m3u8`, "../transport/").slice(0, 2);
  const after = segmentsIn(`${folder}/discontinuity/later.m3u8`).slice(2);
  await write("discontinuity/index.m3u8", mediaPlaylist([...before, "#EXT-X-DISCONTINUITY", ...after]));

  await write(
    "webvtt/cues.srt",
    "1\n00:00:01,000 --> 00:00:02,000\nHello\n\n2\n00:00:02,500 --> 00:00:03,500\nWorld\n",
  );
  await ffmpeg(`-i ${clip} -i ${folder}/webvtt/cues.srt ${both} -map 1 -c copy -c:s webvtt -muxdelay 0
    -f hls -hls_time 1 -hls_playlist_type vod -var_stream_map v:0,a:0,s:0,sgroup:s -master_pl_name index.m3u8
    -b:v 500k ${folder}/webvtt/video.m3u8`);
  return names;
}

/** ffmpeg does not write the ID3 tag that dates packed audio (RFC 8216, 3.4), so it is added here. */
async function stampPackedAudio(folder) {
  const { streams: [{ start_pts: firstTicks, sample_rate }] } = await ffprobe(
    `${folder}/languages/en0.ts`,
    "-show_streams",
  );
  const owner = [...new TextEncoder().encode("com.apple.streaming.transportStreamTimestamp"), 0];
  const ascii = (text) => [...text].map((letter) => letter.charCodeAt(0));
  let frames = 0;
  for (const segment of segmentsIn(`${folder}/packed/sound.m3u8`)) {
    const path = `${folder}/packed/${segment.split("\n")[1]}`;
    const bytes = await Deno.readFile(path);
    const stamp = new DataView(new ArrayBuffer(8));
    stamp.setBigUint64(0, BigInt(firstTicks + Math.round(frames * 1024 * 90_000 / sample_rate)));
    const frame = [
      ...ascii("PRIV"),
      0,
      0,
      0,
      owner.length + 8,
      0,
      0,
      ...owner,
      ...new Uint8Array(stamp.buffer),
    ];
    await Deno.writeFile(
      path,
      Uint8Array.from([...ascii("ID3"), 4, 0, 0, 0, 0, 0, frame.length, ...frame, ...bytes]),
    );
    for (let at = 0; at < bytes.length; frames++) {
      at += (bytes[at + 3] & 3) << 11 | bytes[at + 4] << 3 | bytes[at + 5] >> 5;
    }
  }
}
