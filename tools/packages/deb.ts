import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { exampleSettings } from "../../appliance/app/service/example_settings.ts";
import { PACKAGE_UNIT } from "../../appliance/app/service/install.ts";
import { PACKAGE_COMMAND, PACKAGE_FOLDER } from "../../appliance/app/service/program.ts";
import { FOLDER_LINES, SETTINGS_FOLDER, unitText, USER_LINES } from "../../appliance/app/service/unit.ts";
import type { Architecture } from "../executable/architecture.ts";
import { YAGI } from "../executable/program.ts";
import { run } from "../run.ts";
import { bashCompletion, fishCompletion, zshCompletion } from "./completions.ts";
import { debianControl } from "./debian_control.ts";
import { licences } from "./licences.ts";
import { manualPage } from "./manual_page.ts";

export interface DebParts {
  architecture: Architecture;
  bundleFolder: string;
  /** The Deno for that architecture. */
  deno: string;
}

const SETTINGS_FILE: string = `${SETTINGS_FOLDER}/yagi.toml`;
const DOCUMENTS: string = "/usr/share/doc/yagi";
const DENO_NOTICE: string = "Yagi includes Deno, copyright the Deno authors, under the MIT licence above.\n";

async function generatedFiles(): Promise<Record<string, string | Uint8Array>> {
  const epochSeconds = Deno.env.get("SOURCE_DATE_EPOCH");
  const date = epochSeconds ? new Date(Number(epochSeconds) * 1000) : new Date();
  return {
    [PACKAGE_COMMAND]: `#!/bin/sh\nexec ${PACKAGE_FOLDER}/start "$@"\n`,
    [PACKAGE_UNIT]: unitText(PACKAGE_COMMAND),
    [SETTINGS_FILE]: await exampleSettings(),
    "/usr/lib/sysusers.d/yagi.conf": USER_LINES,
    "/usr/lib/tmpfiles.d/yagi.conf": FOLDER_LINES,
    "/usr/share/man/man1/yagi.1.gz": gzipSync(manualPage(YAGI.version, date), { level: 9 }),
    "/usr/share/bash-completion/completions/yagi": bashCompletion(),
    "/usr/share/zsh/vendor-completions/_yagi": zshCompletion(),
    "/usr/share/fish/vendor_completions.d/yagi.fish": fishCompletion(),
    [`${DOCUMENTS}/copyright`]: `${await licences()}\n\n${DENO_NOTICE}`,
    "/DEBIAN/conffiles": `${SETTINGS_FILE}\n`,
  };
}

/** What a shell command prints in `folder`. */
async function listing(folder: string, command: string): Promise<string> {
  const { success, stdout } = await new Deno.Command("sh", { args: ["-c", command], cwd: folder }).output();
  if (!success) throw new Error(`"${command}" failed`);
  return new TextDecoder().decode(stdout);
}

/** Writes a Debian package in which Deno and the bundle lie unpacked. Needs no root. */
export async function buildDeb(
  { architecture, bundleFolder, deno }: DebParts,
  output: string,
): Promise<void> {
  const tree = await Deno.makeTempDir({ prefix: "yagi-deb-" });
  try {
    for (const [path, content] of Object.entries(await generatedFiles())) {
      await Deno.mkdir(dirname(tree + path), { recursive: true });
      await Deno.writeFile(
        tree + path,
        typeof content === "string" ? new TextEncoder().encode(content) : content,
      );
    }
    await run("cp", ["-rT", bundleFolder, tree + PACKAGE_FOLDER]);
    await run("cp", ["-r", `${YAGI.root}/README.md`, `${YAGI.root}/docs`, tree + DOCUMENTS]);
    await run("cp", ["-rT", `${import.meta.dirname}/debian`, `${tree}/DEBIAN`]);
    await Deno.copyFile(deno, `${tree}${PACKAGE_FOLDER}/yagi`);

    const installedKib = parseInt(await listing(tree, "du -sk --apparent-size --exclude=DEBIAN"));
    await Deno.writeTextFile(
      `${tree}/DEBIAN/control`,
      debianControl(YAGI.version, architecture, installedKib),
    );
    const sums = await listing(tree, "find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum");
    await Deno.writeTextFile(`${tree}/DEBIAN/md5sums`, sums);

    // The builder's umask must not show in the package.
    await run("chmod", ["-R", "a-x,u=rwX,go=rX", tree]);
    const scripts = [...Deno.readDirSync(`${import.meta.dirname}/debian`)].map(({ name }) =>
      `/DEBIAN/${name}`
    );
    for (const path of [PACKAGE_COMMAND, `${PACKAGE_FOLDER}/start`, `${PACKAGE_FOLDER}/yagi`, ...scripts]) {
      await Deno.chmod(tree + path, 0o755);
    }
    await run("dpkg-deb", ["--root-owner-group", "-Zzstd", "-z12", "--build", tree, output], {
      stdout: "null",
    });
  } finally {
    await Deno.remove(tree, { recursive: true });
  }
}
