// Connects the socket and the keyboard to a television.
import { say } from "../cli/terminal.ts";
import { executeLine, type Reply } from "../control/command_table.ts";
import { listenToKeyboard } from "../control/keyboard.ts";
import { KeyPad } from "../control/keys.ts";
import { serveControl } from "../control/serve.ts";
import { televisionCommands } from "./commands.ts";
import { InstantRecordings } from "./instant_recordings.ts";
import type { Television } from "./television.ts";

/** A key has no caller to answer, so its outcome is said. */
function describe(reply: Reply): string | null {
  if (!reply.ok) return reply.error;
  const { mode, speed, positionSeconds, volume, muted, marks } = reply;
  if (Array.isArray(marks)) return `${marks.length} marks`;
  if (typeof positionSeconds !== "number") {
    return volume === undefined ? null : muted ? "Muted" : `Volume ${volume}`;
  }
  const time = new Date(positionSeconds * 1000).toISOString().slice(11, 19);
  return mode ? `${time} ${mode}${mode === "slow" || mode === "fast" ? ` ${speed}×` : ""}` : "Stopped";
}

export interface Controls extends AsyncDisposable {
  readonly recordings: InstantRecordings;
}

export async function connectControls(television: Television, quit: () => void): Promise<Controls> {
  await using owned = new AsyncDisposableStack();
  const recordings = owned.use(new InstantRecordings(television.configuration.recordings, say));
  const keyPad = owned.use(new KeyPad((line): Promise<Reply> => executeLine(table, line)));
  const table = televisionCommands({ television, recordings, keyPad, quit });
  owned.use(await serveControl(table, television.configuration));
  const onKey = async (key: string): Promise<void> => {
    const line = describe(await executeLine(table, `key ${key}`));
    if (line) say(line);
  };
  owned.use(listenToKeyboard(onKey));
  owned.use(television.listen((event) => event.type === "key" && onKey(event.name)));
  return Object.assign(owned.move(), { recordings });
}
