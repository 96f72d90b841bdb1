import { type FfmpegLibrary, RELEASES } from "../../ffi/ffmpeg/release.ts";
import type { Architecture } from "../executable/architecture.ts";

/** Debian renamed some libraries for 64-bit time, and a release has one name or the other. */
const SYSTEM_LIBRARIES: string[] = [
  "libc6 (>= 2.36)",
  "libgcc-s1",
  "libdrm2",
  "libcairo2",
  "libpangocairo-1.0-0",
  "libdvbv5-0t64 | libdvbv5-0",
  "libarchive13t64 | libarchive13",
  "libzvbi0t64 | libzvbi0",
  "libasound2t64 | libasound2",
];

function ffmpegLibraries(): string[] {
  return (Object.keys(RELEASES[0].majors) as FfmpegLibrary[]).map((library) =>
    RELEASES.map(({ majors }) => `lib${library}${majors[library]}`).join(" | ")
  );
}

export function debianControl(version: string, architecture: Architecture, installedKib: number): string {
  return `Package: yagi
Version: ${version}
Architecture: ${architecture}
Maintainer: The Yagi authors
Installed-Size: ${installedKib}
Depends: ${[...SYSTEM_LIBRARIES, ...ffmpegLibraries()].join(", ")}
Recommends: dtv-scan-tables, fonts-dejavu-core, fonts-inter, fonts-noto-core, fonts-wqy-microhei | fonts-noto-cjk, libva2
Suggests: libsdl2-2.0-0
Section: video
Priority: optional
Description: set-top box that shows and records digital television
 Yagi turns a box with a DVB tuner and an HDMI port into a television and
 recorder. It needs no desktop, and can run unattended as a systemd service.
`;
}
