"""A network as the host holds it: the JSON document with its exact numbers, and the core's view of it."""

from dataclasses import dataclass
from typing import Any

from wakeplan import Network

Document = dict[str, Any]


@dataclass(frozen=True)
class Deployment:
    document: Document
    network: Network

    @classmethod
    def from_dict(cls, document: Any) -> "Deployment":
        return cls(document, Network.from_dict(document))

    @property
    def sensor_ids(self) -> list[str]:
        return [str(sensor["id"]) for sensor in self.document["sensors"]]

    @property
    def target_ids(self) -> list[str]:
        return [str(target["id"]) for target in self.document["targets"]]

    def batteries(self) -> list[tuple[float, float, float]]:
        """Each sensor's energy, rate and sleep rate, as the user gave them."""
        return [(s["energy"], s.get("rate", 1), s.get("sleep_rate", 0)) for s in self.document["sensors"]]
