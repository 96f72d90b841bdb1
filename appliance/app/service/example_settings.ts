/** Every setting, commented out, with what it does. */
export function exampleSettings(): Promise<string> {
  return Deno.readTextFile(new URL("./yagi.toml", import.meta.url));
}
