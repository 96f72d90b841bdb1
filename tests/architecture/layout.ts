// The product's folders, and the order in which they may import each other.

/** Lowest first. A part may import itself and those before it. Those in one inner list are independent. */
const LAYOUT = [
  "ffi/",
  "pipeline/base/",
  "pipeline/transport/",
  "pipeline/playback/",
  "pipeline/types/",
  // Before every stage, so that it imports none of them.
  "pipeline/threads/",
  "pipeline/network/",
  "pipeline/tuner/",
  "pipeline/source/",
  "pipeline/storage/",
  "pipeline/scan/",
  "pipeline/demux/",
  "pipeline/record/",
  "pipeline/decode/",
  "pipeline/output/",
  "pipeline/player/",
  "pipeline/worker.ts",
  "mod.ts",
  "appliance/base/",
  "appliance/i18n/",
  "appliance/settings/",
  "appliance/channels/",
  "appliance/guide/",
  "appliance/recordings/",
  "appliance/timers/",
  "appliance/core/",
  "appliance/viewer/",
  "appliance/commands/",
  ["osd", "input", "socket", "http", "web"].map((name) => `appliance/ui/${name}/`),
  "appliance/app/",
  "appliance/cli/",
  "main.ts",
];

const PARTS = LAYOUT.flatMap((names, rank) => [names].flat().map((name) => ({ name, rank })));

/** The part of the layout that holds a file, as `{ name, rank }`, if any does. */
export function partOf(path) {
  return PARTS.find(({ name }) => name.endsWith("/") ? path.startsWith(name) : path === name);
}
