import { moduleFacts } from "./architecture/module_facts.ts";
import { RULES } from "./architecture/rules.ts";
import { assert, test } from "./support/test.ts";

const ROOT = `${import.meta.dirname}/..`;

function* sourcePaths(folder = "") {
  for (const { name, isDirectory } of Deno.readDirSync(`${ROOT}/${folder}`)) {
    if (name.startsWith(".") || name === "node_modules" || name === "dist") continue;
    // A recording's transport stream is named like TypeScript.
    if (name.endsWith(".rec")) continue;
    if (isDirectory) yield* sourcePaths(`${folder}${name}/`);
    else if (/\.[jt]sx?$/.test(name)) yield folder + name;
  }
}

const project = [...sourcePaths()].map((path) => moduleFacts(path, Deno.readTextFileSync(`${ROOT}/${path}`)));
const madeUp = (sources) => Object.entries(sources).map(([path, source]) => moduleFacts(path, source));

const BREACHES = {
  "every product file is in a known folder": [
    { "a.ts": "" },
    { "library/a.ts": "" },
    { "pipeline/a.ts": "" },
    { "pipeline/bases/a.ts": "" },
    { "appliance/a.ts": "" },
    { "appliance/ui/a.ts": "" },
  ],
  "a folder imports only those before it": [
    { "ffi/a.ts": 'import { b } from "../pipeline/base/errors.ts";' },
    { "ffi/a.ts": 'type B = import("../pipeline/types/b.ts").B;' },
    { "pipeline/types/a.ts": 'import type { B } from "../player/b.ts";' },
    { "pipeline/threads/a.ts": 'await import("../decode/b.ts");' },
    { "pipeline/threads/a.ts": 'import type { B } from "../tuner/dvb/b.ts";' },
    { "pipeline/player/a.ts": 'import "../worker.ts";' },
    { "pipeline/decode/a.ts": 'export * from "../../appliance/base/b.ts";' },
    { "pipeline/worker.ts": 'export { b } from "../mod.ts";' },
    { "mod.ts": 'await import("./appliance/base/b.ts");' },
    { "appliance/settings/a.ts": 'import "../channels/b.ts";' },
    { "appliance/core/a.ts": 'import "../viewer/b.ts";' },
    { "appliance/ui/osd/a.ts": 'import "../../app/b.ts";' },
  ],
  "the folders of ui/ do not import each other": [
    { "appliance/ui/osd/a.ts": 'import type { B } from "../input/b.ts";' },
    { "appliance/ui/input/a.ts": 'await import("../osd/pages/b.ts");' },
  ],
  "no files form a cycle": [
    { "ffi/a.ts": 'import "./a.ts";' },
    { "ffi/a.ts": 'import "./b.ts";', "ffi/b.ts": 'import type { A } from "./a.ts";' },
    {
      "ffi/a.ts": 'export * from "./b.ts";',
      "ffi/b.ts": 'await import("./c.ts");',
      "ffi/c.ts": 'type A = import("./a.ts").A;',
    },
  ],
  "the product imports no test or tool": [
    { "appliance/base/a.ts": 'import "../../tests/support/test.ts";' },
    { "main.ts": 'import "./tools/run.ts";' },
    { "main.ts": 'import "../a.ts";' },
  ],
  "only ffi/ touches native memory": [
    { "pipeline/a.ts": 'Deno.dlopen("libc.so.6", {});' },
    { "pipeline/a.ts": "const { dlopen } = Deno;" },
    { "appliance/a.ts": "globalThis.Deno.UnsafePointer.of(bytes);" },
    { "main.ts": "let view: Deno.UnsafePointerView;" },
    { "pipeline/a.ts": 'import type { B } from "../ffi/layouts/b.ts";' },
  ],
  "transport and playback are pure": [
    { "pipeline/transport/a.ts": 'import "../../ffi/b.ts";' },
    { "pipeline/transport/a.ts": 'import "node:fs";' },
    { "pipeline/transport/tables/a.ts": 'Deno.readFileSync("b");' },
    { "pipeline/playback/a.ts": 'import type { B } from "../output/b.ts";' },
    { "pipeline/playback/a.ts": "console.log(1);" },
  ],
  "node:util is imported in one file": [{ "main.ts": 'import "node:util";', "tools/a.ts": 'import "util";' }],
  "node:test is imported in one file": [{ "a.ts": 'import "node:test";', "b.ts": 'import "node:test";' }],
  "node:assert is imported in one file": [
    { "tests/a.ts": 'import "node:assert";', "tests/b.ts": 'import "node:assert/strict";' },
  ],
  "libavformat opens nothing by itself": [{ "ffi/ffmpeg/a.ts": "const symbols = { avio_open2: {} };" }],
  "only the container reader uses libavformat": [
    { "pipeline/demux/a.ts": 'import "../../ffi/ffmpeg/avformat.ts";' },
    { "ffi/a.ts": "open(`libavformat.so.${major}`);" },
    { "ffi/a.ts": "const symbols = { avformat_open_input: {} };" },
  ],
  "the product starts no ffmpeg": [
    { "appliance/a.ts": 'new Deno.Command("ffmpeg");' },
    { "pipeline/a.ts": "new Deno.Command(`${folder}/ffprobe`, {});" },
  ],
};

for (const [name, rule] of Object.entries(RULES)) {
  test(name, () => assert.deepEqual(rule(project), []));

  test(`"${name}" can fail`, () => {
    for (const sources of BREACHES[name]) {
      assert.notDeepEqual(rule(madeUp(sources)), [], JSON.stringify(sources));
    }
  });
}

test("the rules see the project's own modules", () => {
  assert(project.some(({ path, denoMembers }) => path.startsWith("ffi/") && denoMembers.includes("dlopen")));
  assert(project.some(({ path, imports }) => path.startsWith("tests/") && imports.includes("node:test")));
});

test("the rules allow comments and what the design permits", () => {
  const modules = madeUp({
    "appliance/ui/osd/a.ts": 'import "./pages/a.ts"; import "../../base/a.ts"; import "../../../ffi/a.ts";',
    "appliance/base/a.ts": 'import "../../pipeline/decode/a.ts"; // Not libavformat, nor Deno.dlopen.',
    "pipeline/decode/a.ts": 'import "../../ffi/a.ts"; let frame: Deno.PointerValue;',
    "pipeline/playback/a.ts": 'import "../transport/a.ts"; import "../base/errors.ts"; /* Deno.open */',
    "ffi/a.ts": 'import "./layouts/a.ts"; Deno.dlopen("libdrm.so.2", {});',
    "tools/a.ts": 'new Deno.Command("ffmpeg");',
  });
  assert.deepEqual(Object.values(RULES).flatMap((rule) => rule(modules)), []);
});
