// Programs for the tests that Debian does not have. They come from conda-forge, where `micromamba` is installed.
import { existsSync } from "node:fs";
import { outputOf, run } from "../run.ts";

const CACHE: string = `${Deno.env.get("XDG_CACHE_HOME") ?? `${Deno.env.get("HOME")}/.cache`}/yagi-conda`;

/** Where the program of the package `name` is, once it has been installed. */
export function condaProgramPath(name: string): string {
  return `${CACHE}/${name}/bin/${name}`;
}

/** @throws if an installation fails, or in CI if there is no `micromamba`, as tests would be left out unnoticed. */
export async function installCondaPrograms(names: readonly string[]): Promise<void> {
  for (const name of names.filter((each: string): boolean => !existsSync(condaProgramPath(each)))) {
    if (await outputOf("micromamba", ["--version"]) !== undefined) {
      console.error(`Installing ${name} from conda-forge`);
      await run("micromamba", ["create", "-y", "-q", "-p", `${CACHE}/${name}`, "-c", "conda-forge", name]);
    } else if (Deno.env.get("CI")) {
      throw new Error(`The tests need ${name}: install micromamba, which fetches it`);
    } else console.error(`The tests that need ${name} will be ignored: install micromamba to run them.`);
  }
}
