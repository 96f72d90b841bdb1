// Preloaded into Yagi, so that the stored guide and timers never become things of the past.
const realNow = Date.now;
const shiftMs = Number(Deno.env.get("PINNED_CLOCK_SHIFT_MS"));
Date.now = () => realNow() + shiftMs;
