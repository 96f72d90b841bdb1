// Lines from the control socket and keys from the terminal, into the real commands and a stand-in television.
import { CommandRegistry } from "../../appliance/commands/registry.ts";
import { toReply } from "../../appliance/commands/results.ts";
import { executeLine } from "../../appliance/ui/socket/line_protocol.ts";
import { MAX_LINE_BYTES } from "../../appliance/ui/socket/control_socket.ts";
import { keysIn } from "../../appliance/ui/input/keyboard.ts";
import { KEY_COMMANDS, KeyPad } from "../../appliance/commands/keys.ts";
import { readLines } from "../../appliance/base/lines.ts";
import { televisionCommands } from "../../appliance/commands/viewer_commands.ts";
import { assert } from "../support/test.ts";
import { encodeSomehow, mutateText } from "./mutate.ts";
import { REFUSED } from "./refusal.ts";

const LINES = [
  ...Object.entries(KEY_COMMANDS).map(([key, { name, args = {} }]) =>
    `${name} ${Object.values(args)}\nkey ${key}`
  ),
  "seek 1:02:03.5\nstill 90\nkey 7\nkey ok",
  "subtitles en\nsubtitles off\ndelay -40\nfit crop\naudio eng\naudio 2\nvolume 50\nmute on\nrecord start\nhelp\n\x1b[A\x1b[5~\x1bOB",
];

/** Has `fields`, and any method, which insists that its numbers are numbers. */
function standIn(fields) {
  const method = (...values) =>
    assert.ok(values.every((value) => typeof value !== "number" || isFinite(value)));
  return new Proxy(fields, { get: (_, name) => name in fields ? fields[name] : method });
}

async function handle(bytes, random) {
  const service = { streams: [{ kind: "audio", pid: 1, language: "eng" }] };
  const player = standIn({ progress: {}, subtitleTracks: [{ id: "a", language: "eng" }], audioDelayMs: 0 });
  const core = { settings: { set: () => Promise.resolve() } };
  const sleepTimer = standIn({ status: null });
  const television = standIn({ player, core, sleepTimer, service, current: {}, recordingFolder: undefined });
  using keyPad = new KeyPad((call) => toReply(() => registry.run(call)));
  const commands = televisionCommands(
    standIn({ television, keyPad, recordings: standIn({}), running: () => [], volumeState: { volume: 100 } }),
  );

  // A failure becomes a reply, so the faults of the program have to be caught on their way.
  let fault;
  const watched = (run) => (args, options) =>
    Promise.try(run, args, options).catch((error) => {
      if (!["Error", "YagiError", "CommandError"].includes(error.name)) fault ??= error;
      throw error;
    });
  const registry = new CommandRegistry(
    // "open" would look for whatever path the line names.
    commands.filter(({ name }) => name !== "open").map((command) => ({
      ...command,
      run: watched(command.run),
    })),
  );

  const cut = random.below(bytes.length);
  let obeyed = false;
  const stream = ReadableStream.from([bytes.subarray(0, cut), bytes.subarray(cut)]);
  for await (const line of readLines(stream, MAX_LINE_BYTES)) {
    if (line === null) continue;
    for (const key of keysIn(line).slice(0, 4)) await executeLine(registry, `key ${key}`);
    const reply = JSON.parse(JSON.stringify(await executeLine(registry, line)));
    assert.ok(reply.ok === true || typeof reply.error === "string", "a line gets an answer");
    obeyed ||= reply.ok;
  }
  if (fault) throw fault;
  return obeyed ? undefined : REFUSED;
}

export const CONTROL_TARGET = {
  share: 8,
  make: (random) => encodeSomehow(random, mutateText(random, LINES, 3 * MAX_LINE_BYTES)),
  check: handle,
};
