import { SharedState } from "../../pipeline/threads/shared_state.ts";
import { assert, test } from "../support/test.ts";

const GROUPS = ["main", "ingest", "video", "display", "audio"];

test("each shared value has memory of its own, which another thread's view reads", () => {
  const writer = SharedState.create();
  const reader = new SharedState(writer.memory);
  const values = GROUPS.flatMap((group) =>
    Object.getOwnPropertyNames(writer[group]).map((name) => ({ group, name }))
  );
  assert.deepEqual([reader.main.gain, reader.ingest.startFromUs, reader.clock.isSet], [1, -Infinity, false]);
  values.forEach(({ group, name }, index) => writer[group][name] = index);
  writer.clock.set(1000, 0, 2);
  assert.deepEqual(values.map(({ group, name }) => reader[group][name]), [...values.keys()]);
  assert.equal(reader.clock.timeAtUs(1), 1002);
});

test("the compiler lets a thread write only its own group", async () => {
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["check", `${import.meta.dirname}/wrong_writers.ts`],
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
});
