import { outputOf, run } from "../run.ts";
import type { System } from "./install_missing.ts";

/** How `ldconfig -p` marks this architecture: a 32-bit copy of a library is no use to Deno. */
const LINKER_ARCHITECTURE: string = Deno.build.arch === "x86_64" ? "x86-64" : "AArch64";

/** A machine that has just booted is often still running its own apt job. */
const LOCK_WAIT_SECONDS: number = 300;

function firstGroups(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match: RegExpExecArray): string => match[1]);
}

/** The library names in the output of `ldconfig -p`. */
export function parseLinkerCache(text: string, architecture: string): Set<string> {
  return new Set(firstGroups(text, new RegExp(`^\\s*(\\S+)\\.so\\.\\d+ \\([^)]*${architecture}`, "gm")));
}

/** The installed names in lines of "status package, provided (= version), provided". */
export function parsePackageStatus(text: string): Set<string> {
  const lists = firstGroups(text, /^installed (.*)$/gm);
  return new Set(lists.flatMap((list: string): string[] => firstGroups(list, /(?:^|, )([^\s,]+)/g)));
}

/** The real packages in the output of `apt-cache depends`, which puts virtual ones in angle brackets. */
export function parseDependencies(text: string): string[] {
  return firstGroups(text, /^[ |]*Depends: ([^<\s]+)$/gm);
}

function aptGet(args: string[]): Promise<void> {
  return run("apt-get", [...args, "-qq", "-o", `DPkg::Lock::Timeout=${LOCK_WAIT_SECONDS}`], {
    // dpkg needs the sbin folders, which `su` leaves out.
    env: { DEBIAN_FRONTEND: "noninteractive", PATH: `${Deno.env.get("PATH") ?? "/usr/bin"}:/usr/sbin:/sbin` },
  });
}

/** This machine, through ldconfig, dpkg and apt. */
export const debianSystem: System = {
  isRoot: Deno.uid() === 0,

  async installedLibraries(): Promise<Set<string>> {
    return parseLinkerCache(await outputOf("/sbin/ldconfig", ["-p"]) ?? "", LINKER_ARCHITECTURE);
  },

  async installedPackages(): Promise<Set<string> | undefined> {
    const text = await outputOf("dpkg-query", ["-W", "-f", "${db:Status-Status} ${Package}, ${Provides}\n"]);
    return text === undefined ? undefined : parsePackageStatus(text);
  },

  async dependenciesOf(packageName: string): Promise<string[]> {
    return parseDependencies(await outputOf("apt-cache", ["depends", packageName]) ?? "");
  },

  async updateLists(): Promise<void> {
    console.error("System packages are missing. Updating the package lists.");
    // One unreachable third-party source fails the update, yet the lists that matter may be good.
    await aptGet(["update"]).catch((error: Error): void => console.error(`${error.message}; going on.`));
  },

  async install(packageNames: string[]): Promise<void> {
    console.error(`Installing ${packageNames.join(" ")}`);
    await aptGet(["install", "--no-install-recommends", "--no-remove", ...packageNames]);
  },
};
