import { Log } from "../../appliance/app/kiosk/log.ts";
import { assert, test } from "../support/test.ts";

test("repeats and floods are left out, counted, and let through again later", () => {
  const lines = [];
  let nowMs = 0;
  const log = new Log((line) => lines.push(line), () => nowMs);
  for (let count = 0; count < 10; count++) log.add("warning", "again");
  assert.deepEqual(lines, ["again", "again", "again"]);
  for (let count = 0; count < 1000; count++) log.add("info", `line ${count}`);
  assert.equal(lines.length, 100);
  nowMs = 600_000;
  log.add("warning", "again");
  assert.deepEqual(lines.slice(100), ["910 more messages were left out", "again"]);
});
