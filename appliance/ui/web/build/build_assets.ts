// Makes the web app's files from its source: at compile time, or on first use in a checkout.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { YagiError } from "../../../../pipeline/base/errors.ts";
import { findLocale, listLanguages } from "../../../i18n/languages.ts";

/** Base64 contents by URL path. */
export type PackedAssets = Record<string, string>;

const STYLE_SHEETS = [
  "tokens",
  "base",
  "shell",
  "components",
  "remote",
  "guide",
  "forms",
  "timers",
  "recordings",
  "watch",
  "setup",
];

const sourcePath = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** @param esbuild Used in place of `deno bundle`, which downloads its own, where npm has installed the imports. */
async function bundleScripts(esbuild?: string): Promise<Map<string, Uint8Array>> {
  const folder = await Deno.makeTempDir({ prefix: "yagi-web-" });
  try {
    const args = esbuild
      ? ["--bundle", "--splitting", "--format=esm", "--jsx=automatic", "--jsx-import-source=preact"]
      : ["bundle", "--quiet", "--code-splitting"];
    const { success, stderr } = await new Deno.Command(esbuild ?? Deno.execPath(), {
      args: [...args, "--platform=browser", "--minify", `--outdir=${folder}`, "main.tsx"],
      cwd: sourcePath(""),
      env: { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" },
    }).output();
    if (!success) {
      throw new YagiError("failed", `Cannot build the web app: ${new TextDecoder().decode(stderr).trim()}`);
    }
    return new Map(
      [...Deno.readDirSync(folder)].map(({ name }) => [name, Deno.readFileSync(`${folder}/${name}`)]),
    );
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** Files in /assets/ are named after their contents, so a browser may keep them for ever. */
export async function buildAssets(esbuild?: string): Promise<PackedAssets> {
  const packed: PackedAssets = {};
  const add = (path: string, body: Uint8Array | string): string => {
    packed[path] = Buffer.from(body).toString("base64");
    return path;
  };
  const addHashed = (name: string, body: Uint8Array | string): string => {
    const hash = createHash("sha256").update(body).digest("hex").slice(0, 12);
    return add(`/assets/${name.replace(extname(name), (extension) => `-${hash}${extension}`)}`, body);
  };
  const paths = new Map<string, string>();
  const template = (name: string): string =>
    Deno.readTextFileSync(sourcePath(`static/${name}`))
      .replace(/\/assets\/([\w.]+)/g, (_, file: string) => paths.get(file)!);

  for (const [name, body] of await bundleScripts(esbuild)) {
    // The bundler has already put a hash in each chunk's name.
    paths.set(name, name === "main.js" ? addHashed(name, body) : add(`/assets/${name}`, body));
  }
  const styles = STYLE_SHEETS.map((name) => Deno.readTextFileSync(sourcePath(`styles/${name}.css`)));
  paths.set("main.css", addHashed("main.css", styles.join("\n")));
  for (const name of ["icon.svg", "icon.png"]) {
    paths.set(name, addHashed(name, Deno.readFileSync(sourcePath(`static/${name}`))));
  }
  const languages = await Promise.all((await listLanguages()).map(async ({ tag, name }) => {
    const { isEnglish, messages } = (await findLocale([tag]))!;
    return {
      tag,
      name,
      url: isEnglish ? undefined : addHashed(`messages-${tag}.json`, JSON.stringify(messages)),
    };
  }));
  add("/", template("index.html").replace("LANGUAGES", JSON.stringify(languages).replaceAll('"', "&quot;")));
  // A phone fetches the home screen's icon without the cookie, so the manifest holds the picture itself.
  paths.set("icon.png", `data:image/png;base64,${packed[paths.get("icon.png")!]}`);
  add("/manifest.webmanifest", template("manifest.webmanifest"));
  return packed;
}
