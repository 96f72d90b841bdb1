import { Errno, systemError } from "../../ffi/libc.ts";
import { PidFilter } from "../../pipeline/tuner/dvb/pid_filter.ts";
import { assert, test } from "../support/test.ts";

for (const name of ["EBUSY", "EMFILE"]) {
  test(`a PID filter that is full with ${name} keeps the most needed PIDs, and makes room for a subscriber`, async () => {
    const held = new Set();
    const open = (_path, pid) => {
      if (held.size === 3) return Promise.reject(systemError("open", Errno[name]));
      held.add(pid);
      return Promise.resolve({ [Symbol.asyncDispose]: () => held.delete(pid) });
    };
    const filter = new PidFilter("demux", open);
    await filter.ask(() => [1, 2, 3, 4]);
    assert.deepEqual(held, new Set([1, 2, 3]));
    await filter.ask(() => [4, 1, 2, 3]);
    assert.deepEqual(held, new Set([4, 1, 2]));
    await filter.withRoom(() => open("demux", 0x2000));
    assert.deepEqual(held, new Set([4, 1, 0x2000]));
    await filter.ask(() => []);
    assert.deepEqual(held, new Set([0x2000]));
  });
}
