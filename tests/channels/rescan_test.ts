import { runNow } from "../../appliance/base/steps.ts";
import { LineupService } from "../../appliance/channels/lists/lineup_service.ts";
import { createGroup, setMember } from "../../appliance/channels/lists/own_groups.ts";
import { formatChannels } from "../../appliance/channels/write_channels.ts";
import { adoptScan, scanDestination } from "../../appliance/core/adopt_scan.ts";
import { findReferenced } from "../../appliance/timers/channel_reference.ts";
import { timerFor } from "../../appliance/timers/timer.ts";
import { TimerStore } from "../../appliance/timers/timer_store.ts";
import { startSatipServer } from "../satip/server.ts";
import { multiplexBytes, nit, terrestrial } from "../scan/network.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { listed, settingsIn } from "./list_server.ts";

/** Each is [name, service id, MHz]. A multiplex's id is its frequency. */
const services = (...found) =>
  found.map(([name, serviceId, megahertz = 474], at) => ({
    ...{ number: at + 1, name, serviceId, networkId: 8468, transportStreamId: megahertz },
    tuning: { system: "DVBT", frequencyHz: megahertz * 1e6, bandwidthHz: 8e6 },
  }));
const namesOf = (channels) => channels.map(({ name }) => name);

async function scan(settings, channels, complete = true) {
  const adopted = await adoptScan(settings, await scanDestination(settings), { channels, complete }, "dvbv5");
  return { ...adopted, lists: LineupService.of(settings) };
}

test("a rescan keeps marks, groups, numbers and timers, and says what is new or gone", async () => {
  using folder = scratchFolder();
  // Each scan is another process's.
  const rescan = async (...found) => scan(await settingsIn(folder.path), services(...found));
  const first = await rescan(["One", 1], ["Two", 2], ["Three", 3], ["Four", 4]);
  assert.equal(first.changes, undefined);
  const [one, two, three, four] = first.lists.lineup;
  for (const { id } of [two, four]) await first.lists.mark(id, "favourites", true);
  await first.lists.mark(three.id, "hidden", true);
  await first.lists.move(one.id, 50);
  await first.lists.changeMarks((
    user,
  ) => (createGroup(user, "Mine"), setMember(user, "own:Mine", two.id, true)));
  const timers = new TimerStore(folder.path, assert.fail);
  for (const channel of [two, four]) {
    await timers.insert(timerFor({ kind: "series", channel, title: "News" }, 0, { timeZoneAt: () => "UTC" }));
  }

  const { changes, lists } = await rescan(["Five", 5], ["Drei", 3], ["Zwei", 2, 522], ["One", 1, 522]);
  assert.deepEqual([namesOf(changes.added), namesOf(changes.gone)], [["Five"], ["Four"]]);
  assert.deepEqual(changes.timers, [{ id: 2, title: "News", channel: "Four" }]);
  assert.equal(listed(lists), "1 Five, 2 Drei, 3 Zwei*, 50 One");
  const inGroup = (id) => namesOf(runNow(lists.lineup.select({ in: id }, 0, 9)).channels);
  assert.deepEqual(["own:Mine", "hidden", "new"].map(inGroup), [["Zwei"], ["Drei"], ["Five"]]);
  assert.equal(findReferenced((await timers.read())[0].channel, lists.lineup).name, "Zwei");

  const back = await rescan(["Vier", 4, 602], ["Zwei", 2, 522]);
  assert.equal(listed(back.lists), "1 Vier*, 2 Zwei*");
  assert.equal(findReferenced((await timers.read())[1].channel, back.lists.lineup).name, "Vier");
});

test("a list that the user wrote or edited is never rewritten", async () => {
  const text = `# Mine\n${formatChannels(services(["My One", 1]), "dvbv5").text}`;
  const found = services(["One", 1], ["Two", 2]);
  for (const [channelsNamed, expected] of [[false, "1 One*, 2 Two"], [true, "1 My One*, 1002 Two"]]) {
    using folder = scratchFolder();
    const path = `${folder.path}/own.conf`;
    const settings = await settingsIn(folder.path, { channels: path, channelsNamed });
    assert.equal((await scan(settings, found.slice(0, 1))).saved.path, path);
    Deno.writeTextFileSync(path, text);
    const lists = LineupService.of(settings);
    await lists.mark((await lists.load()).at(0).id, "favourites", true);

    const partial = await scan(settings, found, false);
    assert.deepEqual([partial.isNewList, partial.saved.path, listed(lists)], [
      false,
      `${path}.partial`,
      "1 My One*",
    ]);
    assert.deepEqual(namesOf((await scan(settings, found)).changes.added), ["Two"]);
    assert.deepEqual((await scan(settings, found)).changes.added, []);
    assert.equal(listed(lists), expected);
    assert.equal(Deno.readTextFileSync(path), text);
  }
});

test("yagi scan spares the user's channels.conf unless -o names it, and reports the changes", async () => {
  using folder = scratchFolder();
  const multiplexes = { 474: multiplexBytes(1, [[1, "One"], [2, "Two"]], nit([[1, terrestrial(474e6)]])) };
  await using server = await startSatipServer({ multiplexes });
  const own = `${folder.path}/channels.conf`;
  const { text } = formatChannels(services(["One", 1], ["Old", 9]), "dvbv5");
  Deno.writeTextFileSync(own, text);
  Deno.utimeSync(own, 1, 1);
  const env = { CONFIGURATION_DIRECTORY: folder.path, STATE_DIRECTORY: `${folder.path}/state` };
  const scanArgs = ["scan", own, "--network-tuner", server.address];
  const { code, stdout, stderr } = await yagi([...scanArgs, "--json"], { env });
  assert.equal(code, 0, stderr);
  assert.match(stderr, /left as it is.*New: Two\nGone: Old\n/s);
  const { output, changes } = JSON.parse(stdout);
  assert.deepEqual([output, namesOf(changes.added), namesOf(changes.gone)], [
    `${folder.path}/state/channels.conf`,
    ["Two"],
    ["Old"],
  ]);
  assert.equal(Deno.readTextFileSync(own), text);
  assert.match((await yagi(["channels"], { env })).stdout, /Two/);

  await yagi([...scanArgs, "-o", own], { env });
  assert.match(Deno.readTextFileSync(own), /Two/);
  assert.equal(Deno.readTextFileSync(`${own}.old`), text);
});
