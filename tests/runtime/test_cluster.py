"""A head and two workers, started by the Compose file's commands in namespaces with no way out."""

import json
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import yaml

import islands
from islands.formats.write import write_shop
from islands.kernels.compile.cache import cache_folder

pytestmark = pytest.mark.slow

COMPOSE = yaml.safe_load((Path(__file__).parents[2] / "docker/compose.yaml").read_text())
ADDRESSES = {"head": "10.77.0.1", "worker1": "10.77.0.2", "worker2": "10.77.0.3"}
JOIN = f"runtime=cluster runtime.address={ADDRESSES['head']}:6379"
REQUESTED = f"""
import json, ray
head = ray._raylet.GcsClient(address="{ADDRESSES["head"]}:6379")
print(len(json.loads(head.internal_kv_get(b"autoscaler_resource_request", None))))
"""

needs_namespaces = pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0 or not shutil.which("ip"),
    reason="making network namespaces needs Linux, root and iproute2",
)


class Cluster:
    def __init__(self, folder):
        self.folder, self.token, self.started = folder, secrets.token_hex(16), []
        self.spaces = {node: f"islands{os.getpid()}{node}" for node in ADDRESSES}

    def wire(self):
        head = self.spaces["head"]
        for node, space in self.spaces.items():
            links = [f"netns add {space}", f"-n {space} link set lo up"]
            if node == "head":
                links += [f"-n {head} link add net type bridge"]
            else:
                links += [f"-n {head} link add {node} type veth peer name net netns {space}"]
                links += [f"-n {head} link set {node} master net up"]
            links += [f"-n {space} addr add {ADDRESSES[node]}/24 dev net"]
            for link in (*links, f"-n {space} link set net up"):
                subprocess.run(["ip", *link.split()], check=True)
            (self.folder / node).mkdir()
            (self.folder / node / "ray_bootstrap_config.yaml").write_text("{}")
        shutil.copytree(cache_folder(), self.folder / "head" / cache_folder().name)
        for name in ("out", "ray"):
            (self.folder / name).mkdir()

    def start(self, node, command, **variables):
        environment = {name: value for name, value in os.environ.items() if "RAY_" not in name}
        environment |= COMPOSE["x-node"]["environment"] | {
            "RAY_AUTH_TOKEN": self.token,
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_TMPDIR": str(self.folder),
            "HOME": str(self.folder / node),
            "NUMBA_CACHE_DIR": str(self.folder / node),
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            **variables,
        }
        if node != "head":  # A worker sees neither the results nor the head's Ray folder.
            command = f"mount -t tmpfs none out && mount -t tmpfs none ray && {command}"
        process = subprocess.Popen(
            ["ip", "netns", "exec", self.spaces[node], "sh", "-c", command],
            cwd=self.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.started.append(process)
        return process

    def start_node(self, node, first=""):
        command = COMPOSE["services"][node.rstrip("12")]["command"]
        command = command.replace("head:", f"{ADDRESSES['head']}:")
        process = self.start(node, f"{first}{command} --node-ip-address={ADDRESSES[node]}")
        assert any("Ray runtime started" in line for line in process.stdout)

    def run(self, command, **variables):
        process = self.start("head", command, **variables)
        return process.communicate(timeout=180)[0], process.returncode

    def requested_cpus(self):
        """What an autoscaler would be asked for."""
        output, status = self.run(f"python -c '{REQUESTED}'")
        assert status == 0, output
        return int(output.split()[-1])

    def pids(self, node):
        listed = subprocess.run(["ip", "netns", "pids", self.spaces[node]], capture_output=True)
        return [int(pid) for pid in listed.stdout.split()]

    def islands_on(self, node):
        count = 0
        for pid in self.pids(node):
            with suppress(psutil.Error):
                count += "ray::IslandActor" in " ".join(psutil.Process(pid).cmdline())
        return count

    def kill(self, node):
        while pids := self.pids(node):
            for pid in pids:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)

    def close(self):
        for node, space in self.spaces.items():
            self.kill(node)
            subprocess.run(["ip", "netns", "delete", space], check=False)
        for process in self.started:
            process.communicate()


@pytest.fixture(scope="module")
def cluster():
    pytest.importorskip("aiohttp_cors", reason="a cluster needs the extra `cluster`")
    islands.solve(islands.paper_shop(), islands.Stop(0))  # The head gets a copy of the kernels.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:  # Short, for the paths of sockets.
        cluster = Cluster(Path(folder))
        try:
            cluster.wire()
            for node in ("head", "worker1"):
                cluster.start_node(node)
            yield cluster
        finally:
            cluster.close()


def values_in(folder):
    return [s["values"] for s in json.loads((folder / "result.json").read_text())["solutions"]]


@needs_namespaces
def test_a_job_is_submitted_from_another_machine_with_its_shop_and_the_token(cluster, paper):
    page = (Path(__file__).parents[2] / "docs/cluster.md").read_text("utf-8")
    assert "--dashboard-host=0.0.0.0" in re.search(r"ray start --head.*", page)[0]
    (cluster.folder / "job").mkdir()
    write_shop(paper, cluster.folder / "job/shop.xlsx")
    submit = re.search(r"^ray job submit.*", page.replace("\\\n", ""), re.M)[0]
    submit = submit.replace("HEAD", ADDRESSES["head"]).replace(
        "/out/run", f"{cluster.folder}/out/job"
    )
    submit += " stop.generations=3 scale.islands=2 pictures=false"
    refused = cluster.start("worker2", submit, RAY_AUTH_TOKEN="wrong")
    assert "Forbidden" in refused.communicate(timeout=60)[0] and refused.returncode
    submitted = cluster.start("worker2", submit)
    output = submitted.communicate(timeout=180)[0]
    assert submitted.returncode == 0, output
    expected = islands.solve(paper, islands.Stop(3), scale=islands.Scale(islands=2))
    assert values_in(cluster.folder / "out/job") == [s.values for s in expected.solutions]
    kernels = cluster.folder / "worker1" / cache_folder().name
    assert list(kernels.glob("*/*.nbc")) and not list(kernels.glob("*.lock")), "it has compiled"


@needs_namespaces
def test_a_wrong_token(cluster):
    output, status = cluster.run(f"islands solve {JOIN} out=out/token", RAY_AUTH_TOKEN="wrong")
    assert status == 1
    assert "RAY_AUTH_TOKEN" in output and "Traceback" not in output


@needs_namespaces
def test_a_machine_that_is_no_node(cluster):
    command, kernels = (
        f"islands solve {JOIN} runtime.patience=2 out=out/outside",
        cluster.folder / "head",
    )
    outsider = cluster.start("worker2", command, NUMBA_CACHE_DIR=str(kernels))
    output = outsider.communicate(timeout=50)[0]  # Ray by itself gives up after a minute.
    assert outsider.returncode == 1
    assert "is no node of the cluster" in output and "ray job submit" in output


@needs_namespaces
def test_the_documented_sweep_takes_up_a_node_that_joins(cluster, paper):
    page = (Path(__file__).parents[2] / "docs/cluster.md").read_text("utf-8")
    experiment = cluster.folder / "mine/experiment/night.yaml"
    experiment.parent.mkdir(parents=True)
    experiment.write_text(re.search(r"```yaml\n(.*?)```", page, re.S)[1])
    smaller = "scale.islands=4 seed=1 stop.seconds=null stop.generations=100000 out=out/night"
    solving = cluster.start("head", f"exec islands solve -cd mine +experiment=night {smaller}")
    assert any(line.startswith("generation 0") for line in solving.stdout)
    assert cluster.islands_on("worker1") == 4
    assert cluster.requested_cpus() in (4, 3)  # Twice what it has; or one more, once refused.
    cluster.start_node("worker2")
    assert any("moving 2 of the islands" in line for line in solving.stdout)
    assert any(line.startswith("generation") for line in solving.stdout)
    assert [cluster.islands_on(node) for node in ADDRESSES] == [0, 2, 2]
    solving.send_signal(signal.SIGINT)
    assert "after a fault" not in solving.communicate(timeout=180)[0]
    assert cluster.requested_cpus() == 0

    (result,) = map(islands.load_result, (cluster.folder / "out/night").glob("0-*"))
    alone = islands.solve(paper, islands.Stop(result.run.generations), objectives=["makespan"])
    assert (result.solutions, result.run.evaluations) == (alone.solutions, alone.run.evaluations)
    assert cluster.run("islands compare out/night")[1] == 0


@needs_namespaces
def test_islands_spread_and_survive_the_loss_of_a_node(cluster, paper):
    solving = cluster.start("head", f"islands solve {JOIN} stop.generations=30 out=out/lost")
    assert any(line.startswith("generation 0") for line in solving.stdout)
    assert [cluster.islands_on(node) for node in ADDRESSES] == [0, 2, 2]
    cluster.kill("worker2")
    output = solving.communicate(timeout=180)[0]
    assert solving.returncode == 0, output
    assert "after a fault" in output
    expected = islands.solve(paper, islands.Stop(30))
    assert values_in(cluster.folder / "out/lost") == [s.values for s in expected.solutions]


@needs_namespaces
@pytest.mark.parametrize(
    ("version_file", "message"),
    [
        ('__version__ = "0.0.1"', "has islands 0.0.1"),
        ("raise ModuleNotFoundError", "has no usable islands package"),
    ],
)
def test_a_node_with_another_build_or_none(cluster, tmp_path, version_file, message):
    cluster.kill("worker2")
    other, ours = tmp_path / "_version.py", Path(islands.__file__).with_name("_version.py")
    other.write_text(version_file)
    cluster.start_node("worker2", f"mount --bind {other} {ours} && ")  # Seen by this node alone.
    output, status = cluster.run(f"islands solve {JOIN} out=out/{tmp_path.name}")
    assert status == 1
    assert f"node {ADDRESSES['worker2']} {message}" in output


def test_an_address_where_nothing_listens(command):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        status, _, error = command(
            "solve", "runtime=cluster", f"runtime.address={address}", "runtime.patience=1"
        )
    assert status == 1
    assert f"cannot reach a cluster at {address}" in error
