/**
 * Shell functions: `see PATTERN [TRIES]` waits for it in the status, and `shot NAME` saves the screen.
 * The status runs ahead of the drawing, so `shot NAME X Y GREEN` first waits for that pixel to be about so green.
 */
export const SCREEN = `set -e; trap 'cat log >&2' EXIT
  see() { for _ in $(seq \${2:-100}); do ctl status 2>/dev/null | grep -q "$1" && return; sleep 0.2; done; echo "never saw $1" >&2; ctl status >&2; exit 1; }
  shot() {
    for _ in $(seq 10); do
      sleep 0.7; witness 0.1 /run/$1.ppm >/dev/null; [ -n "$2" ] || break
      local header=$(head -n 1 /run/$1.ppm); local width=$(cut -d ' ' -f 2 <<<$header)
      local green=$(od -An -tu1 -N1 -j $((\${#header} + 2 + 3 * ($3 * width + $2))) /run/$1.ppm)
      (((green - $4) ** 2 > 100)) || break
    done
    cp /run/$1.ppm .
  }`;
