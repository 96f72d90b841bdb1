// What the drivers of displays, decoders, sound cards, tuners and remotes have said.
import { closeSync, constants, openSync, readSync } from "node:fs";
import { Buffer } from "node:buffer";

const MAX_LINES = 200;
/** The kernel's own limit on a record. */
const MAX_RECORD_BYTES = 8192;
/** Higher priorities have the facility of a program, and not of the kernel. */
const MAX_KERNEL_PRIORITY = 7;

const SUBJECTS = [
  "\\[drm drm i915 xe\\b amdgpu radeon nouveau vc4 v3d vkms meson rockchip sun\\di sunxi hdmi dw-?hdmi edid",
  "v4l2 videodev bcm2835 rpivid rpi-hevc hevc hantro rkvdec cedrus vdec vpu mpp cma\\b",
  "snd alsa asoc sof- hda cec\\b cec\\d cec- rc\\d rc_core lirc",
  "dvb frontend tuner demod airwave si21\\d\\d em28xx cx2\\d+ rtl283\\d m88 stv\\d tda\\d mn88 af90\\d\\d ddbridge",
  "firmware\\sload under-?voltage out\\sof\\smemory oom-kill yagi\\[",
].flatMap((line) => line.split(" "));
const RELEVANT = new RegExp(`(?<![a-z0-9])(?:${SUBJECTS.join("|")})`, "i");
/** Such lines may name a driver too. */
const PRIVATE =
  /serial|command line|\bS\/?N\b|\bMAC\b|eeprom|uuid|audit|hostname|\bBOOT_IMAGE|\broot=|\] (BAD|GOOD|ZERO) /i;

/** A record is "priority,sequence,microseconds,flags;text", and then lines of properties. */
export function relevantLines(records: Iterable<string>): string[] {
  const counts = new Map<string, { timeUs: number; count: number }>();
  for (const record of records) {
    const [, priority, timeUs, text] = /^(\d+),\d+,(\d+),[^;]*;(.*)/.exec(record) ?? [];
    if (!text || Number(priority) > MAX_KERNEL_PRIORITY || !RELEVANT.test(text) || PRIVATE.test(text)) {
      continue;
    }
    // A driver that repeats itself must not push the rest out.
    const count = (counts.get(text)?.count ?? 0) + 1;
    counts.delete(text);
    counts.set(text, { timeUs: Number(timeUs), count });
  }
  const lines = [...counts].map(([text, { timeUs, count }]) =>
    `[${(timeUs / 1e6).toFixed(3)}] ${text}${count > 1 ? ` (${count} times)` : ""}`
  );
  // The earliest lines show how the drivers started.
  if (lines.length > MAX_LINES) lines.splice(MAX_LINES / 2, lines.length - MAX_LINES, "…");
  return lines;
}

function* readRecords(): Iterable<string> {
  const descriptor = openSync("/dev/kmsg", constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    for (const buffer = Buffer.alloc(MAX_RECORD_BYTES);;) {
      try {
        const length = readSync(descriptor, buffer);
        if (!length) return;
        yield buffer.toString("utf8", 0, length);
      } catch (error) {
        // EPIPE says that records were overwritten meanwhile. EAGAIN is the end.
        if ((error as { code?: string }).code !== "EPIPE") return;
      }
    }
  } finally {
    closeSync(descriptor);
  }
}

export function kernelLines(): string[] {
  try {
    return relevantLines(readRecords());
  } catch {
    return ['Not read: /dev/kmsg is closed to this user, so try "sudo"'];
  }
}
