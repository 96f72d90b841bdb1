// Lets source that npm has installed import its libraries. Deno runs TypeScript in node_modules only with npm's
// resolution turned off, so esbuild resolves each library instead.
import { execFileSync } from "node:child_process";
import { registerHooks } from "node:module";
import manifest from "../../package.json" with { type: "json" };

const MAX_LIBRARY_BYTES = 64 * 2 ** 20;
/** For the CommonJS inside, which requires Node's own modules. */
const BANNER =
  'import { createRequire as makeRequire } from "node:module"; const require = makeRequire("/");';

/** It holds for what is imported from now on. */
export function resolveLibrariesWith(esbuild: string): void {
  registerHooks({
    resolve(specifier, context, next) {
      if (!Object.hasOwn(manifest.peerDependencies, specifier)) return next(specifier, context);
      const args = [
        "--bundle",
        "--log-level=error",
        "--format=esm",
        "--platform=node",
        `--banner:js=${BANNER}`,
      ];
      const code = execFileSync(esbuild, [...args, specifier], {
        cwd: import.meta.dirname,
        maxBuffer: MAX_LIBRARY_BYTES,
      });
      return { url: `data:text/javascript;base64,${code.toString("base64")}`, shortCircuit: true };
    },
  });
}
