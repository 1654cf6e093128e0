"""The planner's log, which does not repeat itself."""

from collections.abc import Sequence

from rclpy.node import Node


class Log:
    def __init__(self, node: Node) -> None:
        self.last_error, self.failing = '', False
        self._logger = node.get_logger()
        self._last: dict[str, Sequence[str]] = {}  # by subject

    def info(self, text: str) -> None:
        self._logger.info(printable(text))

    def warning(self, text: str) -> None:
        self._logger.warning(printable(text))

    def error(self, text: str) -> None:
        """Log an error, once however often it repeats, and show it until the next plan."""
        text = printable(text)
        if not self.failing or text != self.last_error:
            self._logger.error(text)
        self.last_error, self.failing = text, True

    def news(self, subject: str, *lines: str) -> list[str]:
        """Those that were not among the lines on this subject last time."""
        last, self._last[subject] = self._last.get(subject, ()), lines
        return [line for line in lines if line not in last]

    def forget(self, subject: str) -> None:
        self._last.pop(subject, None)

    def warn_of_news(self, subject: str, *lines: str) -> None:
        for line in self.news(subject, *lines):
            self.warning(line)


def printable(text: str) -> str:
    """Text that a ROS string can hold, whatever bytes a file name or a bad message brought."""
    return text.encode('utf-8', 'replace').decode().replace('\0', '?')
