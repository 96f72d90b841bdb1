import type { Configuration } from "../settings/load_settings.ts";
import { UserStore } from "./lists/user_store.ts";

/** Those of the settings, and those that have been added. */
export async function playlistLocations({ playlists = [], state_dir }: Configuration): Promise<string[]> {
  return [...new Set([...playlists, ...(await new UserStore(state_dir, () => {}).read()).playlists])];
}

/** It may not have been downloaded yet. */
export async function hasPlaylists(configuration: Configuration): Promise<boolean> {
  return Boolean(configuration.playlists?.length || (await playlistLocations(configuration)).length);
}
