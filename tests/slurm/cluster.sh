#!/usr/bin/env bash
# A two-node SLURM on loopback, with accounting unless ACCOUNTING=no, from Debian's packages.
#
#     tests/slurm/cluster.sh start FOLDER     then put FOLDER/bin first on the PATH
#     tests/slurm/cluster.sh stop FOLDER
#     tests/slurm/cluster.sh node FOLDER NAME  starts a node's daemon again
#
# With UNPACKED=OTHER/unpacked, it uses the packages of another such cluster.
# With BESIDE=OTHER, it is a second cluster of that site: `far`, with one partition, `remote`.
#
# The packages are unpacked into FOLDER, not installed, and the daemons take free ports. So a real
# SLURM on this machine is left alone, and nothing outside FOLDER ever finds these commands.
set -euo pipefail

PACKAGES=(munge slurmctld slurmd slurm-client slurm-wlm-basic-plugins slurmdbd
    slurm-wlm-mysql-plugin mariadb-server mariadb-server-core mariadb-client-core)
NODES=(one two)
ACCOUNTING=${ACCOUNTING:-yes}
BESIDE=${BESIDE:-}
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
    if [[ -n ${UNPACKED:-} ]]; then
        cp --recursive --link --no-dereference "$UNPACKED" "$HERE/unpacked"
        return
    fi
    mkdir -p "$HERE/debs"
    local try deb
    for try in 1 2 3 4 5; do
        fetch 2>"$HERE/apt.log" && break
        ((try < 5)) || fail "cannot fetch the packages: $(cat "$HERE/apt.log")"
        apt-get update -qq || sleep 5 # the lists may be old, or someone else may hold their lock
    done
    for deb in "$HERE"/debs/*.deb; do dpkg --extract "$deb" "$HERE/unpacked"; done
    # A daemon tells by its own name which it is, and as `slurmctld-wlm` it crashes in accounting.
    for deb in "$HERE"/unpacked/usr/sbin/*-wlm; do mv "$deb" "${deb%-wlm}"; done
}

# Snakemake drops SLURM_CONF before it calls srun, so each command sets it for itself.
wrap() {
    mkdir -p "$HERE/bin"
    local program
    for program in "$HERE"/unpacked/usr/{bin/s*,bin/mariadb*,sbin/mariadbd,sbin/munge*,sbin/slurm*}; do
        cat >"$HERE/bin/$(basename "$program")" <<EOF
#!/bin/sh
export SLURM_CONF=$HERE/slurm.conf LD_LIBRARY_PATH=$PLUGINS:${PLUGINS%/*}:${PLUGINS%/usr/*}/lib/$(uname -m)-linux-gnu
exec $program "\$@"
EOF
    done
    chmod +x "$HERE"/bin/*
}

configure() {
    local host address
    host=$(hostname -s)
    # The daemons listen on the address of the host's name.
    address=$(getent -s files ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }') || true
    [[ $address == 127.* ]] || fail "/etc/hosts must give $(hostname) a loopback address"
    read -ra ports < <(python3 -c 'import socket
print(*(s.getsockname()[1] for s in [socket.create_server(("127.0.0.1", 0)) for _ in "abcde"]))')
    mkdir -p "$HERE/state"
    cat >"$HERE/slurm.conf" <<EOF
ClusterName=fibcode
SlurmctldHost=$host($address)
SlurmctldPort=${ports[0]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$HERE/munge.socket
PluginDir=$PLUGINS
StateSaveLocation=$HERE/state
SlurmdSpoolDir=$HERE/spool-%n
SlurmctldPidFile=$HERE/slurmctld.pid
SlurmdPidFile=$HERE/slurmd-%n.pid
SlurmctldLogFile=$HERE/slurmctld.log
SlurmdLogFile=$HERE/slurmd-%n.log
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
SlurmdTimeout=15
NodeName=one NodeHostname=$host NodeAddr=$address Port=${ports[1]} CPUs=$CORES RealMemory=8000
NodeName=two NodeHostname=$host NodeAddr=$address Port=${ports[2]} CPUs=$CORES RealMemory=8000
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
PartitionName=main Nodes=ALL Default=YES MaxTime=60
PartitionName=urgent Nodes=ALL MaxTime=60 PriorityTier=2
EOF
    if [[ -n $BESIDE ]]; then
        sed -i -E '/^(ClusterName|AuthInfo|PartitionName)=/d' "$HERE/slurm.conf"
        grep -E '^(AuthInfo|AccountingStorage)' "$BESIDE/slurm.conf" >>"$HERE/slurm.conf"
        cat >>"$HERE/slurm.conf" <<EOF
ClusterName=far
PartitionName=remote Nodes=ALL Default=YES MaxTime=30
TaskProlog=$HERE/prolog
EOF
        # A job inherits the other cluster's PATH, but needs this one's srun.
        printf '#!/bin/sh\necho "export PATH=%s/bin:$PATH"\n' "$HERE" >"$HERE/prolog"
        chmod +x "$HERE/prolog"
        return
    fi
    if [[ $ACCOUNTING == no ]]; then
        echo MinJobAge=2 >>"$HERE/slurm.conf" # so that it soon forgets a job that has ended
        return
    fi
    cat >>"$HERE/slurm.conf" <<EOF
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=$address
AccountingStoragePort=${ports[3]}
AccountingStoragePass=$HERE/munge.socket
AccountingStorageEnforce=associations,limits,qos,safe
EOF
    cat >"$HERE/slurmdbd.conf" <<EOF
AuthInfo=socket=$HERE/munge.socket
DbdHost=$host
DbdAddr=$address
DbdPort=${ports[3]}
CommunicationParameters=NoInAddrAny
SlurmUser=$(id -un)
PluginDir=$PLUGINS
PidFile=$HERE/slurmdbd.pid
LogFile=$HERE/slurmdbd.log
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StoragePort=${ports[4]}
StorageUser=slurm
StoragePass=$PASSWORD
EOF
    chmod 600 "$HERE/slurmdbd.conf"
}

await() {
    local deadline=$((SECONDS + 90))
    while ((SECONDS < deadline)); do
        if "$@" >/dev/null 2>&1; then return; fi
        sleep 0.5
    done
    fail "no answer to $*: $(tail "$HERE"/*.log)"
}

manage() {
    "$HERE/bin/sacctmgr" --immediate "$@" >>"$HERE/start.log"
}

# On `far` the user has only the account `guest`, which has a limit.
join_accounting() {
    manage add cluster far
    manage add account guest Cluster=far MaxSubmitJobs=9
    manage add user "$(id -un)" Cluster=far Account=guest DefaultAccount=guest
}

# The user's default account `lab` has no limit. The account `brief` and the QOS `brief` have one.
start_accounting() {
    local database=(--no-defaults --user="$(id -un)" --datadir="$HERE/database"
        --basedir="$HERE/unpacked/usr" --innodb-flush-log-at-trx-commit=0)
    "$HERE/bin/mariadb-install-db" "${database[@]}" --skip-test-db >>"$HERE/start.log" 2>&1 ||
        fail "cannot make the database: $(tail "$HERE/start.log")"
    cat >"$HERE/user.sql" <<EOF
CREATE USER slurm@'127.0.0.1' IDENTIFIED BY '$PASSWORD';
GRANT ALL ON slurm_acct_db.* TO slurm@'127.0.0.1';
EOF
    "$HERE/bin/mariadbd" "${database[@]}" --bind-address=127.0.0.1 --port="${ports[4]}" \
        --skip-name-resolve --socket="$HERE/database.socket" --pid-file="$HERE/mariadbd.pid" \
        --init-file="$HERE/user.sql" </dev/null >"$HERE/mariadbd.log" 2>&1 &
    await grep -q "ready for connections" "$HERE/mariadbd.log"
    "$HERE/bin/slurmdbd" 2>>"$HERE/start.log"
    await "$HERE/bin/sacctmgr" show qos
    manage add cluster fibcode
    manage add qos brief MaxWall=1
    manage add account lab
    manage add account brief MaxWall=7 MaxSubmitJobs=5
    manage add user "$(id -un)" Account=lab,brief DefaultAccount=lab QOS=normal,brief
}

node() {
    "$HERE/bin/slurmd" -N "$1" -d "$HERE/bin/slurmstepd" 2>>"$HERE/start.log"
}

nodes_are_idle() {
    [[ $("$HERE/bin/sinfo" --noheader --format '%D %t') == "2 idle" ]]
}

start() {
    [[ ! -e $HERE/slurm.conf ]] || fail "$HERE holds a cluster already; give a new folder"
    unpack
    PLUGINS=$(echo "$HERE"/unpacked/usr/lib/*/slurm-wlm)
    PASSWORD=$(od -An -N12 -tx1 /dev/urandom | tr -d " ")
    wrap
    configure
    trap stop EXIT
    "$HERE/bin/mungekey" --create --keyfile "$HERE/munge.key"
    # Without --force, munged refuses a folder that other users cannot enter.
    "$HERE/bin/munged" --force --key-file "$HERE/munge.key" --socket "$HERE/munge.socket" \
        --pid-file "$HERE/munged.pid" --log-file "$HERE/munged.log" \
        --seed-file "$HERE/munged.seed" 2>>"$HERE/start.log"
    if [[ -n $BESIDE ]]; then
        join_accounting
    elif [[ $ACCOUNTING != no ]]; then
        start_accounting
    fi
    "$HERE/bin/slurmctld" 2>>"$HERE/start.log"
    for name in "${NODES[@]}"; do node "$name"; done
    await nodes_are_idle
    trap - EXIT
}

# Whether a process is one of this folder's daemons, and not another that has taken over its id.
ours() {
    [[ $(readlink "/proc/$1/exe") == "$HERE"/unpacked/* ]]
}

stop() {
    local daemon pid
    if ours "$(cat "$HERE/slurmctld.pid" 2>/dev/null)"; then
        "$HERE/bin/scancel" --user "$(id -un)" || true
        for _ in {1..40}; do
            [[ -n $("$HERE/bin/squeue" --noheader) ]] || break
            sleep 0.5
        done
    fi
    for daemon in "${NODES[@]/#/slurmd-}" slurmctld slurmdbd mariadbd munged; do
        pid=$(cat "$HERE/$daemon.pid" 2>/dev/null) || continue
        if ours "$pid"; then kill "$pid"; fi
        for _ in {1..100}; do
            ours "$pid" || continue 2
            sleep 0.1
        done
        kill -KILL "$pid"
    done
}

[[ "$# $1" =~ ^(2\ start|2\ stop|3\ node)$ ]] || fail "usage: see the top of this file"
HERE=$(realpath --canonicalize-missing "$2")
[[ $HERE =~ ^[A-Za-z0-9_./-]{1,90}$ ]] || fail "SLURM needs a short, plain path, not $HERE"
"$1" "${@:3}"
