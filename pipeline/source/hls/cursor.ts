// Which segment of a media playlist comes first, and which comes next, as the playlist changes. Pure.
import type { MediaPlaylist, Segment } from "./playlist.ts";

/** RFC 8216, 6.3.3. */
const LIVE_START_TARGETS = 3;
const MIN_LIVE_START_SECONDS = 3;
/** Durations are rounded, and the segments of sound and video end at slightly different times. */
const TOLERANCE_SECONDS = 0.1;
const DISCONTINUITY_TOLERANCE_SECONDS = 0.5;
/** A cache may serve a playlist that is this many segments old, or a whole window. */
const MAX_STALE_SEGMENTS = 3;

/** The place of the segment that is wanted next, which may not be listed yet. */
export interface Cursor {
  sequence: number;
  startSeconds: number;
  dateMs: number;
  /** The segment before it, if that was in the same playlist. */
  previous?: Segment;
}

/** "gap": segments were missed. "restart": the server has begun again, with other timestamps. */
export type Step = { segment: Segment; jump?: "gap" | "restart" } | "wait" | "end";

export function cursorAt({ sequence, startSeconds, dateMs }: Segment): Cursor {
  return { sequence, startSeconds, dateMs };
}

export function cursorAfter(previous: Segment): Cursor {
  const { sequence, startSeconds, dateMs, durationSeconds } = previous;
  return {
    sequence: sequence + 1,
    startSeconds: startSeconds + durationSeconds,
    dateMs: dateMs + 1000 * durationSeconds,
    previous,
  };
}

/** The segment that plays at that time, or the nearest. The playlist must have one. */
export function segmentAt({ segments }: MediaPlaylist, seconds: number): Segment {
  return segments.findLast(({ startSeconds }) => startSeconds <= seconds + TOLERANCE_SECONDS) ?? segments[0];
}

export function liveStart(playlist: MediaPlaylist): Segment {
  const backSeconds = Math.max(MIN_LIVE_START_SECONDS, LIVE_START_TARGETS * playlist.targetSeconds);
  const start = segmentAt(playlist, playlist.durationSeconds - backSeconds);
  // mediamtx fills a young playlist with gaps.
  return playlist.segments.find(({ sequence, isGap }) => sequence >= start.sequence && !isGap) ?? start;
}

/** Where a place in one playlist lies in another, by the date if both have one. */
function secondsIn(to: MediaPlaylist, from: MediaPlaylist, cursor: Cursor): number {
  if (from.hasEnded && to.hasEnded) return cursor.startSeconds;
  const dated = to.segments.findLast(({ dateMs }) => dateMs <= cursor.dateMs) ?? to.segments[0];
  const seconds = dated.startSeconds + (cursor.dateMs - dated.dateMs) / 1000;
  // Some servers date each playlist by a clock of its own.
  const isPlausible = seconds > -to.durationSeconds && seconds < to.durationSeconds + 2 * to.targetSeconds;
  return isPlausible ? seconds : to.durationSeconds - (from.durationSeconds - cursor.startSeconds);
}

/** The segment of a rendition that plays when `segment` of the variant begins. */
export function alignedSegment(to: MediaPlaylist, from: MediaPlaylist, segment: Segment): Segment {
  const slackSeconds = segment.followsDiscontinuity ? DISCONTINUITY_TOLERANCE_SECONDS : 0;
  return segmentAt(to, secondsIn(to, from, cursorAt(segment)) + slackSeconds);
}

/** The same place in another variant's playlist, or in that of a new session, whose numbers need not agree. */
export function transfer(cursor: Cursor, from: MediaPlaylist, to: MediaPlaylist): Cursor {
  const [first, last] = [to.segments[0], to.segments.at(-1)];
  const unlinked = { ...cursor, previous: undefined };
  if (!last) return unlinked;
  const hasTimes = (from.hasEnded && to.hasEnded) || !Number.isNaN(cursor.dateMs + last.dateMs);
  const slack = Math.max(MAX_STALE_SEGMENTS, to.segments.length);
  const numbersAgree = cursor.sequence >= first.sequence - slack && cursor.sequence <= last.sequence + slack;
  if (!hasTimes && numbersAgree) return unlinked;
  const seconds = secondsIn(to, from, cursor);
  const segment = to.segments.find((each) => each.startSeconds + each.durationSeconds / 2 > seconds);
  if (segment) return cursorAt(segment);
  const unlisted = Math.round((seconds - to.durationSeconds) / to.targetSeconds);
  return { ...unlinked, sequence: last.sequence + 1 + Math.max(0, unlisted) };
}

function isSameResource(a: Segment, b: Segment): boolean {
  return a.uri === b.uri && a.range?.offset === b.range?.offset;
}

/** `isStalled`: nothing new has come for longer than any cache explains. */
export function nextStep(playlist: MediaPlaylist, cursor: Cursor, isStalled: boolean): Step {
  const { segments, hasEnded } = playlist;
  const { previous } = cursor;
  if (!segments.length) return hasEnded ? "end" : "wait";
  let index = cursor.sequence - segments[0].sequence;
  // Some servers move the window without counting.
  if (previous && segments[index - 1] && !isSameResource(segments[index - 1], previous)) {
    index = segments.findLastIndex((segment) => isSameResource(segment, previous)) + 1 || index;
  }
  if (segments[index]) return { segment: segments[index] };
  if (index < 0 && -index <= Math.max(MAX_STALE_SEGMENTS, segments.length)) {
    return { segment: segments[0], jump: "gap" };
  }
  if (index > 0) {
    if (hasEnded) return "end";
    const behind = index - segments.length;
    const isNewer = segments.at(-1)!.dateMs >= cursor.dateMs;
    const isReset = behind > Math.max(MAX_STALE_SEGMENTS, segments.length) || isNewer || isStalled;
    if (behind === 0 || !isReset) return "wait";
  }
  return { segment: liveStart(playlist), jump: "restart" };
}
