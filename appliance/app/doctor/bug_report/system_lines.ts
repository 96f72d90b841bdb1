// The box, its software, and the devices that /proc and /sys describe. Each field is named here: no file goes in whole.
import { basename } from "node:path";
import project from "../../../../deno.json" with { type: "json" };
import { type FfmpegLibrary, release } from "../../../../ffi/ffmpeg/release.ts";
import { ffmpegBuild, ffmpegVersion, hasFilter } from "../../../../ffi/inventory.ts";
import { findDeviceNodes } from "../../../../pipeline/decode/device_nodes.ts";
import { InstalledHardware } from "../../../../pipeline/decode/hardware.ts";
import { DEINTERLACER_NAMES } from "../../../../pipeline/decode/frame_routes.ts";
import { HWDECS } from "../../../../pipeline/types/player_options.ts";
import { HARDWARE_CODECS } from "../../../../pipeline/transport/coded_frame.ts";
import { runningProgram } from "../../service/program.ts";
import { pathsIn, targetOf, textOf } from "../system_files.ts";
import { attempt } from "./lines.ts";

/** Of the kernel's command line: the options that bear on pictures and sound. */
const KERNEL_OPTION =
  /^(nomodeset|(video|cma|coherent_pool|(drm|drm_kms_helper|i915|xe|amdgpu|radeon|nouveau|nvidia[-_]drm|vc4|vkms|cec|snd\w*|dvb\w*)\.\w+)=\S*)$/;

function fieldsOf(path: string, names: string[]): string[] {
  const lines = textOf(path).split("\n").map((line) => line.replace(/\s+/g, " "));
  return [...new Set(lines.filter((line) => names.includes(line.split(/ ?[:=]/)[0])))];
}

/** `root` holds `proc`, `sys` and `etc`. */
export function systemLines(root: string = ""): string[] {
  const tree = ["model", "compatible"].map((name) => textOf(`${root}/proc/device-tree/${name}`));
  const dmi = ["sys_vendor", "product_name", "board_name", "bios_version"].map((name) =>
    textOf(`${root}/sys/class/dmi/id/${name}`)
  );
  const shared = [...tree, ...dmi].flatMap((text) => text.split("\0")).filter(Boolean);
  const options = textOf(`${root}/proc/cmdline`).split(/\s+/).filter((word) => KERNEL_OPTION.test(word));
  return [
    `Yagi ${project.version} (${runningProgram().form}), Deno ${Deno.version.deno}`,
    `Linux ${Deno.osRelease()}, ${Deno.build.arch}, ${navigator.hardwareConcurrency} cores, up for ${Deno.osUptime()} s`,
    `Board: ${shared.join(", ") || "not known"}`,
    `Kernel options for pictures and sound: ${options.join(" ") || "none"}`,
    ...fieldsOf(`${root}/etc/os-release`, ["PRETTY_NAME"]),
    ...fieldsOf(`${root}/proc/cpuinfo`, ["model name", "Hardware", "CPU implementer", "CPU part"]),
    ...fieldsOf(`${root}/proc/meminfo`, ["MemTotal", "MemAvailable", "CmaTotal", "CmaFree"]),
  ];
}

export function ffmpegLines(): string[] {
  const { version, configuration } = ffmpegBuild();
  return [
    `FFmpeg ${version}`,
    ...(Object.keys(release().majors) as FfmpegLibrary[]).flatMap((name) =>
      attempt(() => [`lib${name} ${ffmpegVersion(name)}`])
    ),
    `Configuration: ${configuration}`,
    `Filters: ${[...DEINTERLACER_NAMES, "scale_vaapi"].filter(hasFilter).join(" ")}`,
  ];
}

function nodeLine(folder: string): string {
  const [driver, bus] = ["driver", "subsystem"].map((link) =>
    basename(targetOf(`${folder}/device/${link}`)) || "none"
  );
  const ids = ["vendor", "device"].map((name) => textOf(`${folder}/device/${name}`)).join(" ").trim();
  return [`${basename(folder)}: driver ${driver}`, `bus ${bus}`, ids, textOf(`${folder}/name`)].filter(
    Boolean,
  ).join(", ");
}

function offerLines(): string[] {
  return HWDECS.filter((name) => name !== "auto" && name !== "off").map((route) => {
    using hardware = new InstalledHardware(route);
    const offers = HARDWARE_CODECS.flatMap((codec) => hardware.offers(codec))
      .map(({ decoder, pixelFormat }) => `${decoder} (${pixelFormat ?? "copied"})`);
    return `${route} in this FFmpeg: ${offers.join(", ") || "nothing"}`;
  });
}

export function decoderLines(): string[] {
  const folders = [
    ...pathsIn("/sys/class/video4linux", /^video\d+$/),
    ...pathsIn("/sys/class/drm", /^renderD\d+$/),
  ];
  const drivers = pathsIn("/usr/lib", /-linux-gnu$/).flatMap((each) =>
    pathsIn(`${each}/dri`, /_drv_video\.so$/)
  );
  return [
    ...folders.map(nodeLine),
    `Nodes that "auto" counts: ${Object.values(findDeviceNodes()).flat().join(" ") || "none"}`,
    `VA-API drivers: ${drivers.map((path) => basename(path)).join(" ") || "none"}`,
    ...["LIBVA_DRIVER_NAME", "LIBVA_DRIVERS_PATH"].filter((name) => Deno.env.has(name)).map((name) =>
      `${name}=${Deno.env.get(name)}`
    ),
    ...attempt(offerLines),
  ];
}

/** Not `Phys`, `Uniq` or `Sysfs`, which hold Bluetooth addresses and serial numbers. */
export function inputLines(root: string = ""): string[] {
  const devices = textOf(`${root}/proc/bus/input/devices`).split("\n")
    .filter((line) => /^(I:|N:|H:|B: (EV|KEY)=)/.test(line))
    .map((line) => line.startsWith("I:") ? line.slice(3) : `  ${line.slice(3)}`);
  const receivers = pathsIn(`${root}/sys/class/rc`, /^rc\d+$/).map((folder) =>
    `${basename(folder)}: ${
      [...fieldsOf(`${folder}/uevent`, ["NAME", "DRV_NAME"]), textOf(`${folder}/protocols`)].join(", ")
    }`
  );
  return [...devices, ...receivers];
}
