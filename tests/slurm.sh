#!/usr/bin/env bash
# Runs the quick preset through a real one-node Slurm on loopback, and compares with a local run.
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
daemons=()
stop() {
    status=$?
    scancel --user root 2>/dev/null || true
    [ "$status" = 0 ] || tail -n 20 "$work"/*.log >&2
    kill "${daemons[@]}" 2>/dev/null || true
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
ReturnToService=2
MinJobAge=86400
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=main Nodes=$host Default=YES MaxTime=INFINITE State=UP
EOF

mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munged.pid" --seed-file "$work/munge.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
sleep 1
for daemon in slurmctld slurmd; do
    $daemon -D >"$work/$daemon.log" 2>&1 &
    daemons+=($!)
done
for _ in $(seq 30); do
    [ "$(sinfo -h -o %t 2>/dev/null)" = idle ] && break
    sleep 1
done
[ "$(sinfo -h -o %t)" = idle ] || fail "the node did not come up"

quick=("$root/.venv/bin/snakemake" --snakefile "$root/Snakefile"
    --configfile "$root/workflow/presets/quick.yaml")
# The quick preset's cells are all tiny, so lower the threshold until its largest are submitted.
(cd "$work/cluster" && "${quick[@]}" --profile "$root/workflow/profiles/slurm" \
    --cores "$(nproc)" --resources mem_mb=8000 --config local_seconds=0.33 --retries 0 \
    --slurm-status-command squeue --slurm-no-account --slurm-init-seconds-before-status-checks 2 \
    --seconds-between-status-checks 2) >"$work/cluster.log" 2>&1
(cd "$work/local" && "${quick[@]}" --cores "$(nproc)" table) >"$work/local.log" 2>&1

squeue -h -t all -o '%T %k' >"$work/jobs.txt"
"$root/.venv/bin/python" - "$work" <<'EOF'
import re
import sys
from pathlib import Path

import pandas as pd

work = Path(sys.argv[1])
jobs = (work / "jobs.txt").read_text().splitlines()
assert all(job.startswith("COMPLETED") for job in jobs), jobs
cells = [name for job in jobs for name in re.findall(r"n\d+_k\d+", job)]
solvers = {pd.read_csv(work / f"cluster/results/quick/cells/{name}.csv").solver[0] for name in cells}
assert solvers == {"lno", "sparse"}, solvers
tables = [pd.read_csv(work / run / "results/quick/capacity_table.csv") for run in ("cluster", "local")]
difference = (tables[0][["lower", "upper"]] - tables[1][["lower", "upper"]]).abs().max().max()
assert difference <= 0.002
print(f"{len(jobs)} sbatch jobs completed, {len(cells)} of them cells on both solvers;")
print(f"the table differs from the local one by {difference:g}")
EOF
