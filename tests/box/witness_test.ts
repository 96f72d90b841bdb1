// The rig's own judge must be able to find fault.
import { inBox, witnessReports } from "../support/box.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

test("the witness describes an imported buffer, and notices when it is drawn into on screen", async () => {
  using folder = scratchFolder();
  const script = `${Deno.execPath()} run -A --no-check ${ROOT}/tests/output/overwriter_in_box.ts`;
  const [still, drawn] = witnessReports(await inBox(folder.path, script, { box: "pi4", seconds: 40 }));
  assert.deepEqual(still.planes, [
    { type: "primary", format: "NV12", source: "640x360", destination: "1920x1080", imported: true },
  ]);
  assert.deepEqual([still.mode, still.last_number, still.overwritten], ["1920x1080@50", 1, 0]);
  assert.ok(drawn.overwritten > 0, JSON.stringify(drawn));
});
