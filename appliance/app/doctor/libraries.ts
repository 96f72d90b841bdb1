import project from "../../../deno.json" with { type: "json" };
import { libdrm } from "../../../ffi/drm/libdrm.ts";
import { type FfmpegLibrary, release } from "../../../ffi/ffmpeg/release.ts";
import { alsaVersion, ffmpegVersion, libcVersion } from "../../../ffi/inventory.ts";
import { openLibrary } from "../../../ffi/library.ts";
import { zvbiVersion } from "../../../ffi/zvbi.ts";
import { examine, faultIf, type Finding } from "./finding.ts";
import type { Setup } from "./setup.ts";
import { textOf } from "./system_files.ts";

/** For the libraries that have no call that tells their version. */
function packageVersion(debianPackage: string): string | null {
  const entry = new RegExp(`^Package: ${debianPackage}(?:t64)?\\n(?:.+\\n)*?Version: (.+)`, "m");
  return entry.exec(textOf("/var/lib/dpkg/status"))?.[1] ?? null;
}

function library(name: string, needed: boolean, load: () => string | null): Promise<Finding> {
  return examine(name, faultIf(needed), () => {
    const version = load();
    return {
      status: "ok",
      summary: version ?? "installed",
      facts: { version },
      kind: { code: "installed", version },
    };
  });
}

export async function* checkLibraries({ needs }: Setup): AsyncIterable<Finding> {
  const summary =
    `${project.version}, on Deno ${Deno.version.deno}, Linux ${Deno.osRelease()}, ${Deno.build.arch}`;
  const { version } = project;
  yield { status: "ok", subject: "yagi", summary, facts: { version }, kind: { code: "installed", version } };
  yield library("libc", true, libcVersion);
  yield library("libdrm", needs.display, () => (libdrm(), packageVersion("libdrm2")));
  yield library("libasound", needs.sound, alsaVersion);
  yield library("libdvbv5", needs.tuner, () => {
    openLibrary("libdvbv5.so.0", "libdvbv5-0", {});
    return packageVersion("libdvbv5-0");
  });
  yield library("libpangocairo", needs.display, () => {
    openLibrary("libpangocairo-1.0.so.0", "libpangocairo-1.0-0", {});
    return packageVersion("libpangocairo-1.0-0");
  });
  // Only guides packed with xz, bzip2 or zip need it.
  yield library("libarchive", false, () => {
    openLibrary("libarchive.so.13", "libarchive13", {});
    return packageVersion("libarchive13");
  });
  // Only teletext pages need it.
  yield library("libzvbi", false, zvbiVersion);
  const ffmpeg = await library("FFmpeg", true, () => release().name);
  yield ffmpeg;
  if (ffmpeg.status !== "ok") return;
  for (const name of Object.keys(release().majors) as FfmpegLibrary[]) {
    yield library(`lib${name}`, true, () => ffmpegVersion(name));
  }
}
