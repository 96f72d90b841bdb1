// Which processes have a device open. Only root sees those of other users.
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Finding, Status } from "./finding.ts";
import { pathsIn, targetOf, textOf } from "./system_files.ts";

/** The bits of a descriptor's flags that are 0 when it only reads. */
const ACCESS_MODE = 3;

export interface Holder {
  pid: number;
  name: string;
}

/** Run by Deno, Yagi has Deno's name and is known by its script. */
function nameOf(process: string): string {
  const name = textOf(`${process}/comm`);
  const script = textOf(`${process}/cmdline`).split("\0").find((word) => /\.[jt]s$/.test(word));
  if (name !== "deno" || !script) return name;
  const path = resolve(targetOf(`${process}/cwd`), script);
  return path === fileURLToPath(Deno.mainModule) || /\/yagi\b/.test(path) ? "yagi" : name;
}

function writesTo(process: string, paths: string[]): boolean {
  return pathsIn(`${process}/fd`, /^\d+$/).some((descriptor) => {
    if (!paths.includes(targetOf(descriptor))) return false;
    const [, flags = "0"] = /^flags:\s*(\d+)/m.exec(textOf(`${process}/fdinfo/${basename(descriptor)}`)) ??
      [];
    return (parseInt(flags, 8) & ACCESS_MODE) !== 0;
  });
}

/** The other processes that have any of `paths` open for writing. One that only reads keeps nobody out. */
export function holdersOf(paths: string[]): Holder[] {
  return pathsIn("/proc", /^\d+$/).filter((process) => writesTo(process, paths))
    .map((process) => ({ pid: Number(basename(process)), name: nameOf(process) }))
    .filter(({ pid }) => pid !== Deno.pid);
}

export function listHolders(holders: Holder[]): string {
  return holders.map(({ name, pid }) => `${name} (pid ${pid})`).join(", ");
}

/** A busy device is no fault if Yagi holds it, and may be none if its holder cannot be seen. */
export function busy(holders: Holder[], statusIfForeign: Status): Omit<Finding, "subject"> {
  const kind = { code: "in-use" as const, programs: holders.map(({ name }) => name) };
  if (!holders.length) {
    return {
      status: "warning",
      summary: "in use by a program that this user cannot see",
      remedy: 'unless that is the Yagi service, find it with "sudo yagi doctor" and stop it',
      kind,
    };
  }
  const summary = `in use by ${listHolders(holders)}`;
  if (holders.some(({ name }) => name === "yagi")) return { status: "ok", summary, kind };
  return { status: statusIfForeign, summary, remedy: `stop ${listHolders(holders)}, or its service`, kind };
}
