import { CLIPS } from "../../appliance/app/doctor/clips/clips.ts";
import { packLanguages } from "../../appliance/i18n/po_files.ts";
import { buildAssets } from "../../appliance/ui/web/build/build_assets.ts";
import config from "../../deno.json" with { type: "json" };

/** What goes into an executable. Paths are relative to `root`. */
export interface Program {
  readonly root: string;
  /** What `--version` must print. */
  readonly version: string;
  /** Lies directly in `root`. */
  readonly main: string;
  /** Started as `new URL("./<file name>", import.meta.url)`, or with `../` from a folder beside it. */
  readonly worker: string;
  /**
   * Modules, by their bare names, that are loaded together where the time counts. A bundle has the code that each set
   * needs in few files, and none that it does not need.
   */
  readonly loadSets?: readonly (readonly string[])[];
  /** Each is read as `new URL("./<file name>", import.meta.url)` by a module beside it. */
  readonly assets: readonly string[];
  /**
   * Makes the text of further files, by name. A bundle has them beside its code, and `deno compile` takes them from
   * `dist/`. `esbuild` is as for `bundle`.
   */
  generated?(esbuild?: string): Promise<Record<string, string>>;
}

export const YAGI: Program = {
  root: Deno.realPathSync(new URL("../..", import.meta.url)),
  version: config.version,
  main: "main.ts",
  worker: "pipeline/worker.ts",
  loadSets: [
    ["main"],
    ["ctl"],
    ["play", "source_list"],
    ["subscribe_url", "http_streams"],
    ["watch", "media_playlist"],
    ["serve"],
    ["record_with_controls"],
    ["worker"],
    ["ingest"],
    ["video_stage"],
    ["display_stage"],
    ["audio_stage"],
    ["feed_table"],
  ],
  assets: [
    "appliance/app/demo/demo.m2t",
    "appliance/app/service/yagi.toml",
    ...CLIPS.map(({ name }): string => `appliance/app/doctor/clips/${name}.m2t`),
  ],
  generated: async (esbuild) => ({
    "web_assets.json": JSON.stringify(await buildAssets(esbuild)),
    ...await packLanguages(),
  }),
};
