import type { Configuration } from "../../settings/load_settings.ts";

/** Where the service's unit puts it. */
const SYSTEM_SOCKET = "/run/yagi/control";

/** Where a Yagi with these settings listens. */
export function ownSocketPath({ control, state_dir }: Configuration): string {
  const [fromSystemd, fromXdg] = ["RUNTIME_DIRECTORY", "XDG_RUNTIME_DIR"].map((name) =>
    Deno.env.get(name)?.split(":")[0]
  );
  return control ?? `${fromSystemd || (fromXdg ? `${fromXdg}/yagi` : state_dir)}/control`;
}

/** Where `yagi ctl` looks, in order. */
export function likelySocketPaths(configuration: Configuration): string[] {
  return configuration.control ? [configuration.control] : [ownSocketPath(configuration), SYSTEM_SOCKET];
}
