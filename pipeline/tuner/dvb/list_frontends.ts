import type { Access } from "../../../ffi/dvb/device.ts";
import { Frontend, type FrontendDescription } from "../../../ffi/dvb/frontend.ts";
import { findDevicePaths } from "../../../ffi/dvb/libdvbv5.ts";
import { SystemError } from "../../../ffi/errors.ts";
import { Errno } from "../../../ffi/libc.ts";
import { TunerBusyError, YagiError } from "../../base/errors.ts";
import { hasErrno, isPermissionError, missingGroup } from "../../base/to_yagi_error.ts";
import { isSatellite } from "../../types/tuning.ts";
import type { FrontendAddress, FrontendInfo } from "../backend.ts";
import { systemOf } from "./properties.ts";

export type { FrontendInfo };

export function devicePath(address: FrontendAddress, device: "frontend" | "demux"): string {
  return `/dev/dvb/adapter${address.adapter}/${device}${address[device]}`;
}

async function numberedEntries(folder: string, prefix: string): Promise<number[]> {
  try {
    return (await Array.fromAsync(Deno.readDir(folder)))
      .filter(({ name }) => new RegExp(`^${prefix}\\d+$`).test(name))
      .map(({ name }) => Number(name.slice(prefix.length)))
      .sort((a, b) => a - b);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
    throw new YagiError("permission", `Cannot list ${folder}: let the video group read it`, { cause: error });
  }
}

let lastSearch: { folders: string; paths: Promise<string[]> } | undefined;

/** A search reads much of sysfs, and a channel change may wait for it, so it is repeated only after a change. */
async function devicePaths(adapters: number[]): Promise<string[]> {
  const stats = await Promise.all(
    adapters.map((adapter) => Deno.stat(`/dev/dvb/adapter${adapter}`).catch(() => null)),
  );
  const folders = JSON.stringify([adapters, stats.map((stat) => [stat?.ino, stat?.mtime, stat?.size])]);
  if (lastSearch?.folders !== folders) lastSearch = { folders, paths: findDevicePaths() };
  return await lastSearch.paths;
}

async function deviceNumbers(adapter: number, device: string, paths: string[]): Promise<number[]> {
  const folder = `/dev/dvb/adapter${adapter}`;
  const numbers = paths.filter((path) => path.startsWith(`${folder}/${device}`))
    .map((path) => Number(path.slice(`${folder}/${device}`.length))).sort((a, b) => a - b);
  // libdvbv5 misses virtual adapters, and those that a container has under another number.
  return numbers.length ? numbers : await numberedEntries(folder, device);
}

export async function findFrontends(onlyAdapter?: number): Promise<FrontendAddress[]> {
  // In a container, sysfs also has adapters that /dev lacks.
  const adapters = await numberedEntries("/dev/dvb", "adapter");
  const wanted = adapters.filter((adapter) => adapter === (onlyAdapter ?? adapter));
  if (!wanted.length) return [];
  const paths = await devicePaths(adapters);
  const found = await Promise.all(wanted.map(async (adapter) => {
    const [frontends, demuxes] = await Promise.all(
      ["frontend", "demux"].map((device) => deviceNumbers(adapter, device, paths)),
    );
    return frontends.map((frontend) => ({
      adapter,
      frontend,
      demux: demuxes.includes(frontend) ? frontend : 0,
    }));
  }));
  return found.flat();
}

export function noTuner(kind: string, adapter?: number): YagiError {
  const where = adapter === undefined ? "/dev/dvb" : `/dev/dvb/adapter${adapter}`;
  return new YagiError("no-device", `There is no ${kind} in ${where}: plug one in and install its firmware`);
}

export function tunerGone(path: string): YagiError {
  return new YagiError("no-device", `The tuner ${path} has gone: plug it in again`);
}

/** Adds the remedy to a failure to open one of a tuner's devices. */
export function toOpenError(error: unknown, path: string): unknown {
  if (isPermissionError(error)) return missingGroup(error, "video");
  if (hasErrno(error, Errno.ENOENT, Errno.ENODEV)) return tunerGone(path);
  if (!(error instanceof SystemError)) return error;
  if (error.errno === Errno.EBUSY) {
    return new TunerBusyError(`${error.message}: stop the program that is using the tuner`);
  }
  const remedy = "plug the tuner in again, and look for its driver's complaint with dmesg";
  return new YagiError("no-device", `${error.message}: ${remedy}`, { cause: error });
}

/** @throws {YagiError} "permission", "busy" or "no-device". */
export function openFrontend(address: FrontendAddress, access: Access): Promise<Frontend> {
  const path = devicePath(address, "frontend");
  return Frontend.open(path, access).catch((error) => Promise.reject(toOpenError(error, path)));
}

/** Wakes the frontend. @throws {YagiError} "no-firmware", or as `openFrontend` does. */
export async function startFrontend(address: FrontendAddress): Promise<Frontend> {
  const frontend = await openFrontend(address, "read-write");
  // The kernel ignores a demodulator's failure to start, and after tuning reports no signal in its name.
  if (!await frontend.isInactive()) return frontend;
  await frontend[Symbol.asyncDispose]();
  throw new YagiError(
    "no-firmware",
    `Tuner ${address.adapter} (${frontend.description.name}) does not start, probably for lack of firmware: ` +
      'put the file that "sudo dmesg | grep -i firmware" names in /lib/firmware, and plug the tuner in again',
  );
}

async function readDescription(address: FrontendAddress, access: Access): Promise<FrontendDescription> {
  await using frontend = await openFrontend(address, access);
  return frontend.description;
}

/** @throws {YagiError} as `openFrontend` does. */
export async function describeFrontend(address: FrontendAddress): Promise<FrontendInfo> {
  let described = await readDescription(address, "read");
  // Some drivers answer no question after a tuning that did not lock, until they are opened for writing.
  if (described.isGuessed) described = await readDescription(address, "read-write").catch(() => described);
  const { name, systems, currentSystem, frequency: { least, most, step }, symbolRate, capabilities } =
    described;
  const unitHz = isSatellite(systemOf(currentSystem) ?? "DVBT") ? 1000 : 1;
  return {
    ...address,
    name,
    systems: systems.flatMap((value) => systemOf(value) ?? []),
    frequencyHz: { least: least * unitHz, most: most * unitHz, step: step * unitHz },
    symbolRate,
    capabilities,
  };
}

/**
 * Every frontend that can be asked. It disturbs none that is in use.
 *
 * @throws {YagiError} if there are some, and none can be opened.
 */
export async function listFrontends(onlyAdapter?: number): Promise<FrontendInfo[]> {
  const found: FrontendInfo[] = [];
  let refusal: YagiError | undefined;
  // One at a time, because the frontends of one adapter may not be open together.
  for (const address of await findFrontends(onlyAdapter)) {
    try {
      found.push(await describeFrontend(address));
    } catch (error) {
      if (!(error instanceof YagiError)) throw error;
      if (error.code !== "no-device") refusal ??= error;
    }
  }
  if (refusal && !found.length) throw refusal;
  return found;
}
