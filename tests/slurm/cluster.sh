#!/usr/bin/env bash
# A one-node SLURM on loopback, from Debian's packages.
#
#     tests/slurm/cluster.sh start FOLDER     then put FOLDER/bin first on the PATH
#     tests/slurm/cluster.sh stop FOLDER
#
# The packages are unpacked into FOLDER, not installed, and the daemons take free ports. So a real
# SLURM on this machine is left alone, and nothing outside FOLDER ever finds these commands.
set -euo pipefail

PACKAGES=(munge slurmctld slurmd slurm-client slurm-wlm-basic-plugins)
CORES=4 # whatever the machine has, so that jobs are shaped alike everywhere

fail() {
    echo "cluster.sh: $*" >&2
    exit 1
}

fetch() {
    local missing
    missing=$(apt-get install --simulate --no-install-recommends "${PACKAGES[@]}" |
        awk '$1 == "Inst" { print $2 }') || return
    # shellcheck disable=SC2046,SC2086
    (cd "$HERE/debs" && apt-get download -qq $(printf '%s\n' "${PACKAGES[@]}" $missing | sort -u))
}

unpack() {
    mkdir -p "$HERE/debs"
    local try deb
    for try in 1 2 3 4 5; do
        fetch 2>"$HERE/apt.log" && break
        ((try < 5)) || fail "cannot fetch the packages: $(cat "$HERE/apt.log")"
        apt-get update -qq || sleep 5 # the lists may be old, or someone else may hold their lock
    done
    for deb in "$HERE"/debs/*.deb; do dpkg --extract "$deb" "$HERE/unpacked"; done
}

# Snakemake drops SLURM_CONF before it calls srun, so each command sets it for itself.
wrap() {
    mkdir -p "$HERE/bin"
    local program
    for program in "$HERE"/unpacked/usr/{bin/s*,sbin/munge*,sbin/slurm*}; do
        cat >"$HERE/bin/$(basename "$program" -wlm)" <<EOF
#!/bin/sh
export SLURM_CONF=$HERE/slurm.conf LD_LIBRARY_PATH=$PLUGINS:${PLUGINS%/*}
exec $program "\$@"
EOF
    done
    chmod +x "$HERE"/bin/*
}

configure() {
    local host address ports
    host=$(hostname -s)
    # The daemons listen on the address of the host's name.
    address=$(getent -s files ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }') || true
    [[ $address == 127.* ]] || fail "/etc/hosts must give $(hostname) a loopback address"
    read -ra ports < <(python3 -c 'import socket
print(*(s.getsockname()[1] for s in [socket.create_server(("127.0.0.1", 0)) for _ in "ab"]))')
    mkdir -p "$HERE/state" "$HERE/spool"
    cat >"$HERE/slurm.conf" <<EOF
ClusterName=fibcode
SlurmctldHost=$host($address)
SlurmctldPort=${ports[0]}
SlurmdPort=${ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$HERE/munge.socket
PluginDir=$PLUGINS
StateSaveLocation=$HERE/state
SlurmdSpoolDir=$HERE/spool
SlurmctldPidFile=$HERE/slurmctld.pid
SlurmdPidFile=$HERE/slurmd.pid
SlurmctldLogFile=$HERE/slurmctld.log
SlurmdLogFile=$HERE/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
EnforcePartLimits=ALL
KillWait=2
NodeName=$host NodeAddr=$address CPUs=$CORES RealMemory=8000
PartitionName=main Nodes=ALL Default=YES MaxTime=60
EOF
}

start() {
    [[ ! -e $HERE/slurm.conf ]] || fail "$HERE holds a cluster already; give a new folder"
    unpack
    PLUGINS=$(echo "$HERE"/unpacked/usr/lib/*/slurm-wlm)
    wrap
    configure
    trap stop EXIT
    "$HERE/bin/mungekey" --create --keyfile "$HERE/munge.key"
    # Without --force, munged refuses a folder that other users cannot enter.
    "$HERE/bin/munged" --force --key-file "$HERE/munge.key" --socket "$HERE/munge.socket" \
        --pid-file "$HERE/munged.pid" --log-file "$HERE/munged.log" \
        --seed-file "$HERE/munged.seed" 2>>"$HERE/start.log"
    "$HERE/bin/slurmctld" 2>>"$HERE/start.log"
    "$HERE/bin/slurmd" -d "$HERE/bin/slurmstepd" 2>>"$HERE/start.log"
    for _ in {1..120}; do
        if [[ $("$HERE/bin/sinfo" --noheader --format %t) == idle ]]; then
            trap - EXIT
            return
        fi
        sleep 0.5
    done
    fail "the node did not come up: $(tail "$HERE"/*.log)"
}

# Whether a process is one of this folder's daemons, and not another that has taken over its id.
ours() {
    [[ $(readlink "/proc/$1/exe") == "$HERE"/unpacked/* ]]
}

stop() {
    local daemon pid
    if ours "$(cat "$HERE/slurmctld.pid" 2>/dev/null)"; then
        "$HERE/bin/scancel" --partition main || true
        for _ in {1..40}; do
            [[ -n $("$HERE/bin/squeue" --noheader) ]] || break
            sleep 0.5
        done
    fi
    for daemon in slurmd slurmctld munged; do
        pid=$(cat "$HERE/$daemon.pid" 2>/dev/null) || continue
        if ours "$pid"; then kill "$pid"; fi
        for _ in {1..100}; do
            ours "$pid" || continue 2
            sleep 0.1
        done
        kill -KILL "$pid"
    done
}

[[ $# == 2 && $1 =~ ^(start|stop)$ ]] || fail "usage: cluster.sh start|stop FOLDER"
HERE=$(realpath --canonicalize-missing "$2")
[[ $HERE =~ ^[A-Za-z0-9_./-]{1,90}$ ]] || fail "SLURM needs a short, plain path, not $HERE"
"$1"
