// Which decoding devices a box may have, found without opening any.
import { checkReadWrite } from "../../ffi/access.ts";

export interface DeviceNodes {
  /** V4L2 devices of the processor itself. Cameras and tuners, on USB or PCI, are left out. */
  video: string[];
  /** Render nodes of PCI graphics. A board's own GPU has no VAAPI. */
  render: string[];
  /** Rockchip's vendor kernel. */
  mpp: string[];
}

function namesIn(folder: string): string[] {
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
  } catch {
    return [];
  }
}

/** Empty where /sys does not say. */
function busOf(classFolder: string): string {
  try {
    return Deno.readLinkSync(`${classFolder}/device/subsystem`).split("/").at(-1)!;
  } catch {
    return "";
  }
}

function isUsable(path: string): boolean {
  try {
    checkReadWrite(path);
    return true;
  } catch {
    return false;
  }
}

/** A fingerprint that changes when a node comes or goes, or when udev lets this user have it. */
export function fingerprintOf({ video, render, mpp }: DeviceNodes): string {
  return [...video, ...render, ...mpp].map((path) => `${path}:${isUsable(path)}`).join();
}

export function findDeviceNodes(root: string = ""): DeviceNodes {
  const names = namesIn(`${root}/dev`);
  const isBuiltIn = (name: string): boolean =>
    !["usb", "pci"].includes(busOf(`${root}/sys/class/video4linux/${name}`));
  const isGraphics = (name: string): boolean => ["pci", ""].includes(busOf(`${root}/sys/class/drm/${name}`));
  return {
    video: names.filter((name) => /^video\d+$/.test(name) && isBuiltIn(name)).map((name) => `/dev/${name}`),
    render: namesIn(`${root}/dev/dri`).filter((name) => name.startsWith("renderD") && isGraphics(name))
      .map((name) => `/dev/dri/${name}`),
    mpp: names.filter((name) => /^(mpp_service|vpu[_-]service|rkvdec)$/.test(name)).map((name) =>
      `/dev/${name}`
    ),
  };
}
