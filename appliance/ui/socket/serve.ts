import type { Configuration } from "../../settings/load_settings.ts";
import { type CommandTable, executeLine } from "../../commands/command_table.ts";
import { ControlSocket } from "./control_socket.ts";
import { ownSocketPath } from "./socket_path.ts";

/** Only a socket that the user named must be had: a second Yagi, or a read-only box, does without the usual one. */
export async function serveControl(
  table: CommandTable,
  configuration: Configuration,
): Promise<AsyncDisposable | null> {
  if (configuration.control === "none") return null;
  const listening = ControlSocket.listen(ownSocketPath(configuration), (line) => executeLine(table, line));
  return await (configuration.control ? listening : listening.catch(() => null));
}
