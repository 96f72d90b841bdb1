#!/bin/sh
# Yagi: this script, then an archive of Deno and the program, unpacked once into a private folder.
# Later starts use only the shell's built-in commands, because processes are slow on a small box.
yagi_name=yagi-@HASH@
yagi_files='@FILES@'

is_ours() { [ -d "$1" ] && [ ! -L "$1" ] && [ -O "$1" ]; }

# A cleaner of old files may have taken some, and -x also fails on a noexec mount.
is_complete() {
  for yagi_file in $yagi_files; do [ -f "$1/$yagi_file" ] || return; done
  [ -x "$1/yagi" ]
}

is_ready() { is_ours "$1" && is_complete "$1"; }

# Concurrent starts each unpack a copy. One rename wins, and nobody sees half a folder.
unpack() (
  if [ -e "$1" ] || [ -L "$1" ]; then is_ours "$1" || exit; fi
  PATH=${PATH:+$PATH:}/usr/bin:/bin
  unset TAR_OPTIONS GZIP
  umask 077
  mkdir -p "${1%/*}" 2>/dev/null && staging=$(mktemp -d "$1.XXXXXX" 2>/dev/null) || exit
  trap 'rm -rf "$staging"' EXIT
  trap 'exit 1' HUP INT TERM
  { tail -n +@ARCHIVE_LINE@ -- "$0" | tar -xzmof - -C "$staging"; } 2>/dev/null || exit 3
  is_complete "$staging" || exit
  # After a power cut the folder must not be there with empty files in it.
  (cd "$staging" && sync $yagi_files) 2>/dev/null
  mv -T "$staging" "$1" 2>/dev/null || is_ready "$1" || {
    is_ours "$1" && rm -rf "$1" && mv -T "$staging" "$1"
  } 2>/dev/null
  is_ready "$1"
)

is_running() {
  for yagi_process in /proc/[0-9]*/exe; do [ "$yagi_process" -ef "$1/yagi" ] && return; done
  return 1
}

# Removes other builds beside $1 that are not running and have not been started for a day.
remove_unused() (
  PATH=${PATH:+$PATH:}/usr/bin:/bin
  [ -e /proc/self/exe ] || exit
  for old in "${1%/*}"/yagi-????????????????????*; do
    printf '%s\n' "${old##*/}" | grep -Eqx 'yagi-[0-9a-f]{20}(-[0-9]+)?(\.[[:alnum:]]{6})?' || continue
    [ "$old" != "$1" ] && is_ours "$old" && ! is_running "$old" || continue
    recent=$(find "$old" -maxdepth 1 -mmin -1440) && [ -z "$recent" ] && rm -rf "$old"
  done
)

try_unpack() {
  unpack "$1" </dev/null
  case $? in
    0)
      remove_unused "$1" </dev/null 2>/dev/null
      return 0
      ;;
    3) yagi_problem='this file is damaged, the disk is full, or tar or gzip is missing. Check them.' ;;
  esac
  return 1
}

# Whoever owns a folder can swap what is in it, so its nearest existing part must be ours, or sticky.
try_in() {
  case $2 in /*) ;; *) return 1 ;; esac
  yagi_parent=$2
  while [ -n "$yagi_parent" ] && [ ! -e "$yagi_parent" ]; do yagi_parent=${yagi_parent%/*}; done
  [ -O "$yagi_parent" ] || [ -k "$yagi_parent" ] || return
  yagi_folder=$2/$yagi_name$3
  "$1" "$yagi_folder"
}

# Sets yagi_folder to the first place where the function $1 succeeds.
find_folder() {
  try_in "$1" "${CACHE_DIRECTORY%%:*}" || try_in "$1" "$XDG_CACHE_HOME" ||
    try_in "$1" "${HOME:+$HOME/.cache}" || {
    while read -r yagi_key _ yagi_uid _ && [ "$yagi_key" != Uid: ]; do :; done 2>/dev/null </proc/self/status
    try_in "$1" "$TMPDIR" "-$yagi_uid" || try_in "$1" /var/tmp "-$yagi_uid" || try_in "$1" /tmp "-$yagi_uid"
  }
}

yagi_problem='no cache folder is writable and allows programs. Set XDG_CACHE_HOME to one that does.'
find_folder is_ready || find_folder try_unpack || {
  echo "yagi: cannot unpack: $yagi_problem" >&2
  exit 1
}

true 2>/dev/null >"$yagi_folder/used"

# The server has time to spare, and its buffers would leave holes in a heap for each thread.
yagi_v8=
if [ "$1" = serve ]; then
  yagi_v8=,--optimize-for-size
  export MALLOC_ARENA_MAX=1 MALLOC_MMAP_THRESHOLD_=131072
fi

# DENO_DIR holds V8's code cache. Deno does without one that it cannot write, and --quiet spares the warnings.
# V8 would let each young generation grow to many times what the stages need.
# A collection must not wait for helper threads, which have a lower priority than the sound.
# While it has work, Deno would look at its sockets and pipes only every 61 turns.
export DENO_TOKIO_EVENT_INTERVAL=1
export DENO_DIR="$yagi_folder/cache" DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
exec "$yagi_folder/yagi" run -A --quiet --no-config --no-lock --no-npm --no-remote \
  "--v8-flags=--max-semi-space-size=1,--single-threaded-gc$yagi_v8" \
  --unstable-lazy-dynamic-imports "$yagi_folder/main.js" "$@"
