export const LIMITS = {
  bodyBytes: 64 * 1024,
  headerBytes: 16 * 1024,
  /** For a request's headers and body, from the connection or the previous answer. */
  requestMs: 15_000,
  /** A client that takes nothing of an answer for this long is hung up on. A paused player asks again. */
  stalledWriteMs: 300_000,
  connections: 256,
  /** Answers in progress for watch-only tokens: for all of them, and for one. The rest is kept for remotes. */
  watchAnswers: 192,
  watchAnswersPerToken: 64,
  eventStreams: 32,
  /** Events that wait for one client. */
  eventBacklogBytes: 2 ** 20,
  heartbeatMs: 15_000,
  /** Wrong tokens from one address within `failureWindowMs`. */
  failures: 20,
  failureWindowMs: 60_000,
};

export type Limits = typeof LIMITS;
