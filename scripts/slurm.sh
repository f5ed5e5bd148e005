#!/usr/bin/env bash
# Runs the manual's recipe for SLURM on one node, in a temporary folder, and stops what it started.
# It needs root, Debian's slurm-wlm, munge and iproute2, and a $PYTHON with depgof and dask-jobqueue.
set -euo pipefail

# SLURM listens on the address of the host's name. So the node gets the name localhost, and a
# network of its own that holds only the loopback interface.
if [[ ${1:-} != --inside ]]; then
  exec unshare --net --uts "$0" --inside
fi
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # The resolver refuses IPv4 to a host that has only 127.0.0.1.

recipe=$(realpath "$(dirname "$0")/slurm_recipe.py")
scratch=$(mktemp -d)
daemons=()
export SLURM_CONF=$scratch/slurm.conf

stop() {
  local status=$?
  set +e
  if ((status)); then tail -n 15 "$scratch"/*.log "$scratch"/*.out; fi
  if ((${#daemons[@]} == 3)); then
    timeout 10 scancel --user root
    for _ in {1..40}; do
      [[ $(timeout 5 squeue --noheader) ]] || break
      sleep 0.5
    done
  fi
  if ((${#daemons[@]})); then kill "${daemons[@]}"; fi
  wait
  rm -rf "$scratch"
}
trap stop EXIT

cd "$scratch"
chmod 755 .
mkdir state spool
echo CgroupPlugin=cgroup/v1 >cgroup.conf # Nothing below uses it, but v2 would ask for systemd.
cat >slurm.conf <<END
ClusterName=depgof
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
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
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=all Nodes=localhost Default=YES State=UP
END

mungekey --create --keyfile munge.key
munged --foreground --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
  --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" &>munged.log &
daemons+=($!)
timeout 10 bash -c 'until [[ -S munge.socket ]]; do sleep 0.1; done'
slurmctld -D &>slurmctld.log &
daemons+=($!)
slurmd -D -N localhost &>slurmd.log &
daemons+=($!)
timeout 40 bash -c 'until [[ $(sinfo --noheader --format %t) == idle ]]; do sleep 0.5; done'

sinfo --version
timeout 600 "${PYTHON:-python3}" "$recipe"
