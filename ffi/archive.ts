// libarchive, for reading xz, bzip2 and zip.
import { lazy, openLibrary } from "./library.ts";
import { readCString } from "./memory.ts";

const ARCHIVE_EOF = 1;
/** Results below this are failures. */
const ARCHIVE_WARN = -20;
const CHUNK_BYTES = 65_536;

const onArchive = { parameters: ["pointer"], result: "i32" } as const; // struct archive *
const library = lazy(() =>
  openLibrary("libarchive.so.13", "libarchive13", {
    archive_read_new: { parameters: [], result: "pointer" },
    archive_read_support_filter_xz: onArchive,
    archive_read_support_filter_bzip2: onArchive,
    archive_read_support_format_zip: onArchive,
    archive_read_support_format_tar: onArchive,
    archive_read_support_format_raw: onArchive,
    // struct archive *, const void *buff, size_t size
    archive_read_open_memory: { parameters: ["pointer", "buffer", "usize"], result: "i32" },
    // struct archive *, struct archive_entry **
    archive_read_next_header: { parameters: ["pointer", "buffer"], result: "i32" },
    // struct archive *, void *buff, size_t size
    archive_read_data: { parameters: ["pointer", "buffer", "usize"], result: "isize" },
    archive_entry_pathname: { parameters: ["pointer"], result: "pointer" },
    archive_error_string: { parameters: ["pointer"], result: "pointer" },
    archive_read_free: onArchive,
  })
);

/** The bytes that libarchive is reading, which must not be collected until it has finished. */
const inUse = new Set<Uint8Array>();

export interface ArchiveMember {
  /** "data" for a file that is only compressed. */
  name: string;
  /** Ends early once the next member has been asked for. */
  content: Iterable<Uint8Array>;
}

/** @throws {LibraryError} if libarchive is missing, and {Error} with its reason if `packed` is damaged. */
export function* archiveMembers(packed: Uint8Array): Generator<ArchiveMember> {
  const c = library();
  const archive = c.archive_read_new();
  if (!archive) throw new Error("there is no memory to unpack it");
  const failure = (): Error => {
    const reason = c.archive_error_string(archive);
    return new Error(`it cannot be unpacked${reason ? `: ${readCString(reason).trim()}` : ""}`);
  };
  let current: object | null = null;
  function* contentOf(member: object): Generator<Uint8Array> {
    while (current === member) {
      const chunk = new Uint8Array(CHUNK_BYTES);
      const count = Number(c.archive_read_data(archive, chunk, BigInt(chunk.length)));
      if (count < 0) throw failure();
      if (count === 0) return;
      yield chunk.subarray(0, count);
    }
  }
  inUse.add(packed);
  try {
    c.archive_read_support_filter_xz(archive);
    c.archive_read_support_filter_bzip2(archive);
    c.archive_read_support_format_zip(archive);
    c.archive_read_support_format_tar(archive);
    c.archive_read_support_format_raw(archive);
    if (c.archive_read_open_memory(archive, packed, BigInt(packed.length)) < ARCHIVE_WARN) throw failure();
    const entry = new BigUint64Array(1);
    while (true) {
      const result = c.archive_read_next_header(archive, entry);
      if (result === ARCHIVE_EOF) return;
      if (result < ARCHIVE_WARN) throw failure();
      const name = c.archive_entry_pathname(Deno.UnsafePointer.create(entry[0]));
      current = {};
      yield { name: name ? readCString(name) : "", content: contentOf(current) };
    }
  } finally {
    current = null;
    c.archive_read_free(archive);
    inUse.delete(packed);
  }
}
