import { LibraryError } from "./errors.ts";
import C from "./layouts/c_6.json" with { type: "json" };
import { cString } from "./memory.ts";

/** Runs `make` on the first call only, so that importing a module opens no library. */
export function lazy<T>(make: () => T): () => T {
  let made: T | undefined;
  return (): T => made ??= make();
}

const linker = lazy(() =>
  // const char *file, int mode
  Deno.dlopen("libc.so.6", { dlopen: { parameters: ["buffer", "i32"], result: "pointer" } }).symbols
);

/**
 * Deno unloads a library when its worker ends, although other threads, or their destructors, may still run its
 * code. A handle that is never closed prevents that.
 */
function keepLoaded(soname: string): void {
  linker().dlopen(cString(soname), C.RTLD_LAZY);
}

/**
 * Opens a library for the life of the process.
 *
 * @throws {LibraryError} naming `debianPackage`, if it cannot be loaded.
 */
export function openLibrary<const Symbols extends Deno.ForeignLibraryInterface>(
  soname: string,
  debianPackage: string,
  symbols: Symbols,
): Deno.DynamicLibrary<Symbols>["symbols"] {
  try {
    const library = Deno.dlopen(soname, symbols);
    keepLoaded(soname);
    return library.symbols;
  } catch (cause) {
    if (cause instanceof Deno.errors.NotCapable) {
      throw new LibraryError(`Cannot load ${soname} without Deno's permission: run with --allow-ffi`, {
        cause,
      });
    }
    const reason = (cause as Error).message.split("\n")[0].replace(/^Could not open library: /, "");
    throw new LibraryError(
      `Cannot load ${soname} (${reason}): install it with "apt install ${debianPackage}"`,
      {
        cause,
      },
    );
  }
}

/** Whether the dynamic linker can load `soname`. It stays loaded, as the caller is about to use it. */
export function canLoad(soname: string): boolean {
  try {
    Deno.dlopen(soname, {});
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return false;
  }
}
