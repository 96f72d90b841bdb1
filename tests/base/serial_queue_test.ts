import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import { assert, test } from "../support/test.ts";

test("tasks run in order, one at a time, and a failure reaches only its own caller", async () => {
  const queue = new SerialQueue();
  const first = Promise.withResolvers();
  const begun = [];
  const failing = queue.run(() => (begun.push(1), first.promise));
  const second = queue.run(() => begun.push(2));
  const idle = queue.idle().then(() => begun.push("idle"));
  await new Promise((resolve) => setImmediate(resolve));
  assert.deepEqual(begun, [1]);
  first.reject(new RangeError());
  await assert.rejects(failing, RangeError);
  assert.equal(await second, 2);
  await idle;
  assert.deepEqual(begun, [1, 2, "idle"]);
});
