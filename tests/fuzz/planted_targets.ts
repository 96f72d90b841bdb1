// One fault of each kind that the fuzzer must notice.
import { YagiError } from "../../pipeline/base/errors.ts";

const CHECKS = {
  sound() {},
  refusing: () => Promise.reject(new YagiError("failed", "Bad input: mend it")),
  throwing: () => null.length,
  spinning() {
    while (true);
  },
  hoarding() {
    const hoard = [];
    while (hoard.length < 300) hoard.push(new Uint8Array(2 ** 20).fill(1));
    return new Promise((resolve) => setTimeout(() => resolve(hoard), 60_000));
  },
  crashing: () => Deno.exit(3),
  after() {},
};

export default () =>
  Object.fromEntries(Object.entries(CHECKS).map(([name, check]) => [name, { share: 1, make() {}, check }]));
