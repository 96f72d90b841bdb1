import { CONTROL_TARGET } from "./control_target.ts";
import { HTTP_TARGET } from "./http_target.ts";
import { guideTargets } from "./guide_targets.ts";
import { HDHOMERUN_TARGETS } from "./hdhomerun_targets.ts";
import { HLS_TARGET } from "./hls_target.ts";
import { LOGO_TARGET } from "./logo_target.ts";
import { recordingTargets } from "./recording_targets.ts";
import { SATIP_TARGETS } from "./satip_targets.ts";
import { RTSP_TARGETS } from "./rtsp_targets.ts";
import { remuxTargets } from "./remux_targets.ts";
import { streamSeeds } from "./seeds.ts";
import { streamTargets } from "./stream_targets.ts";
import { takeApart } from "./streams.ts";
import { SUBTITLE_TARGETS } from "./subtitle_targets.ts";
import { textTargets } from "./text_targets.ts";
import { containerTargets } from "./container_targets.ts";

/**
 * By name. A target has its `share` of the inputs, `make(random)` for one, and `check(input, random)`, which throws
 * what it finds. `scratch` is a folder with the clips in it.
 */
export default function targets(scratch) {
  const seeds = Object.fromEntries(
    Object.entries(streamSeeds(scratch)).map(([kind, streams]) => [kind, streams.map(takeApart)]),
  );
  return {
    ...streamTargets(seeds),
    ...recordingTargets(seeds, scratch),
    ...textTargets(),
    ...guideTargets(seeds),
    ...containerTargets(scratch),
    ...SUBTITLE_TARGETS,
    ...remuxTargets(scratch),
    ...HDHOMERUN_TARGETS,
    hls: HLS_TARGET,
    ...SATIP_TARGETS,
    ...RTSP_TARGETS,
    control: CONTROL_TARGET,
    http: HTTP_TARGET,
    logo: LOGO_TARGET,
  };
}
