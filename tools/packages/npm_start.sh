#!/bin/sh
# The command that npm installs. It relies on no install script, as npm may run none.
root=$(readlink -f -- "$0") || exit
root=${root%/tools/packages/*}

# Sets found to the file $1 of a dependency, which npm may have put in any folder above this one.
find_dependency() {
  folder=$root
  while :; do
    for found in "$folder"/node_modules/$1; do [ -x "$found" ] && return; done
    [ -n "$folder" ] || break
    folder=${folder%/*}
  done
  echo "yagi: cannot find $2: install Yagi again on Linux with glibc, with peer and optional dependencies" >&2
  exit 1
}

find_dependency '@deno/linux-*-glibc/deno' Deno
export YAGI_DENO="$found"
[ -f "$root/bundle/start" ] && exec sh "$root/bundle/start" "$@"

# From a git URL comes only the source: a "prepare" script would break "npm install -g". So the first start
# makes the bundle, in a folder that is named after this installation.
stamp=$(stat -c %i-%Z "$root/package.json") || exit
bundle=${XDG_CACHE_HOME:-${HOME:?set HOME or XDG_CACHE_HOME}/.cache}/yagi/bundle-$stamp
case $root in
  */node_modules/*) [ -w "$root" ] && bundle=$root/bundle ;;
  # Linked to a checkout, whose source changes.
  *) exec "$YAGI_DENO" run -A --config "$root/deno.json" "$root/main.ts" "$@" ;;
esac
if [ ! -f "$bundle/start" ]; then
  find_dependency '@esbuild/linux-*/bin/esbuild' esbuild
  DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1 "$YAGI_DENO" run -A --no-config --no-lock --no-npm --no-remote \
    "$root/tools/packages/bundle_installed.ts" "$found" "$bundle" </dev/null || exit
fi
exec sh "$bundle/start" "$@"
