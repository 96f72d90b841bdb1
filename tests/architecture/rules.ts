// Each rule takes the facts of every module and lists its breaches.

/** Lowest first. A layer may import itself and those before it. */
const LAYERS = ["ffi", "pipeline", "mod.ts", "appliance", "main.ts"];
const PURE = /^pipeline\/(transport|playback)\//;
const IO_GLOBALS = ["Deno", "fetch", "console", "Worker", "WebSocket"];

const layerOf = (path) => LAYERS.indexOf(path.split("/")[0]);
const inProduct = ({ path }) => layerOf(path) >= 0;

function forbid(appliesTo, findings) {
  return (modules) =>
    modules.filter(appliesTo).flatMap((module) => findings(module).map((what) => `${module.path}: ${what}`));
}

function importedOnce(name) {
  const pattern = new RegExp(`^(node:)?${name}(/|$)`);
  return (modules) => {
    const importers = modules.filter(({ imports }) => imports.some((target) => pattern.test(target)));
    return importers.length > 1 ? importers.map(({ path }) => `${path}: node:${name}`) : [];
  };
}

export const RULES = {
  "imports point one way": forbid(
    inProduct,
    ({ path, imports }) =>
      imports.filter((target) => layerOf(target) > layerOf(path) || /^(tests|tools|\.\.)\//.test(target)),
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
  "the product does not use libavformat": forbid(
    inProduct,
    ({ strings, identifiers }) => [...strings, ...identifiers].filter((text) => /avformat/.test(text)),
  ),
  "the product starts no ffmpeg": forbid(
    inProduct,
    ({ commands }) => commands.filter((program) => /(^|\/)ff(mpeg|probe|play)$/.test(program)),
  ),
};
