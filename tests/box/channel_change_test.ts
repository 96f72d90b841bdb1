// Changes of channel from the store. Their speed is for the benchmark; here the tuner's log tells what was tuned when.
import {
  assertMovesInSync,
  broadcast,
  broadcastCard,
  inBox,
  SOUND,
  testCard,
  witnessReports,
} from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, markRealTime, test } from "../support/test.ts";

const HELPERS = `set -e; trap 'cat log >&2' EXIT
  tuner() { echo $2 >/sys/module/airwave/parameters/$1; }
  has_tuned() { dmesg | grep -q "tune system.* frequency=$1"; }
  tunes() { echo tuned $(dmesg -c | grep -oP 'tune system.* frequency=\\K...'); }`;

async function threeChannels(folder) {
  await broadcastCard(folder, "576i");
  for (const megahertz of [506, 514]) {
    await broadcast(
      folder,
      `At ${megahertz}`,
      megahertz * 1e6,
      await testCard("576i"),
      "DELIVERY_SYSTEM = DVBT\nSERVICE_ID = 1",
    );
  }
}

test("the next channel is tuned ahead, and plays in sync from the store", async () => {
  markRealTime("counts pictures and measures lip sync just after a change");
  using folder = scratchFolder();
  await threeChannels(folder.path);
  const result = await inBox(
    folder.path,
    `${HELPERS}; yagi 1 ${SOUND} 2>log & playing log; wait_until has_tuned 506
    # The store fills at the pace of the broadcast.
    sleep 2.5; tunes
    # With the broadcast slowed to a tenth, only the store can fill the buffer in time.
    tuner drift_ppm -900000; timeout 3 bash -c "$(declare -f ctl); ctl channel +"; tuner drift_ppm 0; sleep 5; tunes
    ctl channel +; sleep 0.3; witness 3.1; ctl pause; ctl play; sleep 1; witness 2.1; ctl quit; wait $!`,
  );
  const [changed, shifted] = witnessReports(result);
  assert.deepEqual(result.stdout.match(/^tuned.*/gm), ["tuned 474 506", "tuned 514"]);
  assertMovesInSync(changed, "after the change", 3);
  assertMovesInSync(shifted, "from the timeshift", 2);
});

test("a recording wins a tuner that is only tuned ahead, also from another Yagi, and the setting turns it off", async () => {
  using folder = scratchFolder();
  await threeChannels(folder.path);
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `${HELPERS}; yagi 1 ${SOUND} 2>log & playing log; wait_until has_tuned 506; tunes
    yagi 3 --record other.ts --duration 1; tunes; ctl status; ctl quit; wait $!
    echo 'pretune = false' >yagi.toml; yagi 1 ${SOUND} --duration 2; tunes`,
  );
  assert.equal(code, 0, stderr);
  assert.deepEqual(stdout.match(/^tuned.*/gm), ["tuned 474 506", "tuned 514", "tuned 474"]);
  assert.match(stdout, /"state":"play","channel":{"number":1,/);
  assert.ok((await Deno.stat(`${folder.path}/other.ts`)).size > 300_000);
});
