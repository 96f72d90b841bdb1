import { runNow } from "../../appliance/base/steps.ts";
import { likelyChannels } from "../../appliance/viewer/likely_channels.ts";
import { SYNTAX } from "../../appliance/ui/socket/line_syntax.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { listed, m3u, settingsIn, startLists } from "./list_server.ts";
import { startOsdWithCore } from "./osd_with_core.ts";

const vdr = (name, id, { video = 101, ca = 0 } = {}) =>
  `${name}:11493:hC23M5O35S1:S19.2E:22000:${video}:102:0:${ca}:${id}:1:1019:0\n`;
const LIST = `:News\n${vdr("Alpha", 1)}${vdr("Pay", 2, { ca: 1702 })}${vdr("Beta", 3)}:Music\n` +
  `${vdr("Cello", 4, { video: 0 })}${vdr("Delta", 5)}${vdr("Alpine", 6)}`;

async function startHome(list = LIST) {
  const folder = scratchFolder();
  Deno.writeTextFileSync(`${folder.path}/channels.conf`, list);
  await using owned = new AsyncDisposableStack();
  owned.use(folder);
  const ui = owned.use(await startOsdWithCore(await settingsIn(folder.path)));
  const names = async (id) =>
    (await ui.run("channels", { in: id })).channels.map(({ name }) => name).join(" ");
  const { core, osd, run, press, watched } = ui;
  return Object.assign(owned.move(), { core, osd, run, press, watched, names, path: folder.path });
}

test("each group has the channels that its count says, without hidden and scrambled ones", async () => {
  await using home = await startHome();
  await home.run("hide", { channel: 5 });
  await home.run("favourite", { channel: 5 });
  await home.run("favourite", { channel: 3 });
  const found = {};
  for (const { id, channels } of (await home.run("groups")).groups) {
    found[id] = await home.names(id);
    assert.equal(found[id].split(" ").filter(Boolean).length, channels, id);
  }
  assert.deepEqual(found, {
    "all": "Alpha Beta Cello Alpine",
    "favourites": "Beta",
    "television": "Alpha Beta Alpine",
    "radio": "Cello",
    "new": "",
    "scrambled": "Pay",
    "hidden": "Delta",
    "list:News": "Alpha Beta",
    "list:Music": "Cello Alpine",
  });
  assert.equal((await home.run("channels", { scrambled: false })).total, 5);
});

test("semicolons put a channel in several groups", async () => {
  await using home = await startHome(
    m3u(['A||group-title="News; Kids"', 'B||group-title="Kids;;Kids"', "C"]),
  );
  assert.deepEqual([await home.names("list:News"), await home.names("list:Kids")], ["A", "A B"]);
});

test("up, down and pre-tuning stay in the chosen group, also after a restart", async () => {
  await using home = await startHome();
  const group = async (line) => home.run("group", await SYNTAX.group.parse(line));
  for (const line of ["create Mine", "add mine = 1", "add Mine = Delta", "add Mine = 6", "choose Mine"]) {
    await group(line);
  }
  await group("rename Mine = Ours");
  await assert.rejects(group("create ours"), /already/);
  await assert.rejects(group("delete News"), /not a group of your own/);
  await assert.rejects(group("choose Nothing"), /no group/);

  const { lineup } = await startLists(home.path);
  const around = (lineup, number) => likelyChannels(lineup, lineup.byNumber(number)).map(({ name }) => name);
  assert.equal(runNow(lineup.chosen()).id, "own:Ours");
  assert.deepEqual(around(lineup, 1), ["Delta", "Alpine"]);
  // From a channel that was reached by its number.
  assert.deepEqual(around(lineup, 3), ["Delta", "Alpha"]);
  for (const line of ["choose radio", "choose favourites"]) await group(line);
  assert.deepEqual(around(home.core.lists.lineup, 1), ["Beta", "Alpine"], "an empty group traps nobody");
});

test("arrows, OK and back alone favour, hide, move, renumber and group channels", async () => {
  await using home = await startHome();
  const { press, osd, core } = home;
  await press("ok ok right ok");
  assert.equal(osd.status.page, "Channels");
  await press("down right down down ok");
  assert.deepEqual([await home.names("favourites"), await home.names("hidden"), osd.status.selected], [
    "Alpha",
    "Beta",
    "Cello",
  ]);

  await press("right down down down ok down back");
  assert.equal(listed(core.lists), "1 Alpha*, 2 Pay, 3 Beta, 4 Cello, 5 Delta, 6 Alpine");
  await press("right down down down ok down down ok");
  assert.equal(osd.status.selected, "Cello");
  await press("right down down down down ok ok ok down right ok");
  assert.equal(listed(core.lists), "1 Alpha*, 2 Pay, 3 Beta, 4 Delta, 5 Alpine, 11 Cello");

  // A group called "Ab", of the channels with "al" in their names.
  await press("left up ok ok right ok up left ok");
  assert.equal(osd.status.page, "Pick channels for Ab");
  await press("left ok down right right right ok left left left left ok down ok");
  assert.deepEqual([osd.status.typed, await home.names("own:Ab")], ["al", "Alpha Alpine"]);
  await press("left ok");
  assert.equal(osd.status.typed, "i", "a letter after a pick begins another name");
  await press("back down down down ok down ok");
  assert.deepEqual(home.watched, [5]);

  await core.lists.changeMarks(() => {});
  await press("guide down");
  assert.equal(osd.status.selected, "Alpine");
  await press("down");
  assert.equal(osd.status.selected, "Alpha");
  osd.closePages();
  await press("list left right up ok down ok");
  await core.lists.changeMarks(() => {});
  const { groups, chosen } = await home.run("groups");
  assert.deepEqual([osd.status.page, chosen, groups.some(({ kind }) => kind === "own")], [
    "Groups",
    "all",
    false,
  ]);
});
