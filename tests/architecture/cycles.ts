/** The shortest chain of imports that leads from `start` back to it, if there is one. */
function cycleThrough(start, importsByPath) {
  const chains = new Map([[start, [start]]]);
  // A breadth-first search: iterating a Map also visits the entries that are added meanwhile.
  for (const [path, chain] of chains) {
    for (const target of importsByPath.get(path) ?? []) {
      if (target === start) return [...chain, start];
      if (!chains.has(target)) chains.set(target, [...chain, target]);
    }
  }
}

/** Cycles, each as "a → b → a". Every file that is on a cycle appears in at least one. */
export function importCycles(modules) {
  const importsByPath = new Map(modules.map(({ path, imports }) => [path, imports]));
  const reported = new Set();
  const cycles = [];
  for (const { path } of modules) {
    if (reported.has(path)) continue;
    const cycle = cycleThrough(path, importsByPath);
    if (!cycle) continue;
    for (const member of cycle) reported.add(member);
    cycles.push(cycle.join(" → "));
  }
  return cycles;
}
