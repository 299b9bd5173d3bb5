#!/bin/sh
# A throwaway one-node Slurm cluster, for trying job arrays. It needs root and Debian's slurm-wlm,
# munge and iproute2.
#
#   slurm-node.sh start DIR            start it, with its key, settings and logs in DIR
#   slurm-node.sh run DIR COMMAND...   run a command, such as sbatch, against it
#   slurm-node.sh stop DIR             stop it
#
# It listens on loopback, inside a network namespace of its own that has no other interface, and
# it reads no settings or keys of an installed Slurm.
set -eu

if [ $# -lt 2 ]; then
    echo "usage: $0 start DIR | run DIR COMMAND... | stop DIR" >&2
    exit 2
fi
action=$1
mkdir -p "$2"
dir=$(cd "$2" && pwd)
shift 2
namespace=lampwear-slurm-$(printf %s "$dir" | cksum | cut -d ' ' -f 1)
export SLURM_CONF="$dir/slurm.conf"

inside() {
    nsenter --net="/run/netns/$namespace" "$@"
}

configure() {
    host=$(hostname -s)
    cat >"$SLURM_CONF" <<END
ClusterName=lampwear
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$dir/munge.socket
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
SlurmctldLogFile=$dir/slurmctld.log
SlurmdLogFile=$dir/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc)
PartitionName=local Nodes=$host Default=YES MaxTime=INFINITE State=UP
END
}

start() {
    ip netns add "$namespace"
    trap stop EXIT
    inside ip link set lo up
    # With 127.0.0.1 alone, the resolver concludes that there is no IPv4 and Slurm cannot bind.
    inside ip address add 127.0.0.2/8 dev lo
    chmod 755 "$dir"
    mkdir -p "$dir/state" "$dir/spool"
    configure
    mungekey --create --force --keyfile="$dir/munge.key"
    inside munged --key-file="$dir/munge.key" --socket="$dir/munge.socket" \
        --pid-file="$dir/munged.pid" --log-file="$dir/munged.log" --seed-file="$dir/munged.seed"
    inside slurmctld -c
    inside slurmd
    for _ in $(seq 60); do
        if [ "$(inside sinfo --noheader --format=%T 2>/dev/null)" = idle ]; then
            trap - EXIT
            return
        fi
        sleep 0.5
    done
    echo "the node did not come up; see the logs in $dir" >&2
    exit 1
}

# Everything in the namespace was started by this script: the daemons and their jobs.
stop() {
    [ -e "/run/netns/$namespace" ] || return 0
    for signal in TERM KILL; do
        ip netns pids "$namespace" | xargs -r kill -s "$signal" 2>/dev/null || true
        for _ in $(seq 20); do
            [ -n "$(ip netns pids "$namespace")" ] || break
            sleep 0.5
        done
    done
    ip netns delete "$namespace"
    rm -f "$dir/munge.key"
}

case $action in
start) start ;;
run) inside "$@" ;;
stop) stop ;;
*)
    echo "unknown action: $action" >&2
    exit 2
    ;;
esac
