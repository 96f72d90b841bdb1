import { readLines, writeLine } from "../../appliance/base/lines.ts";
import { coreCommands } from "../../appliance/commands/core_commands.ts";
import { KEY_COMMANDS } from "../../appliance/commands/keys.ts";
import { command, CommandRegistry } from "../../appliance/commands/registry.ts";
import { SCHEMAS } from "../../appliance/commands/schemas.ts";
import { Core } from "../../appliance/core/core.ts";
import { executeLine } from "../../appliance/ui/socket/line_protocol.ts";
import { makeLibrary } from "../osd/scenes.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

/** Each command answers with the arguments that reached it. */
const echoing = new CommandRegistry(
  Object.keys(SCHEMAS).map((name) => command(name, "core", "", (args) => ({ args }))),
);

test("a line and its JSON give a command the same arguments", async () => {
  for (
    const [line, args] of Object.entries({
      "skip -1:30": { seconds: -90 },
      "VOLUME +5": { change: 5 },
      "volume 500": { volume: 100 },
      "mute off": { muted: false },
      "mark": { action: "toggle" },
      "mark move -2": { action: "move", steps: -2 },
      "audio 2": { track: 2 },
      "delay -": { changeMs: -10 },
      "channel Das Erste": { channel: "Das Erste" },
      "scan fi cable": { country: "FI", reception: "cable" },
      "scan Astra-19.2E": { table: "Astra-19.2E" },
    })
  ) {
    assert.deepEqual(await executeLine(echoing, line), { ok: true, args });
    assert.deepEqual(await echoing.runJson(line.split(" ")[0], args), { args });
  }
  for (const call of Object.values(KEY_COMMANDS)) await echoing.run(call);
});

test("JSON that a schema refuses never reaches the command", async () => {
  for (
    const [name, json] of [
      ["seek", {}],
      ["seek", { seconds: "9" }],
      ["seek", null],
      ["quit", { now: true }],
      ["volume", { volume: 101 }],
      ["mark", { action: "move" }],
      ["show", { page: "constructor" }],
      ["timer", { action: "add", channel: 1, startMs: 0, seconds: 60, weekdays: [8] }],
    ]
  ) await assert.rejects(echoing.runJson(name, json), { code: "bad-argument" });
  await assert.rejects(echoing.runJson("__proto__"), { code: "unknown-command" });
});

test("delete takes a recording of the library, and no other folder", async () => {
  using library = scratchFolder();
  using elsewhere = scratchFolder();
  for (const { path } of [library, elsewhere]) await makeLibrary(path);
  const [core, other] = [library, elsewhere].map(({ path }) => new Core({ recordings: path }));
  const registry = new CommandRegistry(coreCommands(core));
  const [[own], [foreign]] = [await core.listRecordings(), await other.listRecordings()];
  for (const path of [foreign.path, library.path, `${own.path}/..`]) {
    assert.equal((await executeLine(registry, `delete ${path}`)).code, "unknown-recording");
  }
  assert.deepEqual(await executeLine(registry, `delete ${own.path}`), { ok: true, deleted: own.path });
  assert.deepEqual([(await core.listRecordings()).length, (await other.listRecordings()).length], [3, 4]);
});

test("yagi timers tells a refusal from a Yagi without timers, also where errors have no code", async () => {
  using folder = scratchFolder();
  for (
    const [name, commands, code, expected] of [
      ["old-recorder", { status: "" }, undefined, /No Yagi with timers/],
      ["old-viewer", { status: "", timers: "" }, undefined, /Refused/],
      ["recorder", {}, "unknown-command", /No Yagi with timers/],
      ["viewer", {}, "failed", /Refused/],
    ]
  ) {
    const path = `${folder.path}/${name}`;
    using listener = Deno.listen({ transport: "unix", path });
    const serving = listener.accept().then(async (client) => {
      for await (const line of readLines(client.readable, 4096)) {
        const reply = line === "help" ? { ok: true, commands } : { ok: false, error: "Refused", code };
        await writeLine(client, JSON.stringify(reply));
      }
    });
    assert.match((await yagi(["timers", "remove", "1", "--control", path])).stderr, expected);
    await serving;
  }
});
