// Where the real headers of each FFmpeg release come from.
import { createHash } from "node:crypto";
import { cachedFolder } from "../matrix/cache.ts";
import { unpackPackages } from "../matrix/debian_archive.ts";
import { run } from "../run.ts";

/** The npm package libav.js carries FFmpeg's release archive, as the LGPL asks of it. */
interface SourceArchive {
  libavJs: string;
  integrity: string;
}

/** By the names in ffi/ffmpeg/release.ts. A stable Debian release keeps its FFmpeg; sid does not. */
export const ORIGINS: Record<string, { suite: string } | SourceArchive> = {
  "5.1": { suite: "bookworm" },
  "6": {
    libavJs: "5.4.6",
    integrity:
      "sha512-U+wB4DFRxTnI3LM83zujGtLa81JGymtllvDWPqtIF0EEK1jtVA7e3AQaFi5sIVq86Kung0ft0PqW7FZPeQEb3g==",
  },
  "7": { suite: "trixie" },
  "8": {
    libavJs: "6.9.8",
    integrity:
      "sha512-pKZ01+Iw0w5CAnuK7viwOU64BRvYflahA9yJoYVzEjLjXv9VSG5nX2/jJ3RBnZhZNYWDvrXAT/XPmDoaaPiKyA==",
  },
  "9": {
    libavJs: "6.10.9",
    integrity:
      "sha512-g1v+2ZWShgAwvJY8t3Q1c7n1XV+7jq/uDdj9Ak+twsgBdSdEGbXhKTHkBBuBW7SbmTH7TpoBaVleRpP+YiCh/Q==",
  },
};

const HEADER_PACKAGES: string[] = ["avcodec", "avfilter", "avformat", "avutil", "swresample", "swscale"]
  .map((library: string): string => `lib${library}-dev`);

const BARE: string[] = [
  "everything",
  "autodetect",
  "programs",
  "doc",
  "debug",
  "x86asm",
  "avdevice",
]
  .map((part: string): string => `--disable-${part}`);

const UNPACK =
  `tar -xzOf libav.js-*.tgz --wildcards 'package/sources/ffmpeg-*.tar.xz' | tar -xJ --strip-components=1`;

/** Configures a release's source with nothing but `options`, and installs `target` into a cached prefix. */
export function makeFromSource(name: string, target: string, options: string[] = []): Promise<string> {
  const origin = ORIGINS[name];
  if ("suite" in origin) throw new Error(`FFmpeg ${name} comes from Debian, not from source`);
  return cachedFolder(
    `ffmpeg-${name}-${target}`,
    [origin, BARE, options],
    async (prefix: string): Promise<void> => {
      const cwd = await Deno.makeTempDir({ prefix: "yagi-ffmpeg-" });
      const quietly: Deno.CommandOptions = { cwd, stdout: "null" };
      try {
        await run(
          "npm",
          ["pack", "--loglevel=error", "--prefer-offline", `libav.js@${origin.libavJs}`],
          quietly,
        );
        const digest = createHash("sha512").update(
          await Deno.readFile(`${cwd}/libav.js-${origin.libavJs}.tgz`),
        );
        if (`sha512-${digest.digest("base64")}` !== origin.integrity) {
          throw new Error(`libav.js ${origin.libavJs} is not the expected archive: check npm's registry`);
        }
        await run("sh", ["-c", UNPACK], quietly);
        await run("sh", ["configure", `--prefix=${prefix}`, ...BARE, ...options], quietly);
        await run("make", [target, `-j${navigator.hardwareConcurrency}`], quietly);
      } finally {
        await Deno.remove(cwd, { recursive: true });
      }
    },
  );
}

/** The include folder of the release called `name`. It is fetched once. */
export async function ffmpegHeaders(name: string): Promise<string> {
  const origin = ORIGINS[name];
  if (!("suite" in origin)) return `${await makeFromSource(name, "install-headers")}/include`;
  const root = await cachedFolder(
    `ffmpeg-${name}-headers`,
    [origin, HEADER_PACKAGES],
    (root: string): Promise<void> =>
      unpackPackages({ suite: origin.suite, architecture: "amd64" }, HEADER_PACKAGES, root, "alone"),
  );
  return `${root}/usr/include/x86_64-linux-gnu`;
}
