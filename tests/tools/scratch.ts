import { dirname } from "node:path";

export const ROOT = Deno.realPathSync(`${import.meta.dirname}/../..`);

/** A temporary folder for `using`. Its name has a space, so that every test also tries quoting. */
export function scratchFolder(files = {}) {
  const path = Deno.makeTempDirSync({ prefix: "yagi test " });
  for (const [name, text] of Object.entries(files)) {
    Deno.mkdirSync(dirname(`${path}/${name}`), { recursive: true });
    Deno.writeTextFileSync(`${path}/${name}`, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  }
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

export const namesIn = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

export async function execute(program, options) {
  const { code, stdout, stderr } = await new Deno.Command(program, options).output();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}
