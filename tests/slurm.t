#!/usr/bin/env python3
"""`bench --slurm` on a real cluster of two nodes, on loopback in namespaces of its own."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import harness as h

os.environ["PATH"] += ":/usr/sbin"
# The daemons end with the namespace of processes.
ALONE = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc"]
if not all(map(shutil.which, ["slurmd", "slurmctld", "sbatch", "munged", "ip"])):
    h.skip("Slurm", "it is not installed")
    h.done()
if sys.argv[1:] != ["inside"]:
    if subprocess.run([*ALONE, "--net", "true"], capture_output=True, check=False).returncode:
        h.skip("Slurm", "only root may make its namespaces")
        h.done()
    sys.exit(subprocess.call([*ALONE, "--net", sys.executable, __file__, "inside"]))


def ask(*words):
    return subprocess.run(words, capture_output=True, text=True, check=False).stdout


def until(condition):
    deadline = time.time() + 90
    while not condition():
        assert time.time() < deadline, (h.TMP / "controller.log").read_text()
        time.sleep(0.1)


def daemon(*words):
    return subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


ask("ip", "link", "set", "lo", "up")
ask("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
h.TMP.chmod(0o755)
h.write("key", os.urandom(64)).chmod(0o600)
files = [f"--{name}-file={h.TMP}/{name}" for name in ("key", "pid", "log", "seed")]
daemon("munged", "--foreground", "--force", f"--socket={h.TMP}/munge", *files)
h.write("gres.conf", "NodeName=n2 Name=gpu File=/dev/null\n")
os.environ["SLURM_CONF"] = str(
    h.write(
        "slurm.conf",
        f"""ClusterName=test
SlurmctldHost={os.uname().nodename}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={h.TMP}/munge
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdTimeout=6
GresTypes=gpu
StateSaveLocation={h.TMP}
SlurmctldPidFile={h.TMP}/controller.pid
SlurmctldLogFile={h.TMP}/controller.log
SlurmdSpoolDir={h.TMP}/%n
SlurmdPidFile={h.TMP}/%n.pid
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=1
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=1 Gres=gpu:1
PartitionName=both Nodes=n1,n2 Default=YES
PartitionName=first Nodes=n1
""",
    )
)
until((h.TMP / "munge").exists)
daemon("slurmctld", "-D")
nodes = {name: daemon(*ALONE, "slurmd", "-D", "-N", name) for name in ("n1", "n2")}
until(lambda: ask("sinfo", "-h", "-p", "both", "-t", "idle", "-o", "%D") == "2\n")

WORK = ["sha256", "--stimuli=101", "--first=7", "--cycles=300"]
h.write("s.yaml", "{design: sha256, stimuli: 101, first: 7, cycles: 300, samples: 1, warm: no}")
want = h.digest(*WORK)
# While the file `hold` is there, a sample stops after it has left a mark.
slow = f"""#!/bin/sh
echo $SLURMD_NODENAME >> {h.TMP}/marks
while [ -e {h.TMP}/hold ]; do sleep 0.1; done
exec {h.PROGRAM} "$@"
"""
h.write("slow", slow, executable=True)


def marks():
    return (h.TMP / "marks").read_text().split()


def start(label, *more):
    h.write("marks", "")
    words = ["bench", "s.yaml", "--slurm", "--shards=4", f"--label={label}", *more]
    words = h.command(*words, f"--program={label}={h.TMP}/slow")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen(words, cwd=h.TMP, text=True, **pipes)


def finished(process, label, name):
    text = process.communicate()[0]
    records = json.loads(h.cyclebench("export", "--label", label).stdout or "[]")
    got = [(r["digest"], r["workload"]["stimuli"], r["metrics"]["shards"]) for r in records]
    h.ok(process.returncode == 0 and got == [(want, 101, 4)], name, f"{got}\n{text}")
    h.ok(records and h.fits(records[0], "record.schema.json"), "its record fits the schema")
    return text


finished(start("plain"), "plain", "four shards have the digest of the local run")
h.equal(set(marks()), {"n1", "n2"}, "both nodes took part")
h.equal(list(h.TMP.glob("*.slurm-*")), [], "no files are left")

process = start("stopped")
until(lambda: list(h.TMP.glob("*.slurm-*/*.out")))
hold = h.write("hold", "")
process.send_signal(signal.SIGINT)
text = process.communicate()[0]
h.ok(process.returncode and "the same command resumes" in text, "Ctrl-C is an error", text)
until(lambda: not ask("squeue", "-h"))
done = len(list(h.TMP.glob("*.slurm-*/*.out")))
hold.unlink()
finished(start("stopped"), "stopped", "the jobs are cancelled, and the same command resumes")
h.equal(len(marks()), 4 - done, "with only the missing tasks")

h.write("devices.yaml", "{design: counter, backend: [cuda, fpga], samples: 1, stimuli: 2}")
h.write("marks", "")
result = h.cyclebench("bench", "devices.yaml", "--slurm", "--label=d", "--program=d=slow")
h.ok("no node with fpga:1" in result.stdout, "an absent resource is a skip", h.describe(result))
h.equal(marks(), ["n2"], "a case for a GPU goes to the node that has one")
h.refuses("a wrong queue", 3, "partition", "bench", "s.yaml", "--slurm", "--queue=x", "--label=x")

hold = h.write("hold", "")
process = start("killed")
until(lambda: "n2" in marks())
nodes["n2"].kill()
nodes["n2"].wait()
hold.unlink()
text = finished(process, "killed", "the digest is the same when a node is killed midway")
h.ok("retrying 1 of 4" in text, "its task is sent again", text)
h.done()
