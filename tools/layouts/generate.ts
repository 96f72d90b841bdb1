// Writes ffi/layouts/<library>_<major>.json. Arguments are folders of other versions' headers.
import { measure } from "./measure.ts";
import { WANTED } from "./wanted.ts";

for (const library of WANTED) {
  const { major, layout } = await measure(library, Deno.args);
  const path = `ffi/layouts/${library.name}_${major}.json`;
  await Deno.writeTextFile(new URL(`../../${path}`, import.meta.url), `${JSON.stringify(layout, null, 2)}\n`);
  console.error(path);
}
