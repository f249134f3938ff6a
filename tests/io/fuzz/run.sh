#!/bin/bash
# usage: tests/io/fuzz/run.sh READER [SECONDS]
# Fuzzes one reader in build-fuzz/READER. Those of libarkbolt-io are problem, expression, table,
# method and restart; those of the command are arguments and result.
# Needs the packages clang and libclang-rt-dev, and for restart and result the product in build/.
set -euo pipefail
root=$(cd "$(dirname "$0")/../../.." && pwd)
reader=${1:?name a reader}
host=$root/plugin/command
harness=$root/tests/io/fuzz
[ -f "$harness/fuzz_$reader.c" ] || harness=$root/tests/command/fuzz
mkdir -p "$root/build-fuzz/$reader/corpus"
cd "$root/build-fuzz/$reader"

# One small file of each kind that the command writes.
write_results() {
  local small=(-q --set grid.cells=8 --set grid.velocities=8 --set grid.tolerance=off)
  local arkbolt=$root/build/plugin/command/arkbolt
  local bar=("$root/problems/resistor.ini" "${small[@]}" --set device.voltage=0.001)
  local well=("$root/problems/well-kinetic.ini" "${small[@]}" --set output.snapshots=2)
  "$arkbolt" run "${bar[@]}" -o corpus/device.nc
  "$arkbolt" sweep "${bar[@]}" --vary device.length=1,2 --vary device.mass=1,2 -o corpus/sweep.nc
  "$arkbolt" run "${well[@]}" --set output.distribution=no -o corpus/run.nc --step-log corpus/log.nc
  "$arkbolt" compare "${well[@]}" --methods ars222 -o corpus/compare.nc
  "$arkbolt" converge "${well[@]}" --levels 3 -o corpus/converge.nc
  "$arkbolt" stability "${well[@]}" --eps 0.1,1 --step 0.01,1 -o corpus/stability.nc
  rm corpus/*.csv
}

sources=("$harness/fuzz_$reader.c" "$root"/plugin/io/*/*.c "$root"/plugin/base/draft.c)
options=("$harness/seeds/$reader" -max_len=2000)
case $reader in
restart)
  sources+=("-L$root/build/plugin" "-Wl,-rpath,$root/build/plugin" -larkbolt)
  options=()
  ;;
result)
  write_results
  for file in "$host"/support/*.c "$host"/commands/export.c; do
    [[ $file = */module.c ]] || sources+=("$file")
  done
  options=(-close_fd_mask=2)
  ;;
arguments) sources+=("$host"/support/{arguments,range,support}.c) ;;
method | problem) sources+=("$root"/plugin/tables/*.c) ;;
esac

read -ra libraries <<<"$(pkg-config --cflags --libs muparser netcdf udunits zlib)"
clang -std=c11 -D_XOPEN_SOURCE=700 -g -O1 -fsanitize=fuzzer,address,undefined \
  -fno-sanitize-recover=all -I"$root/include" -I"$root/plugin" "${sources[@]}" \
  "${libraries[@]}" -lsundials_arkode -lm -o fuzzer
./fuzzer corpus "${options[@]}" -max_total_time="${2:-600}" -timeout=25 -print_final_stats=1
