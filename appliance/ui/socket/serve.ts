import type { Configuration } from "../../settings/load_settings.ts";
import type { CommandRegistry } from "../../commands/registry.ts";
import { ControlSocket } from "./control_socket.ts";
import { executeLine } from "./line_protocol.ts";
import type { LineContext } from "./line_syntax.ts";
import { ownSocketPath } from "./socket_path.ts";

/** Fails only for a socket that the user named: a second Yagi, or a read-only box, runs without the usual one. */
export async function serveControl(
  registry: CommandRegistry,
  configuration: Configuration,
  context?: LineContext,
): Promise<AsyncDisposable | null> {
  if (configuration.control === "none") return null;
  const listening = ControlSocket.listen(
    ownSocketPath(configuration),
    (line) => executeLine(registry, line, context),
  );
  return await (configuration.control ? listening : listening.catch(() => null));
}
