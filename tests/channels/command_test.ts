import { Buffer } from "node:buffer";
import { loadChannels } from "../../appliance/channels/load_channels.ts";
import { MAX_LIST_BYTES } from "../../appliance/channels/table/read_list.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { FAMILIES, read } from "./lists.ts";

test("yagi channels lists, warns of bad lines and converts", async () => {
  using folder = scratchFolder();
  const channels = (...args) => yagi(["channels", ...args], { cwd: folder.path });
  await Deno.writeTextFile(`${folder.path}/list`, `${FAMILIES}[Bad]\nDELIVERY_SYSTEM = \x1b[2J\n`);

  const listed = await channels("list");
  assert.match(listed.stdout, /^3 +Dish +DVBS 11837 MHz H +service 1$/m);
  assert.match(listed.stderr, /list:35: the delivery system is "\ufffd\[2J"/);

  const { number, name, system, frequencyHz, serviceId } =
    JSON.parse((await channels("--channels", "list", "--json")).stdout)[2];
  assert.deepEqual([number, name, system, frequencyHz, serviceId], [3, "Dish", "DVBS", 11_837e6, 1]);

  assert.deepEqual(read((await channels("list", "--to", "dvbv5")).stdout), read(FAMILIES));
  assert.equal((await channels("list", "--to", "VDR", "-o", "list")).code, 0);
  assert.match(
    await Deno.readTextFile(`${folder.path}/list`),
    /^Cable:346000:M256:C:6900:256:257:0:0:1:0:0:0$/m,
  );
});

test("yagi channels refuses in one line what it cannot use, and writes nothing", async () => {
  using folder = scratchFolder();
  await Deno.writeTextFile(`${folder.path}/net`, "udp://127.0.0.1:1\n");
  await Deno.writeTextFile(`${folder.path}/prose`, "Dear reader,\n");
  await Deno.writeTextFile(`${folder.path}/huge`, FAMILIES);
  await Deno.truncate(`${folder.path}/huge`, MAX_LIST_BYTES + 1);
  for (
    const [line, cause] of [
      ["huge", /over the limit of 512 MiB/],
      ["prose", /not a dvbv5, VDR, zap or M3U list/],
      ["net --to zap", /cannot hold network channels/],
      ["net --to xml", /--to takes one of/],
    ]
  ) {
    const { code, stderr } = await yagi(["channels", ...line.split(" "), "-o", "out"], { cwd: folder.path });
    assert.notEqual(code, 0);
    assert.match(stderr.split("\n")[0], cause);
  }
  await assert.rejects(Deno.stat(`${folder.path}/out`));
});

test("UTF-8 and Latin-1 lines can share a file, and another code page gets a warning", async () => {
  using folder = scratchFolder();
  const names = [
    Buffer.from("\ufeff中視"),
    Buffer.from("Télé", "latin1"),
    Buffer.from("cfe5f0e2fbe9", "hex"),
  ];
  const lines = names.flatMap((name) => [name, Buffer.from(":707000000:8VSB:33:36\n")]);
  await Deno.writeFile(`${folder.path}/list`, Buffer.concat(lines));
  const warnings = [];
  const [first, second] = await loadChannels(`${folder.path}/list`, (warning) => warnings.push(warning));
  assert.deepEqual([first.name, second.name], ["中視", "Télé"]);
  assert.match(warnings.join(), /channel 3 looks misread: save the list as UTF-8$/);
});
