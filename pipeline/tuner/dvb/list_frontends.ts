import { Frontend } from "../../../ffi/dvb/frontend.ts";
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

export async function findFrontends(onlyAdapter?: number): Promise<FrontendAddress[]> {
  const adapters = onlyAdapter === undefined ? await numberedEntries("/dev/dvb", "adapter") : [onlyAdapter];
  const found = await Promise.all(adapters.map(async (adapter) => {
    const folder = `/dev/dvb/adapter${adapter}`;
    const [frontends, demuxes] = await Promise.all(
      ["frontend", "demux"].map((prefix) => numberedEntries(folder, prefix)),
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
  if (!hasErrno(error, Errno.EBUSY)) return error;
  return new TunerBusyError(`${error.message}: stop the program that is using the tuner`);
}

/** @throws {YagiError} "permission", "busy" or "no-device". */
export function openFrontend(address: FrontendAddress, access: "read" | "read-write"): Promise<Frontend> {
  const path = devicePath(address, "frontend");
  return Frontend.open(path, access).catch((error) => Promise.reject(toOpenError(error, path)));
}

/** @throws {YagiError} as `openFrontend` does. */
export async function describeFrontend(address: FrontendAddress): Promise<FrontendInfo> {
  await using frontend = await openFrontend(address, "read");
  const described = await frontend.describe();
  if (!described) throw tunerGone(frontend.device.path);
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
