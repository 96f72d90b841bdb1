// Each rule takes the facts of every module and lists its breaches.
import { importCycles } from "./cycles.ts";
import { partOf } from "./layout.ts";

const PURE = /^pipeline\/(transport|playback)\//;
const IO_GLOBALS = ["Deno", "fetch", "console", "Worker", "WebSocket"];

const inProduct = ({ path }) => !/^(tests|tools)\//.test(path);

function forbid(appliesTo, findings) {
  return (modules) =>
    modules.filter(appliesTo).flatMap((module) => findings(module).map((what) => `${module.path}: ${what}`));
}

/** Forbids each import for which `isBreach(importing part, imported part)` holds. */
function forbidBetweenParts(isBreach) {
  return forbid(
    ({ path }) => partOf(path),
    ({ path, imports }) =>
      [...new Set(imports)].filter((target) => partOf(target) && isBreach(partOf(path), partOf(target))),
  );
}

function importedOnce(name) {
  const pattern = new RegExp(`^(node:)?${name}(/|$)`);
  return (modules) => {
    const importers = modules.filter(({ imports }) => imports.some((target) => pattern.test(target)));
    return importers.length > 1 ? importers.map(({ path }) => `${path}: node:${name}`) : [];
  };
}

export const RULES = {
  "every product file is in a known folder": forbid(
    inProduct,
    ({ path }) => partOf(path) ? [] : ["not in tests/architecture/layout.ts"],
  ),
  "a folder imports only those before it": forbidBetweenParts((from, to) => to.rank > from.rank),
  "the folders of ui/ do not import each other": forbidBetweenParts((from, to) =>
    to.rank === from.rank && to !== from
  ),
  "no files form a cycle": importCycles,
  "the product imports no test or tool": forbid(
    inProduct,
    ({ imports }) => imports.filter((target) => /^(tests|tools|\.\.)\//.test(target)),
  ),
  "only ffi/ touches native memory": forbid(
    (module) => inProduct(module) && !module.path.startsWith("ffi/"),
    ({ denoMembers, imports }) => [
      ...denoMembers.filter((name) => /^(dlopen$|Unsafe)/.test(name)),
      ...imports.filter((target) => /^ffi\/layouts[/.]/.test(target)),
    ],
  ),
  "transport and playback are pure": forbid(
    ({ path }) => PURE.test(path),
    ({ imports, identifiers }) => [
      ...imports.filter((target) => !PURE.test(target) && target !== "pipeline/base/errors.ts"),
      ...IO_GLOBALS.filter((name) => identifiers.has(name)),
    ],
  ),
  "node:util is imported in one file": importedOnce("util"),
  "node:test is imported in one file": importedOnce("test"),
  "node:assert is imported in one file": importedOnce("assert"),
  "only the container reader uses libavformat": forbid(
    (module) => inProduct(module) && !/^(ffi\/ffmpeg|pipeline\/source\/container)\//.test(module.path),
    ({ strings, identifiers, imports }) =>
      [...strings, ...identifiers, ...imports].filter((text) => /avformat[._]/.test(text)),
  ),
  "libavformat opens nothing by itself": forbid(
    inProduct,
    ({ strings, identifiers }) =>
      [...strings, ...identifiers].filter((text) => /^(avio_open|avformat_network_init)/.test(text)),
  ),
  "the product starts no ffmpeg": forbid(
    inProduct,
    ({ commands }) => commands.filter((program) => /(^|\/)ff(mpeg|probe|play)$/.test(program)),
  ),
};
