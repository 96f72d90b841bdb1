// For a child process that was started with --v8-flags=--expose-gc.
const { mallinfo2 } = Deno.dlopen("libc.so.6", {
  mallinfo2: { parameters: [], result: { struct: Array(10).fill("usize") } },
}).symbols;

async function usedBytesAfter(round, rounds) {
  for (let count = 0; count < rounds; count++) round();
  // FFI callbacks and buffers are given back from the event loop.
  await new Promise((resolve) => setTimeout(resolve));
  gc({ type: "major", execution: "sync", flavor: "last-resort" });
  const { 4: mappedBytes, 7: allocatedBytes } = new BigUint64Array(mallinfo2().buffer);
  return Number(mappedBytes + allocatedBytes);
}

/** By how many bytes the C heap grows for each call of `round`. */
export async function heapGrowthBytes(round, rounds) {
  // The compiler's own memory comes and goes, but a leak shows in every span.
  const used = [];
  for (let span = 0; span < 4; span++) used.push(await usedBytesAfter(round, rounds));
  return Math.min(...used.slice(1).map((bytes, index) => bytes - used[index])) / rounds;
}
