#!/usr/bin/env bash
# Submits studies to a real Slurm cluster of one node, which lives in a scratch folder and listens
# on loopback only. It needs root.
set -euo pipefail
source .ci/install.sh

if [ $# -eq 0 ]; then
  install slurmctld slurmd slurm-client munge iproute2 jq procps
  program=$(cargo build -p meanwhile-tests --bin subject --message-format=json | jq -r '.executable // empty')
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  exec ${as_root:+"${as_root[@]}"} timeout --kill-after=30 420 bash "$0" "$program"
fi
program=$1
scratch=$(mktemp -d)
daemons=()
export SLURM_CONF=$scratch/slurm.conf

# wait_for SECONDS COMMAND...
wait_for() {
  local end=$((SECONDS + $1))
  until "${@:2}"; do
    [ $SECONDS -lt $end ] || { echo "gave up waiting for: ${*:2}" >&2; return 1; }
    sleep 0.2
  done
}
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }
node_is_idle() { [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }
has_lines() { [ -e "$2" ] && [ "$(wc -l <"$2")" -ge "$1" ]; }
task_is() { [ "$(squeue --noheader --jobs="$2" --format=%T)" = "$1" ]; }

stop() {
  local status=$?
  set +e
  rm -f "$scratch/gate"
  [ $status -eq 0 ] || find "$scratch" -name '*.log' -exec tail -v -n 15 {} +
  if [ ${#daemons[@]} -eq 3 ]; then
    timeout 5 scancel --partition=all && wait_for 10 queue_is_empty
  fi
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}"
    timeout 4 tail --pid="${daemons[i]}" --sleep-interval=0.1 -f /dev/null || kill -KILL "${daemons[i]}"
  done
  rm -rf "$scratch"
}
trap stop EXIT
trap 'exit 1' INT TERM

start() {
  "$@" >>"$scratch/$1.log" 2>&1 &
  daemons+=($!)
}

port=$((20000 + RANDOM % 10000))
while [ -n "$(ss -Htan "sport = :$port or sport = :$((port + 1))")" ]; do port=$((port + 2)); done
chmod 755 "$scratch"
mkdir "$scratch"/{state,spool}
cat >"$SLURM_CONF" <<END
ClusterName=scratch
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket,cred_expire=5
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=4
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES
END
mungekey --create --keyfile="$scratch/munge.key"
start munged --foreground --key-file="$scratch/munge.key" --socket="$scratch/munge.socket" \
  --pid-file="$scratch/munged.pid" --seed-file="$scratch/munged.seed"
wait_for 10 test -S "$scratch/munge.socket"
start slurmctld -D
start slurmd -D -N localhost
wait_for 60 node_is_idle
listeners=$(ss -Htln "sport = :$port or sport = :$((port + 1))" | awk '{print $4}' | sort | xargs)
[ "$listeners" = "127.0.0.1:$port 127.0.0.1:$((port + 1))" ]

mkdir "$scratch/it's 100%a \$HOME"
cd "$scratch/it's 100%a \$HOME"
study=("$program" experiment --vary servers=1,2,3 --replications 20 --json
  --note=$'"$(touch hit)" it\'s\n#SBATCH --hold')
"${study[@]}" >local.json

echo "-- more tasks than an array may have"
"${study[@]}" --out whole.jsonl --slurm --sbatch=--time=5 '--sbatch=--comment=a b;c'
wait_for 90 queue_is_empty
cmp local.json whole.jsonl.slurm/summary.json
test -s whole.jsonl.slurm/task-3.log
test ! -e hit

echo "-- one task is cancelled part of the way, and another is requeued"
touch "$scratch/gate"
folder=results.jsonl.slurm
array=$(SUBJECT_GATE=$scratch/gate "${study[@]}" --slurm 3 | grep -oP 'job array \K\d+')
for shard in 1 2 3; do wait_for 60 has_lines 2 $folder/shard-$shard-of-3.jsonl; done
if "${study[@]}" --slurm 3 2>refusal; then exit 1; fi
grep "still has jobs" refusal
scancel "${array}_1"
scontrol requeue "${array}_2"
wait_for 60 grep -q interrupted $folder/task-1.log
wait_for 60 task_is PENDING "${array}_2"
rm "$scratch/gate"
wait_for 120 queue_is_empty
grep "shard 2/3 again" $folder/merge.log
missing=$(jq .missing $folder/summary.json)
[ "$missing" -gt 0 ]
[ "$missing" -lt 20 ]

echo "-- submitting again"
"${study[@]}" --slurm 3 | grep "Submitted $missing runs* in 1 task "
wait_for 90 queue_is_empty
cmp local.json $folder/summary.json
[ "$(wc -l <results.jsonl)" -eq 61 ]

echo "-- options that sbatch would misread are refused, and one without a value swallows nothing"
for option in --comment --part --test --job=mine --arr=1-2; do
  if "${study[@]}" --out refused.jsonl --slurm --sbatch=$option 2>refusal; then exit 1; fi
  grep -E "needs a value|cannot take|picks the tasks" refusal
done
queue_is_empty

echo "-- a task with a node to itself uses all of it"
touch "$scratch/gate"
whole_node=("${study[@]}" --out node.jsonl --slurm 1 --sbatch=--exclusive)
array=$(SBATCH_ARRAY_INX=0-1 SUBJECT_GATE=$scratch/gate "${whole_node[@]}" | grep -oP 'job array \K\d+')
wait_for 60 has_lines 2 node.jsonl.slurm/shard-1-of-1.jsonl
[ "$(squeue --noheader --array | wc -l)" -eq 2 ]
[ "$(squeue --noheader --jobs="$array" --format=%C)" -eq 4 ]
task=$(pgrep -f "^$scratch/.*node.jsonl.slurm/program experiment")
[ "$(cat /proc/"$task"/task/*/comm | grep -c meanwhile-study)" -eq 4 ]
if "${whole_node[@]}" 2>refusal; then exit 1; fi
grep "scancel $array $((array + 1))$" refusal
rm "$scratch/gate"
wait_for 90 queue_is_empty
cmp local.json node.jsonl.slurm/summary.json
echo "the merged studies equal the local one"
