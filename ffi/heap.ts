// Keeps resident memory close to what is in use.
import C from "./layouts/c_6.json" with { type: "json" };
import { lazy, openLibrary } from "./library.ts";
import { addressOfBytes, pointerTo } from "./memory.ts";

const SYMBOLS = {
  mallopt: { parameters: ["i32", "i32"], result: "i32" }, // int param, int value
  malloc_trim: { parameters: ["usize"], result: "i32" }, // size_t pad
  madvise: { parameters: ["pointer", "usize", "i32"], result: "i32" }, // void *addr, size_t length, int advice
  getpagesize: { parameters: [], result: "i32" },
} as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));

/** Above a picture of 1080 lines, and below the luma plane of a larger one. */
const OWN_MAPPING_BYTES = 4 * 2 ** 20;
/** Room for all the pictures of a deinterlacer. */
const SPARE_HEAP_BYTES = { playing: 64 * 2 ** 20, idle: 2 * 2 ** 20 };

/**
 * Makes malloc keep freed pictures for reuse. Each channel change and skip frees the deinterlacer's pictures, and
 * faulting in fresh pages is slow.
 */
export function keepFreedPictures(keep: boolean): void {
  libc().mallopt(C.M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
  libc().mallopt(C.M_TRIM_THRESHOLD, keep ? SPARE_HEAP_BYTES.playing : SPARE_HEAP_BYTES.idle);
}

/** Hands freed heap back to the kernel. */
export function releaseFreedMemory(): void {
  libc().malloc_trim(0n);
}

/** Hands the pages of `bytes` back now, without waiting for the garbage collector. Their content is lost. */
export function discardContent(bytes: Uint8Array): void {
  const pageBytes = libc().getpagesize();
  const address = addressOfBytes(bytes);
  const start = Math.ceil(address / pageBytes) * pageBytes;
  const end = Math.floor((address + bytes.length) / pageBytes) * pageBytes;
  if (end > start) libc().madvise(pointerTo(start), BigInt(end - start), C.MADV_DONTNEED);
}
