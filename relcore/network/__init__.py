"""The reliability of a network whose nodes and links fail independently."""

from relcore.network._assessment import Assessment
from relcore.network._connectivity import Connectivity, Part, connectivity
from relcore.network._cuts import Cut, cuts
from relcore.network._new_links import NewLink, new_links
from relcore.network._outages import Outages, outages

__all__ = [
    "Assessment",
    "Connectivity",
    "Cut",
    "NewLink",
    "Outages",
    "Part",
    "connectivity",
    "cuts",
    "new_links",
    "outages",
]
