// A Debian system in a folder, with Yagi's libraries and their headers, and how to run a command in it.
import { type Architecture, THIS_ARCHITECTURE } from "../executable/architecture.ts";
import { run } from "../run.ts";
import { GROUPS, type Library } from "../setup/requirements.ts";
import { cachedFolder } from "./cache.ts";
import { debianMirror, type DebianSystem, unpackPackages } from "./debian_archive.ts";

export interface DebianRoot extends DebianSystem {
  path: string;
}

/** The name that compilers and QEMU use, and ELF's number as binfmt_misc wants it written. */
export const PROCESSORS: Record<Architecture, { name: string; elfMachine: string }> = {
  amd64: { name: "x86_64", elfMachine: "\\x3e\\x00" },
  arm64: { name: "aarch64", elfMachine: "\\xb7\\x00" },
};

const PACKAGES: readonly string[] = [
  ...GROUPS.get("runtime")!.libraries.map((library: Library): string => library.headersPackage),
  "libsdl2-dev",
  "ffmpeg",
  "fonts-dejavu-core",
];

const BOOTSTRAP_OPTIONS: readonly string[] = ["--variant=minbase", "--foreign"];
const UNPACKED_LIST = ".unpacked";
const ELF_MACHINE_OFFSET = 18;

/**
 * Mounts and the emulator's registration belong to the namespaces, and end with them.
 * The arguments are the root, the registration, folders to share, "--" and the command.
 */
const ENTER = `
  if [ -n "$1" ]; then
    mount -t binfmt_misc none "$0/mnt" || { echo "Emulation needs Linux 6.7 or later" >&2; exit 1; }
    printf %s "$1" >"$0/mnt/register"
  fi
  while shift && [ "$1" != -- ]; do mkdir -p "$0$1"; mount --rbind "$1" "$0$1"; done
  shift
  exec /usr/sbin/chroot "$0" "$@"`;

/** The arguments of `unshare` that run `command` in `root`, where `sharedFolders` keep their paths. */
export function entering(root: DebianRoot, sharedFolders: string[], command: string[]): string[] {
  const { name, elfMachine } = PROCESSORS[root.architecture];
  const emulator = root.architecture === THIS_ARCHITECTURE
    ? ""
    : `:${name}:M:${ELF_MACHINE_OFFSET}:${elfMachine}::/usr/bin/qemu-${name}-static:F`;
  const folders = ["/proc", "/dev", ...sharedFolders];
  return [
    "--map-root-user",
    "--mount",
    "sh",
    "-ec",
    ENTER,
    root.path,
    emulator,
    ...folders,
    "--",
    ...command,
  ];
}

async function bootstrap({ suite, architecture }: DebianSystem, path: string): Promise<void> {
  const args = [...BOOTSTRAP_OPTIONS, `--arch=${architecture}`, suite, path, await debianMirror()];
  await run("unshare", ["--mount", "debootstrap", ...args], { stdout: "null" });
  // libavfilter needs these two, whose scripts would have linked them into the library path.
  const libraries = `/usr/lib/${PROCESSORS[architecture].name}-linux-gnu`;
  await Deno.writeTextFile(`${path}/etc/ld.so.conf.d/blas.conf`, `${libraries}/blas\n${libraries}/lapack\n`);
  // In a container debootstrap links this to /proc, which from inside is a link to itself.
  await Deno.remove(`${path}/proc`);
  await Deno.mkdir(`${path}/mnt`, { recursive: true });
  await Deno.writeTextFile(`${path}/${UNPACKED_LIST}`, "");
}

/**
 * Packages are unpacked and not configured, which under emulation would take many minutes. A root that is kept gets
 * those that Yagi has come to need since.
 */
export async function debianRoot(system: DebianSystem): Promise<DebianRoot> {
  const name = `${system.suite}-${system.architecture}`;
  const path = await cachedFolder(name, BOOTSTRAP_OPTIONS, (path) => bootstrap(system, path));
  const root = { ...system, path };
  const unpacked = (await Deno.readTextFile(`${path}/${UNPACKED_LIST}`)).split("\n");
  const missing = PACKAGES.filter((each: string): boolean => !unpacked.includes(each));
  if (missing.length) {
    await unpackPackages(system, missing, path, "with dependencies");
    await run("unshare", entering(root, [], ["/sbin/ldconfig"]));
    await Deno.writeTextFile(`${path}/${UNPACKED_LIST}`, `${missing.join("\n")}\n`, { append: true });
  }
  return root;
}
