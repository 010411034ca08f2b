#!/bin/sh
# Installs the locked dependencies, the pinned Bun among them, into node_modules. Needs npm or any Bun.
set -eu
cd "$(dirname "$0")/.."

pinned=$(sed -n 's/^ *"bun": "\([0-9.]*\)",*$/\1/p' package.json)
bootstrap=.bootstrap
trap 'rm -rf "$bootstrap"' EXIT

# Prints the first of its arguments that runs on this machine and is the pinned Bun.
first_pinned() {
  for candidate in "$@"; do
    if [ "$("$candidate" --version 2>/dev/null)" = "$pinned" ]; then
      echo "$candidate"
      return 0
    fi
  done
  return 1
}

# Only the pinned Bun is sure to read bun.lock, so whichever package manager is here fetches that first.
fetch_pinned() {
  echo "Fetching Bun $pinned"
  mkdir -p "$bootstrap"
  echo "{ \"dependencies\": { \"bun\": \"$pinned\" } }" >"$bootstrap/package.json"
  if command -v npm >/dev/null; then
    (cd "$bootstrap" && npm install --ignore-scripts --no-audit --no-fund --loglevel=error)
  elif command -v bun >/dev/null; then
    (cd "$bootstrap" && bun install --ignore-scripts)
  else
    echo "setup: neither npm nor Bun is on the PATH; install one of them and run make again" >&2
    exit 1
  fi
}

if ! bun=$(first_pinned node_modules/.bin/bun bun); then
  fetch_pinned
  if ! bun=$(first_pinned "$bootstrap"/node_modules/@oven/*/bin/bun*); then
    echo "setup: Bun $pinned has no build that runs on $(uname -sm)" >&2
    exit 1
  fi
fi
"$bun" install --frozen-lockfile
