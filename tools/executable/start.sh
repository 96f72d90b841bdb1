#!/bin/sh
# Runs the bundle in this folder, with the Deno beside it or the one that YAGI_DENO names.
yagi_folder=${0%/*}

# The server has time to spare, and its buffers would leave holes in a heap for each thread.
yagi_v8=
if [ "$1" = serve ]; then
  yagi_v8=,--optimize-for-size
  export MALLOC_ARENA_MAX=1 MALLOC_MMAP_THRESHOLD_=131072
fi

# DENO_DIR holds V8's code cache. Deno does without one that it cannot write, and --quiet spares the warnings.
# V8 would let each young generation grow to many times what the stages need.
# A collection must not wait for helper threads, which have a lower priority than the sound.
yagi_cache=${CACHE_DIRECTORY:-${XDG_CACHE_HOME:-${HOME:-/dev/null}/.cache}/yagi}
# While it has work, Deno would look at its sockets and pipes only every 61 turns.
export DENO_TOKIO_EVENT_INTERVAL=1
export DENO_DIR="${yagi_cache%%:*}/deno" DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
exec "${YAGI_DENO:-$yagi_folder/yagi}" run -A --quiet --no-config --no-lock --no-npm --no-remote \
  "--v8-flags=--max-semi-space-size=1,--single-threaded-gc$yagi_v8" \
  --unstable-lazy-dynamic-imports "$yagi_folder/main.js" "$@"
