// The bundler makes a chunk for each set of lazy imports that share code, so that watching would load 360 small files,
// at twenty system calls each. Here chunks that are needed together are tied, and a second pass makes one file of them.

/** As the bundler writes it: at the start of a line, and beside the chunks or in a folder below them. */
const STATIC_IMPORT = /^(?:import |\} from |import \{[^}\n]*\} from )"(?:\.\.?\/)+([\w-]+\.js)";$/gm;

const isChunk = (file: string): boolean => file.startsWith("chunk-");

/** The bundler names a lazily imported module NAME-HASH.js. */
const moduleNameOf = (file: string): string => file.replace(/^.*\/|(-[A-Z\d]{8})?\.js$/g, "");

/**
 * Makes whatever imports a chunk import all those that the same `loadSets` need.
 *
 * @param sources The code of each file, by its path. It is changed, and gains files.
 * @param loadSets Names of modules that are loaded together, without folder or extension.
 * @throws if one of them is neither an entry nor imported lazily.
 */
export function tieChunks(sources: Map<string, string>, loadSets: readonly (readonly string[])[]): void {
  const imports = new Map<string, string[]>();
  for (const [file, code] of sources) {
    imports.set(
      file,
      [...code.matchAll(STATIC_IMPORT)].map((found) => found[1]),
    );
  }

  const groupOf = new Map<string, string>();
  for (const [index, names] of loadSets.entries()) {
    const needed = new Set<string>();
    for (const name of names) {
      const files = [...sources.keys()].filter((file) => moduleNameOf(file) === name);
      if (!files.length) throw new Error(`Cannot bundle: no module named ${name} is imported lazily`);
      for (const file of files) needed.add(file);
    }
    for (const file of needed) for (const imported of imports.get(file)!) needed.add(imported);
    for (const file of needed) {
      if (isChunk(file)) groupOf.set(file, `${groupOf.get(file) ?? "group"}-${index}`);
    }
  }

  // A chunk's imports are needed by all the sets that need it, so the groups form no cycle.
  for (const [file, imported] of imports) {
    const groups = new Set(imported.map((chunk) => groupOf.get(chunk)));
    const top = "../".repeat(file.split("/").length - 1) || "./";
    const lines = [...groups].filter((group) => group && group !== groupOf.get(file))
      .map((group) => `import "${top}${group}.js";\n`);
    sources.set(file, lines.join("") + sources.get(file));
  }
  for (const [chunk, group] of groupOf) {
    sources.set(`${group}.js`, `${sources.get(`${group}.js`) ?? ""}import "./${chunk}";\n`);
  }
}
