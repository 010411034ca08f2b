#!/bin/sh
# Runs executables that courses built, which are not ours to ship, and checks their answers.
#
#   sh check-course-samples.sh NACHOS FOLDER
set -eu

nachos=$1
folder=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export NACHOS_DISK="$scratch/DISK"

expect() {
  [ "$2" = "$3" ] || { echo "$1: expected \"$2\", but got \"$3\"" >&2; exit 1; }
}

figure() {
  sed -n "s/^$1 \([0-9]*\)$/\1/p" "$scratch/out"
}

# Each page fault adds a user tick to the instructions.
check() {
  "$nachos" -f -cp "$folder/$1.noff" program -x program >"$scratch/out" 2>"$scratch/err"
  expect "$1" "Exit status: $2" "$(cat "$scratch/err")"
  [ $# -lt 3 ] || expect "$1: instructions" "$3" $(($(figure "Ticks: .* user") - $(figure "Paging: faults")))
}

check 3.4-matmult 7220 631991
check 3.4-sort 1023 19446790
check 4.1-matmult 7220
check swapped-matmult 7220

# This shell never exits, and runs off its stack at the end of its input. So the second program it is given halts.
"$nachos" -f -cp "$folder/4.1-shell.noff" shell -cp "$folder/4.1-matmult.noff" matmult >/dev/null
printf '\255\337\272\0\0\0\0\0\50\0\0\0\4\0\0\0' >"$scratch/halt"
printf '\0\0\0\0%.0s' 1 2 3 4 5 6 >>"$scratch/halt"
printf '\14\0\0\0' >>"$scratch/halt"
"$nachos" put "$scratch/halt" halt
printf 'matmult\nhalt\n' | "$nachos" run shell --debug a >"$scratch/out" 2>"$scratch/err"
expect 4.1-shell "----" "$(cat "$scratch/out")"
expect "4.1-shell: calls" "Exec Join Exit Exec Join Halt" \
  "$(grep -oE '(Exec|Join|Exit|Halt)$' "$scratch/err" | xargs)"

echo "five course executables gave their right answers"
