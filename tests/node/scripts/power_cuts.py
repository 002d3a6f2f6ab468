"""Replay a journal of block writes onto an image, and boot a sink on what a cut after each one would leave."""

import json
import os
import struct
import sys

import vfs

from wakeplan_node.hardware import Hardware
from wakeplan_node.records import Record
from wakeplan_node.sink import Sink

image_path, journal_path, system = sys.argv[1:]
BLOCK = 512 if system == "fat" else 4096
with open(image_path, "rb") as file:
    image = bytearray(file.read())


class Overlay:
    """The image, with this boot's own writes kept apart."""

    def __init__(self):
        self.blocks = {}

    def block(self, number):
        return self.blocks.get(number) or memoryview(image)[number * BLOCK : (number + 1) * BLOCK]

    def readblocks(self, number, buffer, offset=0):
        for at in range(0, len(buffer), BLOCK):
            size = min(BLOCK, len(buffer) - at)
            buffer[at : at + size] = self.block(number + at // BLOCK)[offset : offset + size]

    def writeblocks(self, number, data, offset=0):
        for at in range(0, len(data), BLOCK):
            piece = data[at : at + BLOCK]
            block = self.blocks[number + at // BLOCK] = bytearray(self.block(number + at // BLOCK))
            block[offset : offset + len(piece)] = piece

    def ioctl(self, operation, number):
        if operation == 6:
            self.blocks[number] = bytearray(b"\xff" * BLOCK)
        return {4: len(image) // BLOCK, 5: BLOCK}.get(operation, 0)


def boot():
    vfs.mount((vfs.VfsFat if system == "fat" else vfs.VfsLfs2)(Overlay()), "/flash")
    os.chdir("/flash")
    sink = Sink()
    found = {"stored": sink.state == "ready", "main": "main.py" in os.listdir(), "note": None}
    while sink.state not in ("ready", "failed"):
        sink.step()
    found["problem"] = sink.problem
    if not sink.problem:
        schedule = sink.schedule()
        found["sensors"], found["lifetime"] = len(schedule.network.life), round(schedule.lifetime)
    note = Record(Hardware(), "note", 7)
    if note.sequence:
        with note.open() as stream:
            data = stream.read(note.size)
        found["note"] = [len(data), sorted(set(data))]
    os.chdir("/")
    vfs.umount("/flash")
    print(json.dumps(found))


boot()
with open(journal_path, "rb") as journal:
    while head := journal.read(8):
        place, size = struct.unpack("<II", head)
        data = journal.read(size)
        step = 512 if system == "fat" else max(1, size // 2)  # littlefs survives even half a write
        for at in range(0, size, step):
            piece = data[at : at + step]
            if image[place + at : place + at + len(piece)] != piece:
                image[place + at : place + at + len(piece)] = piece
                boot()
