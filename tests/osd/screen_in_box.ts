/** Shell functions: `see PATTERN [TRIES]` waits for it in the status, and `shot NAME` saves the screen. */
export const SCREEN = `set -e; trap 'cat log >&2' EXIT
  see() { for _ in $(seq \${2:-100}); do ctl status 2>/dev/null | grep -q "$1" && return; sleep 0.2; done; echo "never saw $1" >&2; ctl status >&2; exit 1; }
  shot() { sleep 0.7; witness 0.1 /run/$1.ppm >/dev/null; cp /run/$1.ppm .; }`;
