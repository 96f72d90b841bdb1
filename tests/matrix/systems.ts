// The systems that Yagi is tried on. Each is made once, and kept in ~/.cache/yagi-matrix.
import lock from "../../package-lock.json" with { type: "json" };
import { ARCHITECTURES, fetchDeno, THIS_ARCHITECTURE } from "../../tools/executable/architecture.ts";
import { makeFromSource } from "../../tools/layouts/ffmpeg_headers.ts";
import { cachedFolder } from "../../tools/matrix/cache.ts";
import { debianRoot, entering } from "../../tools/matrix/debian_root.ts";
import { mustRun, ROOT, run } from "../support/programs.ts";

const PATH = "/usr/sbin:/usr/bin:/sbin:/bin";
const FFMPEG_OF_SUITE = { bookworm: "5.1", trixie: "7", sid: "9" };

export const DEBIAN_SYSTEMS = ARCHITECTURES.flatMap((architecture) =>
  Object.entries(FFMPEG_OF_SUITE).map(([suite, ffmpeg]) => ({
    name: `${suite}-${architecture}`,
    suite,
    architecture,
    ffmpeg,
  }))
);

/** No Debian release has these. They are laid over bookworm's FFmpeg, and Yagi takes the newer. */
export const BUILT_SYSTEMS = ["6", "8"].map((ffmpeg) => ({
  name: `ffmpeg-${ffmpeg}`,
  suite: "bookworm",
  architecture: THIS_ARCHITECTURE,
  ffmpeg,
  isBuilt: true,
}));

const BUILD_OPTIONS = [
  "--enable-shared",
  "--disable-static",
  "--optflags=-O1",
  "--extra-cflags=-w",
  "--enable-decoder=mpeg2video,h264,hevc,mp2,mp3,ac3,eac3,aac,aac_latm,vp9,opus",
  "--enable-demuxer=mov,matroska",
  "--enable-parser=h264,vp9,opus",
  "--enable-filter=bwdif,scale",
  "--enable-zlib",
  "--enable-encoder=png",
];

export function executableOf(architecture) {
  return `${ROOT}/dist/yagi${architecture === THIS_ARCHITECTURE ? "" : `-${architecture}`}`;
}

/** Gives the arguments and options with which `unshare` runs a command in `folder`, which is also its home. */
async function entranceTo(system, folder, shared, env) {
  const { suite, architecture } = system;
  const root = await debianRoot({ suite, architecture });
  const built = system.isBuilt ? [await makeFromSource(system.ffmpeg, "install-libs", BUILD_OPTIONS)] : [];
  const libraries = built.map((prefix) => `LD_LIBRARY_PATH=${prefix}/lib`);
  return (command) => [
    entering(root, [folder, ...built, ...shared], ["env", "-C", folder, ...libraries, ...command]),
    { clearEnv: true, env: { PATH, HOME: folder, NO_COLOR: "1", YAGI_DISCOVERY: "off", ...env } },
  ];
}

/** As a user has it: with no checkout and no Deno, and only `folder` in reach. A command that fails rejects. */
export async function openBareSystem(system, folder) {
  const enter = await entranceTo(system, folder, [], {});
  return (...command) => mustRun("unshare", ...enter(command));
}

/** With Deno. The checkout and `more` keep their paths. */
export async function openSystem(system, folder, more = []) {
  const denoFolder = await cachedFolder(
    `deno-${system.architecture}`,
    lock.packages["node_modules/deno"].version,
    (path) => fetchDeno(system.architecture, `${path}/deno`),
  );
  const { denoDir } = JSON.parse((await mustRun(Deno.execPath(), ["info", "--json"])).stdout);
  const env = { PATH: `${denoFolder}:${PATH}`, DENO_DIR: denoDir };
  const enter = await entranceTo(system, folder, [ROOT, denoFolder, denoDir, ...more], env);
  return (...command) => run("unshare", ...enter(command));
}
