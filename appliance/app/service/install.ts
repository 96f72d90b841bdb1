// Installing and removing the service. Either can be run again after a failure half-way.
import { YagiError } from "../../../pipeline/base/errors.ts";
import { reasonOf, replaceAtomically } from "../../base/files.ts";
import { exampleSettings } from "./example_settings.ts";
import {
  checkInstallable,
  COPY_COMMAND,
  COPY_FOLDER,
  copyProgram,
  PACKAGE_COMMAND,
  type Program,
  removeIfThere,
} from "./program.ts";
import type { Systemd } from "./systemd.ts";
import { CACHE_FOLDER, FOLDER_LINES, SETTINGS_FOLDER, UNIT_HEADER, unitText, USER_LINES } from "./unit.ts";

const UNIT = "yagi.service";
const OWN_UNIT = `/etc/systemd/system/${UNIT}`;
export const PACKAGE_UNIT = `/usr/lib/systemd/system/${UNIT}`;
const USER_FILE = "/etc/sysusers.d/yagi.conf";
const FOLDER_FILE = "/etc/tmpfiles.d/yagi.conf";
/** Whatever root's own is, the service's user must be able to read what is made. */
const INSTALL_UMASK = 0o022;

export function unitFor(program: Program, moreArguments: string[]): string {
  return unitText(program.form === "package" ? PACKAGE_COMMAND : COPY_COMMAND, moreArguments);
}

function exists(path: string): Promise<boolean> {
  return Deno.lstat(path).then(() => true, () => false);
}

async function checkUnitIsOurs(path: string): Promise<void> {
  if (!await exists(path)) return;
  if ((await Deno.readTextFile(path).catch(() => "")).startsWith(UNIT_HEADER)) return;
  throw new YagiError("busy", `${path} is masked or was not written by Yagi: move it away, then try again`);
}

async function changingFiles<Result>(action: string, change: () => Promise<Result>): Promise<Result> {
  const umask = Deno.umask(INSTALL_UMASK);
  try {
    return await change();
  } catch (error) {
    if (error instanceof YagiError && error.code !== "unwritable") throw error;
    const cause = error instanceof YagiError ? error.cause : error;
    throw new YagiError(
      "unwritable",
      `Cannot ${action} the service (${
        reasonOf(cause)
      }): make sure that /etc and /usr are writable and not full`,
      { cause },
    );
  } finally {
    Deno.umask(umask);
  }
}

/** Enables the service, and starts it anew if systemd is running. Settings that are there stay. */
export async function installService(
  systemd: Systemd,
  program: Program,
  moreArguments: string[],
): Promise<void> {
  const { root } = systemd;
  checkInstallable(program);
  await checkUnitIsOurs(root + OWN_UNIT);
  // Fails before anything is changed, where there is no systemd.
  await systemd.configure("systemctl", "--version");
  await changingFiles("install", async () => {
    const packaged = program.form === "package";
    if (!packaged) {
      await copyProgram(program, root + COPY_FOLDER);
      await replaceAtomically(root + USER_FILE, USER_LINES);
      await replaceAtomically(root + FOLDER_FILE, FOLDER_LINES);
    }
    await systemd.configure("systemd-sysusers", "yagi.conf");
    await systemd.configure("systemd-tmpfiles", "--create", "yagi.conf");
    const settings = `${root}${SETTINGS_FOLDER}/yagi.toml`;
    if (!await exists(settings)) await replaceAtomically(settings, await exampleSettings());
    // The package's own unit is the better one to use, as upgrades renew it.
    if (packaged && !moreArguments.length) await removeIfThere(root + OWN_UNIT);
    else await replaceAtomically(root + OWN_UNIT, unitFor(program, moreArguments));
    await systemd.configure("systemctl", "reenable", UNIT);
    await systemd.notify("daemon-reload");
    await systemd.notify("restart", UNIT);
    if (packaged) await removeIfThere(root + COPY_FOLDER);
  });
}

/** Returns whether there was a unit. Settings, recordings and the user who owns them stay. */
export async function removeService(systemd: Systemd): Promise<boolean> {
  const { root } = systemd;
  await checkUnitIsOurs(root + OWN_UNIT);
  const installed = await exists(root + OWN_UNIT) || await exists(root + PACKAGE_UNIT);
  return await changingFiles("remove", async () => {
    if (installed) {
      await systemd.notify("stop", UNIT);
      await systemd.configure("systemctl", "disable", UNIT);
    }
    for (const path of [OWN_UNIT, USER_FILE, FOLDER_FILE, COPY_FOLDER]) await removeIfThere(root + path);
    if (!await exists(root + PACKAGE_UNIT)) await removeIfThere(root + CACHE_FOLDER);
    await systemd.notify("daemon-reload");
    return installed;
  });
}
