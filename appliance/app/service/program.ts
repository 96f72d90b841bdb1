// Which program the unit starts.
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { YagiError } from "../../../pipeline/base/errors.ts";

/** Where the Debian package has its bundle, and its command. */
export const PACKAGE_FOLDER = "/usr/lib/yagi";
export const PACKAGE_COMMAND = "/usr/bin/yagi";

/**
 * Any other Yagi is copied here. Where it lies, in a home folder perhaps, the service's user may not be
 * able to read it, and it may be gone by the next boot.
 */
export const COPY_FOLDER = "/usr/local/lib/yagi";
export const COPY_COMMAND = `${COPY_FOLDER}/start`;

export type Program =
  | { form: "package" | "source" }
  | { form: "compiled"; executable: string }
  | { form: "bundle"; folder: string; deno: string };

/** What the self-extracting launcher keeps beside the bundle. */
const NOT_OF_THE_BUNDLE = ["yagi", "cache", "used"];

export function runningProgram(): Program {
  if (Deno.build.standalone) return { form: "compiled", executable: Deno.execPath() };
  if (!Deno.mainModule.endsWith("/main.js")) return { form: "source" };
  const folder = dirname(fileURLToPath(Deno.mainModule));
  return folder === PACKAGE_FOLDER ? { form: "package" } : { form: "bundle", folder, deno: Deno.execPath() };
}

/** @throws {YagiError} for a program that cannot be a service. */
export function checkInstallable(program: Program): void {
  if (program.form !== "source") return;
  throw new YagiError(
    "unsupported",
    'Cannot install a checkout as a service: run "deno task compile", then "dist/yagi install-service"',
  );
}

async function copyFile(from: string, to: string, mode: number): Promise<void> {
  await Deno.copyFile(from, to);
  await Deno.chmod(to, mode);
  using copy = await Deno.open(to);
  await copy.sync();
}

async function makeFolder(path: string): Promise<void> {
  await Deno.mkdir(path, { recursive: true });
  await Deno.chmod(path, 0o755);
}

async function copyBundle(from: string, to: string, except: string[] = []): Promise<void> {
  await makeFolder(to);
  for await (const { name, isDirectory } of Deno.readDir(from)) {
    if (except.includes(name)) continue;
    if (isDirectory) await copyBundle(`${from}/${name}`, `${to}/${name}`);
    else await copyFile(`${from}/${name}`, `${to}/${name}`, name === "start" ? 0o755 : 0o644);
  }
}

export async function removeIfThere(path: string): Promise<void> {
  try {
    await Deno.remove(path, { recursive: true });
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** Makes `${folder}/start` run the program, for any user. An earlier copy stays until the new one is whole. */
export async function copyProgram(program: Program, folder: string): Promise<void> {
  const staging = `${folder}.new`;
  await removeIfThere(staging);
  try {
    await makeFolder(staging);
    if (program.form === "compiled") await copyFile(program.executable, `${staging}/start`, 0o755);
    if (program.form === "bundle") {
      await copyBundle(program.folder, staging, NOT_OF_THE_BUNDLE);
      await copyFile(program.deno, `${staging}/yagi`, 0o755);
    }
    await removeIfThere(folder);
    await Deno.rename(staging, folder);
  } finally {
    await removeIfThere(staging);
  }
}
