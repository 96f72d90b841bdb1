// Says what a file is that was given in the wrong place, and where it goes.
// deno-lint-ignore-file no-control-regex

/** As much of a file's start as `fileKindOf` looks at. */
export const FILE_HEAD_BYTES = 4096;

export interface FileKind {
  /** What Yagi takes it as, if anything. */
  use: "stream" | "channels" | "guide" | "settings" | null;
  /** Follows "it is". */
  name: string;
  remedy: string;
}

const CONVERT = 'convert it with "ffmpeg -i FILE -c copy -f mpegts OUT.ts", and play that';
const PLAY_ONLY = 'play it with "yagi FILE"; to record it, convert it with "ffmpeg -i FILE -f mpegts OUT.ts"';
const AS_CHANNELS = "give it with --channels";

const media = (name: string): FileKind => ({ use: null, name, remedy: CONVERT });
const playable = (name: string): FileKind => ({ use: null, name, remedy: PLAY_ONLY });
const packed = (name: string, command: string): FileKind => ({
  use: null,
  name,
  remedy: `unpack it with "${command} FILE"`,
});
const packedGuide = (name: string, command: string): FileKind => ({
  use: "guide",
  name,
  remedy: `unpack it with "${command} FILE" or, if it holds a guide, use "yagi guide --import FILE"`,
});

/** Matched against the bytes, each taken as one character. */
const BINARY_KINDS: [RegExp, FileKind][] = [
  [/^(.{4})?G(.{187}G.{187}G|.{191}G.{191}G|.{203}G.{203}G)/s, {
    use: "stream",
    name: "a transport stream",
    remedy: 'play it with "yagi FILE"',
  }],
  [/^.{4}(ftyp|moov|styp|moof)/s, playable("an MP4 file")],
  [/^\x1aE\xdf\xa3/, playable("a Matroska or WebM file")],
  [/^RIFF.{4}AVI /s, playable("an AVI file")],
  [/^RIFF.{4}WAVE/s, playable("a WAV file")],
  [/^\0\0\x01\xba/, media("an MPEG program stream")],
  [/^FLV\x01/, media("a Flash video file")],
  [/^OggS/, playable("an Ogg file")],
  [/^fLaC/, playable("a FLAC file")],
  [/^(ID3[\x02-\x04]|\xff[\xf2\xf3\xfa\xfb])/, playable("MP3 sound")],
  [/^\xff[\xf0\xf1\xf8\xf9]/, playable("AAC sound")],
  [/^\x89PNG/, playable("a PNG picture")],
  [/^\xff\xd8\xff/, playable("a JPEG picture")],
  [/^\x1f\x8b\x08/, packedGuide("a gzip file", "gunzip")],
  [/^\xfd7zXZ\0/, packedGuide("an xz file", "unxz")],
  [/^PK\x03\x04/, packedGuide("a zip archive", "unzip")],
  [/^BZh[1-9]/, packed("a bzip2 file", "bunzip2")],
  [/^\(\xb5\/\xfd/, packed("a Zstandard file", "unzstd")],
  [/^7z\xbc\xaf/, packed("a 7-Zip archive", "7z x")],
  [/^Rar!\x1a/, packed("a RAR archive", "unrar x")],
  [/^.{257}ustar/s, packed("a tar archive", "tar xf")],
  [/^%PDF-/, { use: null, name: "a PDF document", remedy: "check the file's name" }],
  [/^SQLite format 3\0/, { use: null, name: "an SQLite database", remedy: "check the file's name" }],
];

const TEXT_KINDS: [RegExp, FileKind][] = [
  [/^#EXT-X-(TARGETDURATION|STREAM-INF)/m, {
    use: null,
    name: "an HLS playlist",
    remedy: "give the http:// or https:// address that it came from",
  }],
  [/^#EXT(M3U|INF)/im, {
    use: "channels",
    name: "an M3U playlist",
    remedy: `if it lists channels, ${AS_CHANNELS}; if it lists files, save it beside them and play that`,
  }],
  [/^\[playlist\]/i, { use: null, name: "a PLS playlist", remedy: "give one of the addresses in it" }],
  [/^(?=<).*<(!DOCTYPE )?tv[\s>]/s, {
    use: "guide",
    name: "an XMLTV guide",
    remedy: 'use "yagi guide --import FILE"',
  }],
  [/^(?=<).*<(!DOCTYPE )?html[\s>]/is, {
    use: null,
    name: "a web page",
    remedy: "check the address that it came from, and any password",
  }],
  [/^[ \t]*(DELIVERY_SYSTEM|FREQUENCY|SERVICE_ID)[ \t]*=/m, {
    use: "channels",
    name: "a dvbv5 channel list",
    remedy: AS_CHANNELS,
  }],
  [/^[^:=\n]+:\d{3,10}(:[^:\n]*){4,}$/m, {
    use: "channels",
    name: "a VDR or zap channel list",
    remedy: AS_CHANNELS,
  }],
  [/^(#.*\n|\s)*(\[{1,2}(keys|dish)\]|[a-z_]+[ \t]*=[ \t]*(["'[\d]|true|false))/, {
    use: "settings",
    name: "a settings file",
    remedy: "give it with --config",
  }],
];

/** By the first bytes of a file. Null if it is of no known kind. */
export function fileKindOf(head: Uint8Array): FileKind | null {
  const bytes = String.fromCharCode(...head.subarray(0, FILE_HEAD_BYTES));
  // Without its byte-order mark and zeros, UTF-16 is enough like ASCII.
  const text = bytes.replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, "").replace(/[\0\r]/g, "").trimStart();
  const found = BINARY_KINDS.find(([pattern]) => pattern.test(bytes)) ??
    TEXT_KINDS.find(([pattern]) => pattern.test(text));
  return found?.[1] ?? null;
}
