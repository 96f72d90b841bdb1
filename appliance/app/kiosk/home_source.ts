// What the kiosk shows when it is left to itself.
import { isSeekable } from "../../../pipeline/storage/open_seekable.ts";
import { MediaPlaylist } from "../../channels/media_playlist.ts";
import { type ResolvedSource, resolveSource } from "../../channels/resolve_source.ts";
import type { Configuration } from "../../settings/load_settings.ts";
import { sayFailure } from "./heartbeat.ts";

export class HomeSource {
  /** Kept from one attempt to the next, as it knows what has been logged. */
  #playlist: MediaPlaylist | null = null;

  /** Without `source`, the last channel, or else the first. */
  constructor(
    private readonly source: string | undefined,
    private readonly configuration: Configuration,
    private readonly service: string | undefined,
  ) {}

  /**
   * The source is looked up afresh each time, so a list or a disk that comes later is found.
   *
   * @throws {YagiError}
   */
  async resolve(): Promise<ResolvedSource> {
    const words = this.source === undefined ? [] : [this.source];
    const what = await resolveSource(words, this.configuration, this.service);
    if (what.source.kind !== "file" || !isSeekable(what.source.path)) return what;
    const options = { loops: true, imageSeconds: this.configuration.image_seconds, warn: sayFailure };
    return { ...what, playlist: this.#playlist ??= new MediaPlaylist(what.source.path, options) };
  }
}
