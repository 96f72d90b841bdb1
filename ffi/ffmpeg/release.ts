// Which FFmpeg is installed, and the struct layouts that go with it.
import { LibraryError } from "../errors.ts";
import avcodec59 from "../layouts/avcodec_59.json" with { type: "json" };
import avcodec60 from "../layouts/avcodec_60.json" with { type: "json" };
import avcodec61 from "../layouts/avcodec_61.json" with { type: "json" };
import avcodec62 from "../layouts/avcodec_62.json" with { type: "json" };
import avcodec63 from "../layouts/avcodec_63.json" with { type: "json" };
import avformat59 from "../layouts/avformat_59.json" with { type: "json" };
import avformat60 from "../layouts/avformat_60.json" with { type: "json" };
import avformat61 from "../layouts/avformat_61.json" with { type: "json" };
import avformat62 from "../layouts/avformat_62.json" with { type: "json" };
import avformat63 from "../layouts/avformat_63.json" with { type: "json" };
import avutil57 from "../layouts/avutil_57.json" with { type: "json" };
import avutil58 from "../layouts/avutil_58.json" with { type: "json" };
import avutil59 from "../layouts/avutil_59.json" with { type: "json" };
import avutil60 from "../layouts/avutil_60.json" with { type: "json" };
import avutil61 from "../layouts/avutil_61.json" with { type: "json" };
import swscale6 from "../layouts/swscale_6.json" with { type: "json" };
import swscale7 from "../layouts/swscale_7.json" with { type: "json" };
import swscale8 from "../layouts/swscale_8.json" with { type: "json" };
import swscale9 from "../layouts/swscale_9.json" with { type: "json" };
import swscale10 from "../layouts/swscale_10.json" with { type: "json" };
import { canLoad, lazy, openLibrary } from "../library.ts";

export type FfmpegLibrary = "avutil" | "avcodec" | "avfilter" | "avformat" | "swscale" | "swresample";

export interface FfmpegRelease {
  name: string;
  majors: Record<FfmpegLibrary, number>;
  avutil: typeof avutil57;
  avcodec: typeof avcodec59;
  avformat: typeof avformat59;
  swscale: typeof swscale6;
}

/** Newest first. The libraries of one release are only ever used together. */
export const RELEASES: readonly FfmpegRelease[] = [
  {
    name: "9",
    majors: { avutil: 61, avcodec: 63, avformat: 63, avfilter: 12, swscale: 10, swresample: 7 },
    avutil: avutil61,
    avcodec: avcodec63,
    avformat: avformat63,
    swscale: swscale10,
  },
  {
    name: "8",
    majors: { avutil: 60, avcodec: 62, avformat: 62, avfilter: 11, swscale: 9, swresample: 6 },
    avutil: avutil60,
    avcodec: avcodec62,
    avformat: avformat62,
    swscale: swscale9,
  },
  {
    name: "7",
    majors: { avutil: 59, avcodec: 61, avformat: 61, avfilter: 10, swscale: 8, swresample: 5 },
    avutil: avutil59,
    avcodec: avcodec61,
    avformat: avformat61,
    swscale: swscale8,
  },
  {
    name: "6",
    majors: { avutil: 58, avcodec: 60, avformat: 60, avfilter: 9, swscale: 7, swresample: 4 },
    avutil: avutil58,
    avcodec: avcodec60,
    avformat: avformat60,
    swscale: swscale7,
  },
  {
    name: "5.1",
    majors: { avutil: 57, avcodec: 59, avformat: 59, avfilter: 8, swscale: 6, swresample: 4 },
    avutil: avutil57,
    avcodec: avcodec59,
    avformat: avformat59,
    swscale: swscale6,
  },
];

/** Looked for only to name, in the refusal, what is installed instead. */
const OTHER_AVCODEC_MAJORS = Array.from({ length: 24 }, (_, index) => 56 + index);

/** @throws {LibraryError} if there is no libavcodec, or only one whose layouts we do not have. */
export function findRelease(isInstalled: (soname: string) => boolean): FfmpegRelease {
  const hasMajor = (major: number): boolean => isInstalled(`libavcodec.so.${major}`);
  const known = RELEASES.find(({ majors }) => hasMajor(majors.avcodec));
  if (known) return known;
  const unknown = OTHER_AVCODEC_MAJORS.find(hasMajor);
  if (unknown === undefined) {
    throw new LibraryError(`Cannot load libavcodec: install it with "apt install ffmpeg"`);
  }
  const [oldest, newest] = [RELEASES.at(-1)!, RELEASES[0]];
  throw new LibraryError(
    `libavcodec ${unknown} is not a version that Yagi knows: install FFmpeg ${oldest.name} to ${newest.name} ` +
      `(libavcodec ${oldest.majors.avcodec} to ${newest.majors.avcodec})`,
  );
}

export const release: () => FfmpegRelease = lazy(() => findRelease(canLoad));

export function openFfmpegLibrary<const Symbols extends Deno.ForeignLibraryInterface>(
  name: FfmpegLibrary,
  symbols: Symbols,
): Deno.DynamicLibrary<Symbols>["symbols"] {
  const major = release().majors[name];
  return openLibrary(`lib${name}.so.${major}`, `lib${name}${major}`, symbols);
}
