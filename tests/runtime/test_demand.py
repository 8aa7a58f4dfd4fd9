"""Our requests, put to the scheduler of Ray's own autoscaler, with the limits of the RayJob."""

from collections import Counter
from pathlib import Path

import pytest
import yaml

from islands.runtime.demand import Demand
from islands.runtime.nodes import dealt

JOB = yaml.safe_load((Path(__file__).parents[2] / "docker/rayjob.yaml").read_text())
(GROUP,) = JOB["spec"]["rayClusterSpec"]["workerGroupSpecs"]
CPUS = int(GROUP["template"]["spec"]["containers"][0]["resources"]["limits"]["cpu"])


def workers_granted(cpus, most):
    pytest.importorskip("grpc", reason="needs the extra `cluster`")
    from ray.autoscaler.v2.instance_manager.config import NodeTypeConfig
    from ray.autoscaler.v2.scheduler import ResourceDemandScheduler, SchedulingRequest
    from ray.core.generated.autoscaler_pb2 import ClusterResourceConstraint

    kind = NodeTypeConfig("workers", GROUP["minReplicas"], most, resources={"CPU": CPUS})
    asked = ClusterResourceConstraint(
        resource_requests=[{"request": {"resources_bundle": {"CPU": 1}}, "count": cpus}]
    )
    request = SchedulingRequest(
        disable_launch_config_check=True,
        node_type_configs={"workers": kind},
        cluster_resource_constraints=[asked],
    )
    return sum(launch.count for launch in ResourceDemandScheduler().schedule(request).to_launch)


def test_the_autoscaler_grants_nothing_of_too_large_a_request():
    assert [workers_granted(cpus, GROUP["maxReplicas"]) for cpus in (16, 17)] == [4, 1]


@pytest.mark.parametrize(
    ("islands", "most", "workers"),
    [(3, 4, 1), (9, 4, 3), (16, 4, 4), (17, 4, 4), (64, 4, 4), (64, 7, 7), (64, 99, 16)],
)
def test_steps_get_all_the_workers_that_are_of_use(islands, most, workers):
    arrivals = [0]  # A worker takes 40 s to start.
    demand = Demand(lambda: max(arrivals) > now)
    for now in range(0, 400, 5):
        present = CPUS * sum(arrival <= now for arrival in arrivals)
        granted = workers_granted(demand.next_request(islands, present, now), most)
        arrivals += [now + 40] * (granted - len(arrivals))
    assert len(arrivals) == workers


def test_islands_go_where_other_runs_leave_cores_free():
    assert dealt({"a": 4, "b": 4}, Counter(a=4, b=1), ["", "", ""]) == ["b", "b", "b"]
