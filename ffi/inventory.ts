// What the installed libraries say of themselves. Each function throws a LibraryError if its library is missing.
import { type FfmpegLibrary, openFfmpegLibrary } from "./ffmpeg/release.ts";
import { openLibrary } from "./library.ts";
import { cString, readCString } from "./memory.ts";

function versionText(soname: string, debianPackage: string, name: string): string {
  const symbols = { version: { name, parameters: [], result: "pointer" } } as const; // const char *
  return readCString(openLibrary(soname, debianPackage, symbols).version());
}

export function libcVersion(): string {
  return versionText("libc.so.6", "libc6", "gnu_get_libc_version");
}

export function alsaVersion(): string {
  return versionText("libasound.so.2", "libasound2", "snd_asoundlib_version");
}

export function ffmpegVersion(library: FfmpegLibrary): string {
  const symbols = { version: { name: `${library}_version`, parameters: [], result: "u32" } } as const;
  const packed = openFfmpegLibrary(library, symbols).version();
  return [packed >> 16, packed >> 8 & 0xff, packed & 0xff].join(".");
}

export function hasFilter(name: string): boolean {
  const symbols = { avfilter_get_by_name: { parameters: ["buffer"], result: "pointer" } } as const; // const char *
  return openFfmpegLibrary("avfilter", symbols).avfilter_get_by_name(cString(name)) !== null;
}

/** As `ffmpeg -version` prints them. */
export function ffmpegBuild(): { version: string; configuration: string } {
  const text = { parameters: [], result: "pointer" } as const; // const char *
  return {
    version: readCString(openFfmpegLibrary("avutil", { av_version_info: text }).av_version_info()),
    configuration: readCString(
      openFfmpegLibrary("avcodec", { avcodec_configuration: text }).avcodec_configuration(),
    ),
  };
}
