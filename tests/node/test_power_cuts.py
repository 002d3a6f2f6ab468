"""A power cut at every block write of a real reflash, solve and series of saves."""

import json
import shutil
from itertools import groupby

import pytest

SAVES = """from wakeplan_node.hardware import Hardware
from wakeplan_node.records import Record
for value in (1, 2, 3, 4):
    Record(Hardware(), "note", 7).save(lambda stream: stream.write(bytes([value]) * 300 * value))
"""


def network(path, energy):
    """Both networks have the same shape, so a schedule for the wrong one would be read without complaint."""
    sensors = [{"id": f"s{i}", "energy": energy, "covers": ["t"]} for i in range(20)]
    path.write_text(json.dumps({"sensors": sensors, "targets": [{"id": "t"}]}))
    return path


@pytest.mark.parametrize("system", ["littlefs", "fat"])
def test_every_cut_leaves_the_old_state_or_the_new(boards, paper_image, on_micropython, tmp_path, system):
    journal = tmp_path / "journal"
    board = boards("--filesystem", system, "--journal", journal, image=paper_image if system == "littlefs" else None)
    board.flash(network(tmp_path / "old.json", 10), "--radio", "none")
    board.collect()
    shutil.copy(board.image, tmp_path / "before.img")
    journal.write_bytes(b"")

    board.flash(network(tmp_path / "new.json", 7), "--radio", "none")
    board.collect()
    with board.stopped() as stopped:
        stopped.run(SAVES)

    boots = on_micropython("power_cuts.py", tmp_path / "before.img", journal, system)
    assert len(boots) > 30
    assert all(boot["main"] and not boot["problem"] and boot["sensors"] == 20 for boot in boots)
    states = [state for state, _ in groupby((boot["lifetime"], boot["stored"]) for boot in boots)]
    assert states == [(200, True), (140, False), (140, True)]
    notes = [note for note, _ in groupby(boot["note"] for boot in boots)]
    assert notes == [None, *([300 * value, [value]] for value in (1, 2, 3, 4))]
