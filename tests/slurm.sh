#!/usr/bin/env bash
# tests/slurm.sh [PART...] tries the workflow on a real one-node Slurm on loopback. The parts are
# the functions check_PART below, and by default all of them run.
# Needs root on Debian. It installs the packages, starts the daemons, and stops them again.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
conf=/etc/slurm/slurm.conf
host=$(hostname -s)

fail() { echo "slurm.sh: $*" >&2; exit 1; }
[ "$(id -u)" = 0 ] || fail "run this as root"
# Inside a job, srun looks for the configuration at the default path only.
[ ! -e "$conf" ] || fail "$conf exists, and this test never replaces a real configuration"
# The daemons bind to the address of the host's name.
getent ahostsv4 "$(hostname)" | head -n 1 | grep -q '^127\.' || fail "$host is not a loopback name"

if ! command -v slurmctld slurmd sbatch munged | wc -l | grep -qx 4; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        slurmctld slurmd slurm-client munge >/dev/null
fi
make -s -C "$root" venv

work=$(mktemp -d)
chmod 755 "$work"
stop() {
    status=$?
    scancel --user root 2>/dev/null || true
    for _ in $(seq 100); do [ -n "$(squeue -h 2>/dev/null)" ] || break; sleep 0.1; done
    [ "$status" = 0 ] || tail -n 20 "$work"/*.log >&2
    kill $(jobs -p) 2>/dev/null || true
    wait
    rm -rf "$conf" "$work"
}
trap stop EXIT

mkdir -p "$work"/{state,spool,cluster,local} "$(dirname "$conf")"
cat >"$conf" <<EOF
ClusterName=bdc
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=86400
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=16000
PartitionName=main Nodes=$host Default=YES MaxTime=INFINITE State=UP
PartitionName=short Nodes=$host MaxTime=1 State=UP
EnforcePartLimits=ALL
KillWait=5
EOF

mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munged.pid" --seed-file "$work/munge.seed" >"$work/munged.log" 2>&1 &
sleep 1
for daemon in slurmctld slurmd; do
    $daemon -D >"$work/$daemon.log" 2>&1 &
done
for _ in $(seq 30); do
    [ "$(sinfo -h -o %t 2>/dev/null)" = idle ] && break
    sleep 1
done
[ "$(sinfo -h -o %t)" = idle ] || fail "the node did not come up"

bdc=$root/.venv/bin/bdc
snakemake=("$root/.venv/bin/snakemake" --snakefile "$root/Snakefile")
site=(--profile "$root/workflow/profiles/slurm" --cores "$(nproc)" --resources mem_mb=12000
    --slurm-status-command squeue --slurm-no-account
    --slurm-init-seconds-before-status-checks 1 --seconds-between-status-checks 1)
quick=("${snakemake[@]}" --configfile "$root/workflow/presets/quick.yaml")
# One cell, in a partition that refuses any job of over a minute.
cell=("$bdc" reproduce results/cells/n27_k12.csv "${site[@]}"
    --default-resources slurm_partition=short --config n_max=27 sum_max=2 band_depth=0
    'extra_cells=[[27,12]]' max_runtime=1 local_seconds=0 checkpoint_seconds=0)

until_true() {
    for _ in $(seq 1200); do "$@" && return; sleep 0.1; done
    fail "waited in vain for: $*"
}
queue_is_empty() { [ -z "$(squeue -h)" ]; }
# Starts the cell, and freezes it at its first checkpoint, however fast the node.
start_and_freeze() {
    "${cell[@]}" >"$work/$part.log" 2>&1 &
    controller=$!
    until_true test -e results/checkpoints/n27_k12/entropies.npz
    job=$(squeue -h -o %i)
    scancel --signal STOP "$job"
}
has_the_bounds_of_an_unbroken_run() {
    [ -e "$work/unbroken.csv" ] || "$bdc" cell 27 12 --output "$work/unbroken.csv" >/dev/null
    cmp <(cut -d, -f1-7 "$work/unbroken.csv") <(cut -d, -f1-7 results/cells/n27_k12.csv) ||
        fail "the bounds of the cell are not those of an unbroken run"
}

# The quick preset, against a local run with the other solver.
check_quick() {
    # Notes how much of its memory each job uses at most, with every process of its allocation.
    "$root/.venv/bin/python" - "$work/memory.txt" <<'EOF' &
import sys
import time
from collections import Counter
from pathlib import Path

import psutil

most = 0
while not time.sleep(0.3):
    used, asked = Counter(), {}
    for each in psutil.process_iter(["environ", "memory_info"]):
        if job := (environment := each.info["environ"] or {}).get("SLURM_JOB_ID"):
            used[job] += each.info["memory_info"].rss / 2**20
            asked[job] = asked.get(job) or int(environment.get("SLURM_MEM_PER_NODE", 0))
    if (share := max((used[job] / asked[job] for job in used if asked[job]), default=0)) > most:
        Path(sys.argv[1]).write_text(str(most := share))
EOF
    sampler=$!
    # The preset's cells are all tiny, so lower the threshold until its largest are submitted.
    # The cache of kernels is empty, as on a new node.
    (cd "$work/cluster" && NUMBA_CACHE_DIR=$work/kernels "${quick[@]}" "${site[@]}" \
        --config local_seconds=0.53 --retries 0) >"$work/cluster.log" 2>&1
    kill "$sampler"
    (cd "$work/local" && "${quick[@]}" --cores "$(nproc)" table --config solver=sparse) \
        >"$work/local.log" 2>&1

    squeue -h -t all -o '%T %k %Z' | grep "$work/cluster" >"$work/jobs.txt"
    "$root/.venv/bin/python" - "$work" <<'EOF'
import re
import sys
from pathlib import Path

import pandas as pd

work = Path(sys.argv[1])
jobs = (work / "jobs.txt").read_text().splitlines()
assert all(job.startswith("COMPLETED") for job in jobs), jobs
cells = [name for job in jobs for name in re.findall(r"n\d+_k\d+", job)]
assert cells
tables = [pd.read_csv(work / run / "results/quick/capacity_table.csv") for run in ("cluster", "local")]
difference = (tables[0][["lower", "upper"]] - tables[1][["lower", "upper"]]).abs().max().max()
assert difference <= 0.002
used = float((work / "memory.txt").read_text())
assert 0.4 < used < 1, used
print(f"{len(jobs)} sbatch jobs completed, {len(cells)} of them cells;")
print(f"the table differs from the local one by {difference:g};")
print(f"no job used over {used:.0%} of the memory that it asked for")
EOF
}

check_allocation() {
    for memory in --mem=1000 --mem-per-cpu=1000; do
        sbatch --quiet --wait "$memory" --output allocation.log \
            --wrap "timeout 30 '$bdc' cell 36 18" || true
        grep -q '1.0 GB is here' allocation.log || fail "a cell did not see $memory"
    done
    echo "inside an allocation, a cell is held to its memory"
}

# In 4,120 MB this cell has room for one thread. srun would refuse a step that asked for more.
check_threads() {
    "$bdc" reproduce results/cells/n35_k13.csv "${site[@]}" --retries 0 --resources mem_mb=4120 \
        --config n_max=3 >"$work/threads.log" 2>&1 &
    controller=$!
    until_true eval '[ -e results/stamps/cells/n35_k13.stamp ] || ! kill -0 "$controller"'
    read -r job threads < <(squeue -h -o '%i %C') || fail "the job did not reach its stage"
    kill -TERM "$controller"
    wait "$controller" && fail "a run that was stopped exited 0"
    [ "$threads" = 1 ] || fail "job $job asked for $threads threads"
    queue_is_empty || fail "a run that was stopped left job $job in the queue"
    [ "$(squeue -h -t all -j "$job" -o %T)" = CANCELLED ] || fail "SIGTERM did not cancel job $job"
    echo "a job uses the threads that its memory allows, and SIGTERM cancels it as it runs"
}

# Many cells, stopped before, while and after they are submitted. A shell starts background jobs
# with SIGINT ignored, so env restores it.
check_stop() {
    for moment in 0 0.1 3; do
        for way in TERM INT; do
            cd "$(mktemp -d "$work/many.XXXX")"
            program=("$bdc" reproduce)
            [ "$way" = TERM ] || program=("${snakemake[@]}")
            env --default-signal=INT "${program[@]}" cells "${site[@]}" \
                --config n_max=12 sum_max=18 local_seconds=0 >"$work/many.log" 2>&1 &
            controller=$!
            until_true test -e results/.slurm
            [ "$moment" = 0 ] || until_true eval '! queue_is_empty'
            sleep "$moment"
            kill "-$way" "$controller"
            wait "$controller" && fail "a run that got SIG$way after $moment s exited 0"
            queue_is_empty || fail "SIG$way after $moment s left jobs in the queue"
        done
    done
    echo "a run that is stopped at any moment leaves an empty queue"
}

check_kill() {
    start_and_freeze
    kill -KILL "$controller"
    wait "$controller" 2>/dev/null || true
    other=$(sbatch --parsable --hold --job-name "$(printf 'caf\351')" --wrap true)
    SQUEUE_PARTITION=main "${cell[@]}" >"$work/again.log" 2>&1 &&
        fail "a run started beside the jobs of a killed one"
    scancel "$other"
    grep -q "scancel $job" "$work/again.log" || fail "the refusal does not say what to cancel"
    [ "$(squeue -h -o %i)" = "$job" ] || fail "a running job was submitted again"
    scancel "$job"
    until_true queue_is_empty
    "${cell[@]}" >"$work/again.log" 2>&1 || fail "the run did not go on once its job was cancelled"
    has_the_bounds_of_an_unbroken_run
    echo "after the controller is killed, a rerun is refused until job $job is cancelled"
}

check_time_limit() {
    start_and_freeze
    wait "$controller" || fail "a cell did not outlive its time limit"
    [ "$(squeue -h -t all -j "$job" -o %T)" = TIMEOUT ] || fail "job $job did not reach its limit"
    grep -q 'resuming from' results/logs/cells/n27_k12.log || fail "the cell started again"
    has_the_bounds_of_an_unbroken_run
    echo "a cell that outlives its time limit ends with the bounds of an unbroken run"
}

for part in ${*:-quick allocation threads stop kill time_limit}; do
    mkdir "$work/$part" && cd "$work/$part"
    "check_$part"
done
