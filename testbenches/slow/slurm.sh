#!/usr/bin/env bash
# The shipped regression, or the benches named, must give one result whole, in shards and through Slurm.
# The daemons have no authentication, so they run in a network namespace that has only a loopback device.
set -euo pipefail
((EUID == 0)) || exec sudo "$0" "$@"
[[ ${1:-} == --inside ]] || exec unshare --net "$0" --inside "$@"
shift
cd "$(dirname "$0")/../.."
benches=("${@:-testbenches/regression}")

work=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}" || true; wait; rm -rf "$work"' EXIT

wait_until() {
  for _ in {1..300}; do
    "$@" && return
    sleep 0.2
  done
  echo "FAILED: waited in vain for $*" >&2
  tail "$work"/*.log >&2
  return 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
shard_is_running() { [[ -n $(squeue --noheader --states=running) ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

start_slurm() {
  local host
  host=$(hostname -s)
  ip link set lo up
  ip address add 127.0.0.2/8 dev lo
  mkdir "$work/state" "$work/spool"
  export SLURM_CONF=$work/slurm.conf
  echo CgroupPlugin=cgroup/v1 >"$work/cgroup.conf"
  cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=$host Default=YES
END
  for daemon in slurmctld slurmd; do
    "/usr/sbin/$daemon" -D >"$work/$daemon.log" 2>&1 &
    daemons+=($!)
  done
  wait_until node_is_idle
}

compare_results() {
  local regress=(build/vboard regress "${benches[@]}" --strict)
  "${regress[@]}" --out "$work/whole" | tail -n 20
  for shard in 1 2 3; do "${regress[@]}" --shard "$shard/3" --out "$work/shard$shard" >/dev/null; done
  "${regress[@]}" --merge "$work/shard1" --merge "$work/shard2" --merge "$work/shard3" --out "$work/merged"
  "${regress[@]}" --slurm --shards 4 --out "$work/farm"
  cmp "$work/whole/summary.json" "$work/merged/summary.json"
  cmp "$work/whole/summary.json" "$work/farm/summary.json"
}

# expect STATUS TEXT COMMAND...
expect() {
  local status=0 output
  output=$("${@:3}" 2>&1) || status=$?
  [[ $status == "$1" && $output == *"$2"* ]] && return
  echo "FAILED: ${*:3} exited with $status: $output" >&2
  return 1
}

interrupt() {
  "$@" &
  wait_until shard_is_running
  kill -TERM $!
  wait $!
}

check_failures() {
  local regress=(build/vboard regress "$work/my benches" --slurm --out "$work/100% out")
  mkdir "$work/my benches"
  echo '{parts: {tx: {type: tw6872}}, matrix: {id: [0x1A, 0x1B]}, steps: ["expect tx 0x0FF $''id"]}' \
    >"$work/my benches/id.yaml"
  expect 1 "1 passed, 1 failed" "${regress[@]}"
  expect 2 "sbatch refused" "${regress[@]}" --sbatch=--partition=absent

  echo '{parts: {cam: {type: video_source}, rx: {type: video_analyzer}}, connect: [cam.out -> rx.in],
         steps: [wait 3000s]}' >"$work/my benches/endless.yaml"
  expect 143 INTERRUPTED interrupt "${regress[@]}"
  wait_until queue_is_empty
  expect 1 "1 passed, 1 failed, 1 timed out" "${regress[@]}" --timeout 1s
}

start_slurm
compare_results
check_failures
echo "PASSED: the same results whole, in shards and through Slurm"
