// Compares the FFmpeg functions that ffi/ declares with what a C++ compiler reads in the headers.
import { mustRun, ROOT, scratchFolder } from "../support/programs.ts";

const HEADERS = `libavcodec/avcodec.h libavfilter/avfilter.h libavfilter/buffersink.h libavfilter/buffersrc.h
  libavutil/cpu.h libavutil/hwcontext.h libavutil/opt.h libavutil/pixdesc.h libswresample/swresample.h
  libswscale/swscale.h libavformat/avformat.h libavutil/imgutils.h`.split(/\s+/);

/** What a call depends on: the class and the width of each value. */
const KINDS = { buffer: "pointer", i32: "int4", u32: "int4", i64: "int8", u64: "int8", usize: "int8" };

const DESCRIBE = `
  template <class T> std::string kind() {
    if constexpr (std::is_void_v<T>) return "void";
    else if constexpr (std::is_pointer_v<T>) return "pointer";
    else if constexpr (std::is_class_v<T>) return "struct" + std::to_string(sizeof(T));
    else return (std::is_floating_point_v<T> ? "float" : "int") + std::to_string(sizeof(T));
  }
  template <class Result, class... Parameters> void describe(std::string name, Result (*)(Parameters...)) {
    puts(((name + " " + kind<Result>() + ":") + ... + (" " + kind<Parameters>())).c_str());
  }`;

function kindsIn(text) {
  const types = [...text.matchAll(/"(\w+)"/g)].map(([, type]) => KINDS[type] ?? type);
  return text.includes("struct")
    ? [`struct${types.reduce((sum, type) => sum + Number(type.at(-1)), 0)}`]
    : types;
}

/** Lines such as "av_free void: pointer". */
export function declaredSignatures() {
  const folder = `${ROOT}/ffi/ffmpeg`;
  const source = [...Deno.readDirSync(folder)].map(({ name }) => Deno.readTextFileSync(`${folder}/${name}`))
    .join("");
  const declarations = [
    ...source.matchAll(/(\w+): \{\s*parameters: (\[[^\]]*\]),\s*result: ("\w+"|\{[^}]*\})/g),
  ];
  if (declarations.length !== source.match(/(?<!UnsafeCallback\(\s*\{ )\bparameters: \[/g).length) {
    throw new Error("A symbol in ffi/ffmpeg is declared in a form that this test cannot read");
  }
  return declarations.filter(([, name]) => /^(av|sw)/.test(name))
    .map(([, name, parameters, result]) => [name, `${kindsIn(result)}:`, ...kindsIn(parameters)].join(" "));
}

/** The same lines from the headers. A function that is not there fails the compiler. */
export async function realSignatures(declared, flags = []) {
  using folder = scratchFolder();
  const names = declared.map((line) => line.split(" ")[0]);
  const program = `#include <cstdio>\n#include <string>\n#include <type_traits>
    extern "C" {\n${HEADERS.map((header) => `#include <${header}>`).join("\n")}\n}
    ${DESCRIBE}
    int main() { ${names.map((name) => `describe("${name}", decltype(&${name})());`).join("\n")} }`;
  const args = [
    "-std=c++17",
    "-D__STDC_CONSTANT_MACROS",
    ...flags,
    "-o",
    `${folder.path}/describe`,
    "-xc++",
    "-",
  ];
  await mustRun("g++", args, { stdin: new TextEncoder().encode(program) });
  return (await mustRun(`${folder.path}/describe`, [])).stdout.trim().split("\n");
}
