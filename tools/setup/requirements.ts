/** A shared library. Its own package is renamed with each ABI, but that of its headers is not. */
export interface Library {
  readonly name: string;
  readonly headersPackage: string;
}

export interface Requirements {
  readonly libraries: readonly Library[];
  readonly packages: readonly string[];
  readonly condaPrograms?: readonly string[];
}

const LIBRARIES: readonly Library[] = [
  { name: "libavcodec", headersPackage: "libavcodec-dev" },
  { name: "libavfilter", headersPackage: "libavfilter-dev" },
  { name: "libavformat", headersPackage: "libavformat-dev" },
  { name: "libavutil", headersPackage: "libavutil-dev" },
  { name: "libswscale", headersPackage: "libswscale-dev" },
  { name: "libswresample", headersPackage: "libswresample-dev" },
  { name: "libdrm", headersPackage: "libdrm-dev" },
  { name: "libdvbv5", headersPackage: "libdvbv5-dev" },
  { name: "libasound", headersPackage: "libasound2-dev" },
  { name: "libarchive", headersPackage: "libarchive-dev" },
  { name: "libzvbi", headersPackage: "libzvbi-dev" },
  { name: "libpangocairo-1.0", headersPackage: "libpango1.0-dev" },
];

/** Only the window needs it. */
const SDL = "libsdl2-2.0-0";
const ON_DESKTOP = Boolean(Deno.env.get("DISPLAY") || Deno.env.get("WAYLAND_DISPLAY"));

const TEST_PACKAGES: readonly string[] = [
  "ffmpeg",
  "dvb-tools",
  "vdr",
  "dtv-scan-tables",
  "tzdata",
  "openssl", // Certificates for the HTTPS tests.
  "gettext", // msgfmt checks the .po files.
  "chromium", // For the web app.
  "gcc",
  "libc6-dev", // gcc only recommends it.
  "linux-libc-dev",
  "pkg-config",
  // To validate the unit, the manual page and the completions.
  "systemd",
  "mandoc",
  "zsh",
  "fish",
  // To validate the EDID in a report.
  "edid-decode",
  // XMLTV's DTD, its own tools' reader, and xmllint.
  "libxmltv-perl",
  "libxml-libxml-perl", // XMLTV::ValidateFile needs it, though libxmltv-perl does not depend on it.
  "libxml2-utils",
  // Other people's ends of the network protocols, and network namespaces to keep discovery in.
  "nginx-light",
  "hdhomerun-config",
  "iproute2",
  "util-linux",
  // To read QR codes, and to give a program a terminal.
  "zbar-tools",
  "bsdutils",
  // Players of the streams.
  "mpv",
  "vlc-bin",
  "vlc-plugin-base",
  // To pack guides.
  "xz-utils",
  "zip",
  // The OSD's font, and one each for Arabic and Chinese.
  "fonts-inter",
  "fonts-dejavu-core",
  "fonts-wqy-microhei",
  // The window, and a desktop to try it on.
  SDL,
  "libsdl2-dev",
  "xvfb",
  "openbox",
  "xdotool",
  ...LIBRARIES.map((library: Library): string => library.headersPackage),
];

const TESTS: Requirements = { libraries: LIBRARIES, packages: TEST_PACKAGES, condaPrograms: ["mediamtx"] };

const RIG_PACKAGES: readonly string[] = [
  // Fetching, patching and building the kernel.
  "debian-archive-keyring",
  "xz-utils",
  "perl",
  "build-essential",
  "flex",
  "bison",
  "bc",
  // Building the stand-in for VA-API.
  "libva-dev",
  // Booting it: mount, insmod and poweroff inside.
  "mount",
  "kmod",
  "busybox-static",
  // The television at the other end of HDMI-CEC, its compliance tester, and an infrared remote.
  "v4l-utils",
  "ir-keytable",
  "alsa-utils",
];

const INSTALL_PACKAGES: readonly string[] = [
  "debootstrap",
  "debian-archive-keyring",
  "git",
  "qemu-user-static",
  "util-linux",
];

const LAYOUT_PACKAGES: readonly string[] = ["debian-archive-keyring", "make", "xz-utils"];

const MATRIX_PACKAGES: readonly string[] = [
  ...LAYOUT_PACKAGES,
  ...INSTALL_PACKAGES,
  "g++",
  "mount",
  "zlib1g-dev",
  ...Deno.build.arch === "x86_64"
    ? ["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross"]
    : ["gcc-x86-64-linux-gnu", "libc6-dev-amd64-cross"],
];

export const GROUPS: ReadonlyMap<string, Requirements> = new Map([
  ["runtime", { libraries: LIBRARIES, packages: ON_DESKTOP ? [SDL] : [] }],
  ["tests", TESTS],
  ["rig", { ...TESTS, packages: [...TEST_PACKAGES, ...RIG_PACKAGES] }],
  ["bench", { ...TESTS, packages: [...TEST_PACKAGES, ...RIG_PACKAGES] }],
  ["packages", { libraries: LIBRARIES, packages: [...TEST_PACKAGES, ...INSTALL_PACKAGES] }],
  ["layouts", { libraries: LIBRARIES, packages: [...TEST_PACKAGES, ...LAYOUT_PACKAGES] }],
  ["matrix", { libraries: LIBRARIES, packages: [...new Set([...TEST_PACKAGES, ...MATRIX_PACKAGES])] }],
  ["artwork", { libraries: [], packages: ["ffmpeg", "fonts-lato"] }],
]);
