"""The command line. It needs no ROS."""

from .commands import main, run

__all__ = ['main', 'run']
