// Most of the code and tables that a start reads, such as the relocations of 160 libraries, are never read again.
import { discardPages, pageSizeBytes } from "./heap.ts";
import C from "./layouts/c_6.json" with { type: "json" };
import { Descriptor } from "./libc.ts";
import { lazy, openLibrary } from "./library.ts";
import { Struct } from "./memory.ts";

const SYMBOLS = {
  // int (*callback)(struct dl_phdr_info *info, size_t size, void *data), void *data
  dl_iterate_phdr: { parameters: ["function", "pointer"], result: "i32" },
  // int fd, void *buf, size_t count, off_t offset; the result fits 32 bits here
  pread: { parameters: ["i32", "buffer", "usize", "i64"], result: "i32" },
} as const;
const CALLBACK = { parameters: ["pointer", "usize", "pointer"], result: "i32" } as const;

const libc = lazy(() => openLibrary("libc.so.6", "libc6", SYMBOLS));

const { dl_phdr_info: INFO, Elf64_Phdr: HEADER } = C;
/** A smaller segment is not worth two system calls. */
const MIN_SEGMENT_BYTES = 48 * 1024;
/** The last byte of an entry of /proc/self/pagemap: see the kernel's admin-guide/mm/pagemap. */
const [PRESENT, SWAPPED, OF_FILE] = [0x80, 0x40, 0x20];
const ENTRY_BYTES = 8;

/** Text relocations, a debugger and some graphics drivers write even to a read-only segment. */
function isUnchanged(pageMap: Descriptor, address: number, sizeBytes: number): boolean {
  const firstPage = Math.floor(address / pageSizeBytes());
  const entries = new Uint8Array(
    (Math.ceil((address + sizeBytes) / pageSizeBytes()) - firstPage) * ENTRY_BYTES,
  );
  const readBytes = libc().pread(
    pageMap.fd,
    entries,
    BigInt(entries.length),
    BigInt(firstPage * ENTRY_BYTES),
  );
  for (let at = ENTRY_BYTES - 1; at < entries.length; at += ENTRY_BYTES) {
    if (entries[at] & (PRESENT | SWAPPED) && !(entries[at] & OF_FILE)) return false;
  }
  return readBytes === entries.length;
}

function releaseObject(info: Struct, pageMap: Descriptor): void {
  const headers = Struct.at(info.pointerAt(INFO.dlpi_phdr), info.u16(INFO.dlpi_phnum) * HEADER.sizeof);
  for (let at = 0; at < headers.view.byteLength; at += HEADER.sizeof) {
    if (headers.u32(at + HEADER.p_type) !== C.PT_LOAD || headers.u32(at + HEADER.p_flags) & C.PF_W) continue;
    const address = info.i64(INFO.dlpi_addr) + headers.i64(at + HEADER.p_vaddr);
    const sizeBytes = headers.i64(at + HEADER.p_filesz);
    if (sizeBytes >= MIN_SEGMENT_BYTES && isUnchanged(pageMap, address, sizeBytes)) {
      discardPages(address, sizeBytes);
    }
  }
}

function openPageMap(): Descriptor | null {
  try {
    return Descriptor.open("/proc/self/pagemap", "read");
  } catch {
    return null;
  }
}

/**
 * Takes the read-only pages of the executable and its libraries out of this process. They stay in the page cache, from
 * which those that are still used come back, and the kernel can drop the rest first. It does nothing on a kernel
 * without a page map.
 *
 * @param skippedObjects How many to leave, in the order of loading: what an earlier call returned.
 */
export function releaseProgramPages(skippedObjects: number = 0): number {
  using pageMap = openPageMap();
  if (!pageMap) return 0;
  let objects = 0;
  // While it runs, the linker neither adds nor removes an object.
  const visit = new Deno.UnsafeCallback(CALLBACK, (info) => {
    if (objects++ >= skippedObjects) releaseObject(Struct.at(info, INFO.sizeof), pageMap);
    return 0;
  });
  try {
    libc().dl_iterate_phdr(visit.pointer, null);
  } finally {
    visit.close();
  }
  return objects;
}
