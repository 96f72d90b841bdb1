import { mustRun } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

/** In a process of its own, as other tests would touch the pages again. */
const CHILD = `
  import { releaseProgramPages } from "${new URL("../../ffi/program_pages.ts", import.meta.url)}";
  const mappedKib = () => Number(/RssFile:\\s*(\\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]);
  const { mprotect, gnu_get_libc_release } = Deno.dlopen("libc.so.6", {
    mprotect: { parameters: ["u64", "usize", "i32"], result: "i32" },
    gnu_get_libc_release: { parameters: [], result: "pointer" },
  }).symbols;
  // Patches a constant text in a read-only segment, as some graphics drivers patch code.
  const text = gnu_get_libc_release();
  const pageBytes = BigInt(pageSizeBytes());
  const page = Deno.UnsafePointer.value(text) / pageBytes * pageBytes;
  const [READ_EXECUTE, WRITE] = [5, 2];
  mprotect(page, pageBytes, READ_EXECUTE | WRITE);
  new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(text, 1))[0] = "#".charCodeAt(0);
  mprotect(page, pageBytes, READ_EXECUTE);
  const beforeKib = mappedKib();
  releaseProgramPages();
  console.log(JSON.stringify([beforeKib - mappedKib(), Deno.UnsafePointerView.getCString(text)]));
  import { pageSizeBytes } from "${new URL("../../ffi/heap.ts", import.meta.url)}";
`;

test("the program's clean pages are given back, and a patched segment is kept", async () => {
  const { stdout } = await mustRun(Deno.execPath(), ["eval", CHILD]);
  const [releasedKib, patched] = JSON.parse(stdout);
  assert(releasedKib > 4096, `${releasedKib} KiB`);
  assert.match(patched, /^#/);
});
