import { run } from "../run.ts";

/** Without dates and owners, the same sources give the same archive, and so the same cache folder. */
const REPRODUCIBLE: readonly string[] = ["--mtime=@0", "--owner=0", "--group=0", "--numeric-owner"];

export async function listFiles(folder: string, prefix: string = ""): Promise<string[]> {
  const files: string[] = [];
  for await (const { name, isDirectory } of Deno.readDir(`${folder}/${prefix}`)) {
    files.push(...isDirectory ? await listFiles(folder, `${prefix}${name}/`) : [prefix + name]);
  }
  return files.sort();
}

async function fillLauncher(archive: Uint8Array<ArrayBuffer>, files: string[]): Promise<string> {
  const odd = files.find((file: string): boolean => !/^\w[\w./-]*$/.test(file));
  if (odd !== undefined) throw new Error(`Cannot pack "${odd}": the launcher takes only plain file names`);
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", archive)).toHex().slice(0, 20);
  const template = await Deno.readTextFile(new URL("./launcher.sh", import.meta.url));
  return template
    .replace("@HASH@", hash)
    .replace("@FILES@", files.join(" "))
    .replace("@ARCHIVE_LINE@", String(template.split("\n").length));
}

/** Writes launcher.sh followed by an archive of `folder`, to which it first adds the Deno at `runtime`. */
export async function writeSelfExtractor(folder: string, runtime: string, output: string): Promise<void> {
  // Under this name, so that it is `yagi` in the list of processes.
  await Deno.copyFile(runtime, `${folder}/yagi`);
  const files = await listFiles(folder);
  await run("tar", ["-czf", output, "--force-local", ...REPRODUCIBLE, "-C", folder, ...files]);
  const archive = await Deno.readFile(output);
  await Deno.writeTextFile(output, await fillLauncher(archive, files));
  await Deno.writeFile(output, archive, { append: true });
  await Deno.chmod(output, 0o755);
}
