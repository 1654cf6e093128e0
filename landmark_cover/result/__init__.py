"""A finished plan, and its file."""

from .parts import BillRow, Field, Optics, Pose, ZoneCoverage, ZoneShape
from .plan import FORMAT, Plan, load_plan

__all__ = [
    'FORMAT',
    'BillRow',
    'Field',
    'Optics',
    'Plan',
    'Pose',
    'ZoneCoverage',
    'ZoneShape',
    'load_plan',
]
