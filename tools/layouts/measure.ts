// Asks the C compiler for offsets and constants.

export interface WantedLibrary {
  name: string;
  headers: string[];
  /** The package that pkg-config knows the headers by, where they need an include path. */
  pkgConfig?: string;
  /** A C expression for the major version, or the soname's number where the headers have none. */
  major: string;
  /** For each struct, its fields as `name:bytes`. The generator fails if a field has another size. */
  structs?: Record<string, string>;
  /** Macros and enum members, separated by white space. */
  constants?: string;
  /** C text that defines further constants. */
  definitions?: string;
}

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

async function run(command: string, args: string[], env: Record<string, string> = {}): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(command, { args, env }).output();
  if (!success) throw new Error(`${command} failed:\n${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout);
}

/** Where the headers come from, and for which processor. The default is the installed ones, for this one. */
export interface Toolchain {
  compiler?: string;
  flags?: string[];
  pkgConfigEnv?: Record<string, string>;
  /** Runs what the compiler makes. */
  emulator?: string;
}

export async function measure(library: WantedLibrary, toolchain: Toolchain = {}): Promise<Measured> {
  const { compiler = "cc", flags = [], pkgConfigEnv, emulator = "env" } = toolchain;
  const folder = await Deno.makeTempDir({ prefix: "yagi-layouts-" });
  try {
    await Deno.writeTextFile(`${folder}/measure.c`, program(library));
    await run(compiler, [
      ...flags,
      ...words(await run("pkg-config", ["--cflags", library.pkgConfig ?? "libdrm"], pkgConfigEnv)),
      "-o",
      `${folder}/measure`,
      `${folder}/measure.c`,
    ]);
    const values: Measured["layout"] = {};
    for (const line of (await run(emulator, [`${folder}/measure`])).trim().split("\n")) {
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
