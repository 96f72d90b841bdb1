// Whether a Yagi that has no channels can ask for them on a screen.
import { desktops } from "../../pipeline/output/window/desktop.ts";
import { hasPlaylists } from "../channels/playlist_locations.ts";
import type { Configuration } from "../settings/load_settings.ts";

const CONNECTORS = "/sys/class/drm";

async function hasConnectedDisplay(): Promise<boolean> {
  const entries = await Array.fromAsync(Deno.readDir(CONNECTORS)).catch(() => []);
  const states = entries.map(({ name }) => Deno.readTextFile(`${CONNECTORS}/${name}/status`).catch(() => ""));
  // A connector that nobody has looked at yet is "unknown".
  return (await Promise.all(states)).some((state) => /^(connected|unknown)/.test(state));
}

export async function hasNoChannels(configuration: Configuration): Promise<boolean> {
  return !configuration.channelsNamed &&
    !await Deno.stat(configuration.channels).then(({ size }) => size, () => 0) &&
    !await hasPlaylists(configuration);
}

export async function canAskOnScreen(configuration: Configuration): Promise<boolean> {
  if (configuration.display === "none" || !await hasNoChannels(configuration)) return false;
  return desktops().length > 0 || await hasConnectedDisplay();
}
