import { monotonicUs } from "../../ffi/libc.ts";
import { StageEvent } from "../../pipeline/threads/stage_event.ts";
import { assert, test } from "../support/test.ts";

test("a wait ends at once after a notification that it has not seen, and otherwise lasts its time", () => {
  const event = new StageEvent(StageEvent.allocate());
  const { count } = event;
  event.notify();
  event.wait(count);
  const startUs = monotonicUs();
  event.wait(event.count, 5);
  assert.ok(monotonicUs() - startUs >= 4999);
  event.wait(event.count, -1);
});

test("two threads that wake each other by turns miss no notification, also when waits time out", async () => {
  const TURNS = 500;
  const play = `
    import { StageEvent } from "${import.meta.resolve("../../pipeline/threads/stage_event.ts")}";
    onmessage = ({ data: { memories, serves } }) => {
      const [own, other] = memories.map((memory) => new StageEvent(memory));
      for (let turn = 0; turn < ${TURNS}; turn++) {
        if (serves) other.notify();
        own.wait(turn, turn % 3 * 0.01);
        while (own.count === turn) own.wait(turn);
        if (!serves) other.notify();
      }
      postMessage(own.count);
      close();
    };`;
  const memories = [StageEvent.allocate(), StageEvent.allocate()];
  const counts = [memories, memories.toReversed()].map((memories, index) => {
    const worker = new Worker(`data:text/javascript,${encodeURIComponent(play)}`, { type: "module" });
    worker.postMessage({ memories, serves: index === 0 });
    return new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data));
  });
  assert.deepEqual(await Promise.all(counts), [TURNS, TURNS]);
});
