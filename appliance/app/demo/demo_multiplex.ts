/** The built-in multiplex, made by tools/make_demo.ts: service 1 is "Yagi One" and 2 is "Yagi Radio". */
export function demoMultiplex(): Promise<Uint8Array> {
  // Both forms of the executable keep the file beside this module: see tools/executable/program.ts.
  return Deno.readFile(new URL("./demo.m2t", import.meta.url));
}
