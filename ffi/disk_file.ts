import C from "./layouts/c_6.json" with { type: "json" };
import { Descriptor } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";

const SYMBOLS = {
  // int fd, int mode, off_t offset, off_t len
  fallocate: { parameters: ["i32", "i32", "i64", "i64"], result: "i32", nonblocking: true },
  // int fd, const void *buf, size_t count, off_t offset; the result fits 32 bits here
  pwrite: { parameters: ["i32", "buffer", "usize", "i64"], result: "i32", nonblocking: true },
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));

/** Punches a hole over the first `byteCount` bytes, which then read as zeros. False if unsupported. */
export async function punchHole(path: string, byteCount: number): Promise<boolean> {
  using file = Descriptor.open(path, "read-write");
  const mode = C.FALLOC_FL_PUNCH_HOLE | C.FALLOC_FL_KEEP_SIZE;
  return await libc().fallocate(file.fd, mode, 0n, BigInt(byteCount)) === 0;
}

/** Writes on another thread, without the copy that Deno would make. Returns the count, or -1 (errno is lost). */
export function writeInPlace(fd: number, bytes: Uint8Array, offset: number): Promise<number> {
  return libc().pwrite(fd, bytes as Uint8Array<ArrayBuffer>, BigInt(bytes.length), BigInt(offset));
}
