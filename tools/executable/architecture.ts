// The processors that Yagi is built for, and Deno for each of them.
import lock from "../../package-lock.json" with { type: "json" };
import { run } from "../run.ts";

/** By Debian's names. */
const DENO_PACKAGES = { amd64: "@deno/linux-x64-glibc", arm64: "@deno/linux-arm64-glibc" } as const;

export type Architecture = keyof typeof DENO_PACKAGES;
export const ARCHITECTURES = Object.keys(DENO_PACKAGES) as Architecture[];
export const THIS_ARCHITECTURE: Architecture = Deno.build.arch === "x86_64" ? "amd64" : "arm64";

export function parseArchitecture(name: string | undefined): Architecture {
  const known = ARCHITECTURES.find((architecture: Architecture): boolean => architecture === name);
  if (!known) {
    throw new Error(`There is no architecture "${name ?? ""}": choose ${ARCHITECTURES.join(" or ")}`);
  }
  return known;
}

/** Puts the Deno that package-lock.json pins at `output`. It comes through npm, which caches it. */
export async function fetchDeno(architecture: Architecture, output: string): Promise<void> {
  const name = DENO_PACKAGES[architecture];
  const { version, integrity } = lock.packages[`node_modules/${name}`];
  const scratch = await Deno.makeTempDir({ prefix: "yagi-deno-" });
  try {
    const args = ["pack", "--loglevel=error", "--prefer-offline", `${name}@${version}`];
    await run("npm", args, { cwd: scratch, stdout: "null" });
    const archive = `${scratch}/${[...Deno.readDirSync(scratch)][0].name}`;
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-512", await Deno.readFile(archive)));
    if (`sha512-${digest.toBase64()}` !== integrity) {
      throw new Error(`${name} ${version} is not the one in package-lock.json: check npm's registry`);
    }
    await run("tar", ["-xzf", archive, "-C", scratch, "package/deno"]);
    await Deno.copyFile(`${scratch}/package/deno`, output);
    await Deno.chmod(output, 0o755);
  } finally {
    await Deno.remove(scratch, { recursive: true });
  }
}
