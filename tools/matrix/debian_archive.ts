// Packages of any Debian release and processor, from this system's mirror. Its own apt state is not touched.
import type { Architecture } from "../executable/architecture.ts";
import { outputOf, run } from "../run.ts";

export interface DebianSystem {
  suite: string;
  architecture: Architecture;
}

const KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";

/** Unlike `dpkg-deb --extract`, this leaves /lib a link into /usr. */
const UNPACK = `for deb in "$0"/*.deb; do
  dpkg-deb --fsys-tarfile "$deb" | tar -x --keep-directory-symlink --exclude=./usr/share/doc -C "$1"
done`;

export async function debianMirror(): Promise<string> {
  const uris = await outputOf("apt-get", ["indextargets", "--no-release-info", "--format", "$(REPO_URI)"]);
  const mirror = uris?.split("\n").find((uri: string): boolean => uri.endsWith("/debian/"));
  if (!mirror) throw new Error("There is no Debian mirror among apt's sources: add one");
  return mirror;
}

/** Puts the files of `packages` under `root`. None of their scripts is run, so any processor's will do. */
export async function unpackPackages(
  { suite, architecture }: DebianSystem,
  packages: readonly string[],
  root: string,
  dependencies: "with dependencies" | "alone",
): Promise<void> {
  const state = await Deno.makeTempDir({ prefix: "yagi-apt-" });
  const archives = `${state}/archives`;
  const options = Object.entries({
    "APT::Architecture": architecture,
    "APT::Architectures": architecture,
    "APT::Install-Recommends": "false",
    "APT::Sandbox::User": "root",
    "Acquire::Languages": "none",
    "Dir::Cache": state,
    "Dir::Etc::SourceList": `${state}/sources.list`,
    "Dir::Etc::SourceParts": "/dev/null",
    "Dir::State": state,
    "Dir::State::status": "/dev/null",
  }).map(([name, value]: [string, string]): string => `-o${name}=${value}`);
  const apt = (...args: string[]): Promise<void> =>
    run("apt-get", [...args, "-qq", ...options], { cwd: archives });
  try {
    for (const folder of [archives, `${state}/lists`]) {
      await Deno.mkdir(`${folder}/partial`, { recursive: true });
    }
    const source = `deb [signed-by=${KEYRING}] ${await debianMirror()} ${suite} main\n`;
    await Deno.writeTextFile(`${state}/sources.list`, source);
    await apt("update");
    await apt(...(dependencies === "alone" ? ["download"] : ["install", "--download-only"]), ...packages);
    await run("bash", ["-eo", "pipefail", "-c", UNPACK, archives, root]);
  } finally {
    await Deno.remove(state, { recursive: true });
  }
}
