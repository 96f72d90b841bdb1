import type { Configuration } from "../settings/load_settings.ts";
import { UserStore } from "./lists/user_store.ts";

/** Whether the settings name a playlist, or one has been added. It may not have been downloaded yet. */
export async function hasPlaylists({ playlists, state_dir }: Configuration): Promise<boolean> {
  return Boolean(playlists?.length || (await new UserStore(state_dir, () => {}).read()).playlists.length);
}
