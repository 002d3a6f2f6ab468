"""Every format version ever released keeps opening. The files in `stored/` are never rewritten."""

import io
import json
from pathlib import Path

import pytest
from hypothesis import given, settings

from strategies import feasible, networks
from wakeplan import InputError, netfile, planfile, solve
from wakeplan_host import packing
from wakeplan_host.deployment import Deployment
from wakeplan_host.schedules import read_schedule
from wakeplan_host.verify import verify

STORED = Path(__file__).parent / "stored"
NETWORK, SCHEDULE = (STORED / "network-1.bin").read_bytes(), (STORED / "schedule-1.bin").read_bytes()


def essence(deployment):
    network = deployment.network
    tables = [[list(row) for row in table or ()] for table in (network.covers, network.links)]
    return deployment.sensor_ids, deployment.target_ids, deployment.batteries(), tables, network.need, network.quota


def test_version_1_opens_whole():
    deployment = Deployment.from_dict(json.loads((STORED / "network-1.json").read_text(encoding="utf-8")))
    assert essence(packing.unpack(NETWORK)) == essence(deployment)
    assert (
        deployment.network.need and deployment.network.quota and deployment.network.links and deployment.network.sleep
    )
    schedule = planfile.read(io.BytesIO(SCHEDULE), deployment.network).to_dict()
    assert schedule == json.loads((STORED / "schedule-1.json").read_text(encoding="utf-8"))
    assert verify(deployment, schedule).certificate == "checked"
    for name in ("schedule-1.json", "timetable-1.csv"):
        verdict = verify(deployment, read_schedule(STORED / name))
        assert (verdict.problems, verdict.lifetime) == ([], schedule["lifetime"])


@settings(max_examples=50)
@given(networks(("need", "min_covered", "links", "sleep_rate")).filter(feasible))
def test_networks_and_schedules_survive_the_round_trip(document):
    deployment = Deployment.from_dict(document)
    assert essence(packing.unpack(packing.pack(deployment))) == essence(deployment)
    schedule, stream = solve(deployment.network, time_limit=0), io.BytesIO()
    planfile.write(schedule, stream)
    assert planfile.read(io.BytesIO(stream.getvalue()), deployment.network).to_dict() == schedule.to_dict()


def damaged(data):
    for place in range(len(data)):
        yield data[:place]
        for bit in (1, 0x80):
            yield data[:place] + bytes([data[place] ^ bit]) + data[place + 1 :]


def test_any_damage_is_noticed():
    network = netfile.read(io.BytesIO(NETWORK))
    for data in damaged(NETWORK):
        with pytest.raises(InputError):
            netfile.read(io.BytesIO(data))
    for data in damaged(SCHEDULE):
        with pytest.raises(InputError):
            planfile.read(io.BytesIO(data), network)


def test_a_newer_version_asks_for_an_upgrade():
    with pytest.raises(InputError, match="format 2 is unknown; upgrade"):
        netfile.read(io.BytesIO(NETWORK[:4] + b"\2" + NETWORK[5:]))
