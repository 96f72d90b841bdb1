import { MAX_CLIENTS } from "../../appliance/ui/socket/control_socket.ts";
import { KEY_COMMANDS } from "../../appliance/commands/keys.ts";
import { keysIn, TERMINAL_KEYS } from "../../appliance/ui/input/keyboard.ts";
import { makeClip } from "../support/clips.ts";
import { HEADLESS, scratchFolder, yagi, YAGI_ARGS } from "../support/programs.ts";
import { connectTo, eventually, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";

const longClip = (folder) => makeClip(`${folder.path}/clip.m2t`, { seconds: 120, size: "64x48" });

test("bad lines, oversized lines and too many clients get an error and do no harm", async () => {
  using folder = scratchFolder();
  await using running = await startYagi(folder.path, [await longClip(folder)]);
  await running.until(({ state }) => state === "play");
  assert.equal((await Deno.stat(`${folder.path}/control`)).mode & 0o777, 0o660);
  for (
    const [line, pattern] of [
      ["", /no command/],
      ["staus", /did you mean "status"/],
      ["constructor", /no command/],
      ["quit now", /takes nothing/],
      ["skip", /missing/],
      ["seek NaN", /will not do/],
      ["volume 1e3", /will not do/],
      ["key __proto__", /no key/],
      ["mark", /Only a recording/],
      ["record", /Only live/],
      ["\0\x1b[2J", /no command/],
      ["quit ".repeat(200_000), /over 4096 bytes/],
    ]
  ) assert.match((await running.send(line)).error, pattern);

  const codes = {
    staus: "unknown-command",
    "seek NaN": "bad-argument",
    "key x": "unknown-key",
    mark: "unsupported",
  };
  for (const [line, code] of Object.entries(codes)) assert.equal((await running.send(line)).code, code);

  using crowd = new DisposableStack();
  for (let count = 1; count < MAX_CLIENTS; count++) {
    await crowd.use(await connectTo(`${folder.path}/control`)).send("status");
  }
  assert.match((await crowd.use(await connectTo(`${folder.path}/control`)).reply()).error, /clients already/);
  assert.equal((await running.must("status")).state, "play");
});

test("yagi ctl prints the answer, and its status says whether it was ok", async () => {
  using folder = scratchFolder();
  const clip = await longClip(folder);
  const socket = ["--control", `${folder.path}/control`];
  const ctl = (...words) => yagi(["ctl", ...words, ...socket]);
  assert.match((await ctl("status")).stderr, /No Yagi is listening/);
  await using running = await startYagi(folder.path, [clip]);
  await running.until(({ state }) => state === "play");
  await running.must("seek 100");
  const { ok, positionSeconds, channel } = JSON.parse((await ctl("skip", "-60")).stdout);
  assert.ok(ok && channel === null && positionSeconds > 38 && positionSeconds < 55, `at ${positionSeconds}`);
  assert.equal((await ctl("fly")).code, 1);
  assert.match((await yagi([clip, ...HEADLESS, ...socket])).stderr, /another Yagi is listening/);

  const { commands } = await running.must("help");
  const names = Object.keys(commands).map((usage) => usage.split(" ")[0]);
  for (const { name } of Object.values(KEY_COMMANDS)) assert.ok(names.includes(name), name);
  for (const key of Object.values(TERMINAL_KEYS)) assert.ok(key in KEY_COMMANDS, key);

  assert.equal((await ctl("quit")).stdout, '{"ok":true}\n');
  assert.equal((await running.child.status).code, 0);
  await assert.rejects(Deno.lstat(`${folder.path}/control`));
});

test("a socket left by a crash is replaced, and a file never is", async () => {
  using folder = scratchFolder();
  const clip = await longClip(folder);
  for (let start = 0; start < 2; start++) {
    await using running = await startYagi(folder.path, [clip]);
    await running.must("status");
    running.child.kill("SIGKILL");
  }
  assert.match((await yagi([clip, ...HEADLESS, "--control", clip])).stderr, /another file has that name/);
  assert.ok((await Deno.stat(clip)).size > 0);
});

test("keys are found in what a terminal sends", () => {
  assert.deepEqual(keysIn("\x1b[A\x1bOB1 Q\x1b[1;5P\x1b[5~"), [
    "up",
    "down",
    "1",
    "pause",
    "power",
    "yellow",
  ]);
});

test("keys typed in a terminal work, and the terminal is put back", async () => {
  using folder = scratchFolder();
  const command = [
    Deno.execPath(),
    ...YAGI_ARGS,
    await longClip(folder),
    ...HEADLESS,
    "--control",
    `${folder.path}/control`,
  ];
  await using terminal = new Deno.Command("script", {
    args: ["-qec", `stty -g; ${command.join(" ")}; stty -g`, "/dev/null"],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const keys = terminal.stdin.getWriter();
  using client = await connectTo(`${folder.path}/control`);
  await eventually(async () => (await client.send("status")).state === "play");
  await keys.write(new TextEncoder().encode("--\x1b[5~"));
  await eventually(async () => (await client.send("status")).positionSeconds > 59);
  assert.equal((await client.send("status")).volume, 90);
  await keys.write(new TextEncoder().encode("q"));
  const lines = (await new Response(terminal.stdout).text()).trim().split("\r\n");
  assert.ok(lines.includes("Volume 90"));
  assert.equal(lines.at(-1), lines[0]);
  await keys.close().catch(() => {});
});
