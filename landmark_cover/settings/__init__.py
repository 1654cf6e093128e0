"""Every setting, once: its default, range and description.

The command line, the node's parameters and the launch arguments are all made from these tables.
They import nothing heavy, because launch files read them.
"""

from .node import DEMO_ROBOTS, NodeSettings
from .planning import Settings
from .spec import Checked, Point, Spec, setting, specs

__all__ = [
    'DEMO_ROBOTS',
    'Checked',
    'NodeSettings',
    'Point',
    'Settings',
    'Spec',
    'setting',
    'specs',
]
