// Asks the C compiler for offsets and constants.
import type { WantedLibrary } from "./wanted.ts";

export interface Measured {
  major: number;
  layout: Record<string, number | Record<string, number>>;
}

function words(text = ""): string[] {
  return text.split(/\s+/).filter(Boolean);
}

function printing(key: string, expression: string): string {
  return `printf("${key} %lld\\n", (long long)(${expression}));`;
}

function structStatements(type: string, fields: string): string[] {
  const key = type.replace("struct ", "");
  return [
    printing(`${key}.sizeof`, `sizeof(${type})`),
    ...words(fields).flatMap((field) => {
      const [name, bytes] = field.split(":");
      return [
        `_Static_assert(sizeof(((${type} *)0)->${name}) == ${bytes}, "${key}.${name} is not ${bytes} bytes");`,
        printing(`${key}.${name}`, `offsetof(${type}, ${name})`),
      ];
    }),
  ];
}

function program(library: WantedLibrary): string {
  return [
    "#define _GNU_SOURCE",
    ...["stddef.h", "stdio.h", ...library.headers].map((header) => `#include <${header}>`),
    library.definitions ?? "",
    "int main(void) {",
    printing("major", library.major),
    ...Object.entries(library.structs ?? {}).flatMap(([type, fields]) => structStatements(type, fields)),
    ...words(library.constants).map((name) => printing(name, name)),
    "}",
  ].join("\n");
}

async function run(command: string, args: string[]): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(command, { args }).output();
  if (!success) throw new Error(`${command} failed:\n${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout);
}

/** Compiles against the installed headers, or those in `includeFolders` where they have them. */
export async function measure(library: WantedLibrary, includeFolders: string[] = []): Promise<Measured> {
  const folder = await Deno.makeTempDir({ prefix: "yagi-layouts-" });
  try {
    await Deno.writeTextFile(`${folder}/measure.c`, program(library));
    await run("cc", [
      ...includeFolders.map((include) => `-I${include}`),
      ...words(await run("pkg-config", ["--cflags", library.pkgConfig ?? "libdrm"])),
      "-o",
      `${folder}/measure`,
      `${folder}/measure.c`,
    ]);
    const values: Measured["layout"] = {};
    for (const line of (await run(`${folder}/measure`, [])).trim().split("\n")) {
      const [key, value] = line.split(" ");
      const [name, field] = key.split(".");
      if (field) ((values[name] ??= {}) as Record<string, number>)[field] = Number(value);
      else values[name] = Number(value);
    }
    const { major, ...layout } = values;
    return { major: major as number, layout };
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
