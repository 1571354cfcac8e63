# shellcheck shell=bash
# Sourced by every step: strict mode, the repository's root as the working folder, and a few helpers.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
export root DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_CLI_UI_LANGUAGE=en
export MSBUILDTERMINALLOGGER=off MSBUILDDISABLENODEREUSE=1

# Where the step "tools" puts the programs that it does not install for the whole machine.
own_tools=${XDG_CACHE_HOME:-$HOME/.cache}/rxprivacy-ci
PATH=$PATH:$own_tools/debian/usr/bin:$own_tools/conda/bin

# A folder outside the checkout. It goes when the step ends, and so does whatever the step left running.
scratch=$(mktemp -d)
# shellcheck disable=SC2046
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$scratch"' EXIT

fail() {
  echo "error: $*" >&2
  exit 1
}

# expect PATTERN COMMAND...: the command succeeds within five minutes, and its output matches the pattern.
expect() {
  local pattern=$1 output
  shift
  output=$(timeout 300 "$@" 2>&1) || fail "$* ended with code $?:"$'\n'"$output"
  grep -Eq -- "$pattern" <<<"$output" || fail "$* did not print /$pattern/:"$'\n'"$output"
  echo "ok: $*"
}

# eventually COMMAND...: the command succeeds within two minutes of trying.
eventually() {
  local deadline=$((SECONDS + 120))
  until "$@"; do
    ((SECONDS < deadline)) || fail "gave up waiting for: $*"
    sleep 0.5
  done
}

# start_postgres: runs a server on loopback until the step ends, and sets $postgres to its connection string.
start_postgres() {
  local programs folder=$scratch/postgres as_user=() port
  programs=$(postgres_programs)
  mkdir "$folder"
  if ((EUID == 0)); then
    # It refuses to run as root.
    chmod o+x "$scratch"
    chown nobody "$folder"
    as_user=(setpriv --reuid nobody --regid nogroup --clear-groups)
  fi

  port=$((10000 + RANDOM % 10000))
  while (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do port=$((port + 1)); done
  (cd / && "${as_user[@]}" "$programs/initdb" -D "$folder" -U tests -A scram-sha-256 --no-locale \
    --pwfile "$(password_file)" >/dev/null)
  (cd / && exec "${as_user[@]}" "$programs/postgres" -D "$folder" -h 127.0.0.1 -p "$port" -k '' 2>"$scratch/postgres.log") &
  eventually "$programs/pg_isready" -q -h 127.0.0.1 -p "$port" -U tests
  # shellcheck disable=SC2034
  postgres="Host=127.0.0.1;Port=$port;Database=postgres;Username=tests;Password=$(cat "$scratch/password")"
}

password_file() {
  echo "$RANDOM$RANDOM$RANDOM" >"$scratch/password"
  chmod a+r "$scratch/password"
  echo "$scratch/password"
}

# postgres_programs: the folder of the newest server that Debian has installed. It fails if there is none.
postgres_programs() {
  local initdb
  initdb=$(compgen -G '/usr/lib/postgresql/*/bin/initdb' | sort -V | tail -1) && dirname "$initdb"
}

# copy_tracked FOLDER [PATH...]: copies the files that git tracks, as a clone would have them.
copy_tracked() {
  mkdir -p "$1"
  git ls-files -z -- "${@:2}" | xargs -0 cp --parents -t "$1"
}

# url_in FILE: the first loopback address in a log.
url_in() {
  grep -Eom1 'http://127\.0\.0\.1:[0-9]+' "$1"
}

# extract_snippets FILE FOLDER: writes each C# block of a Markdown file to FOLDER/<page>-<n>/Program.cs.
extract_snippets() {
  awk -v folder="$2" -v page="$(basename "$1" .md)" -v source="$root/$1" '
    /^ *```/ && out { close(out); out = ""; next }
    /^ *```(csharp|cs|c#) *$/ {
      project = folder "/" page "-" (++count)
      system("mkdir -p \"" project "\"")
      out = project "/Program.cs"
      printf "#line %d \"%s\"\n", NR + 1, source > out
      next
    }
    out { print > out }' "$1"
}
