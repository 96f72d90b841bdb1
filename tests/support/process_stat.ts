// What /proc says of a process or a thread.

const TICKS_PER_SECOND = 100;

/** `folder` is the process's or the thread's. `childSeconds` is the time of its children that have ended. */
export function readStat(folder) {
  const fields = Deno.readTextFileSync(`${folder}/stat`).split(") ").at(-1).split(" ").map(Number);
  return {
    parent: fields[1],
    cpuSeconds: (fields[11] + fields[12]) / TICKS_PER_SECOND,
    childSeconds: (fields[13] + fields[14]) / TICKS_PER_SECOND,
  };
}
