"""The panel in a window of its own, at the left of the screen."""

import signal
import sys
import traceback

import rclpy
from python_qt_binding.QtCore import QTimer
from python_qt_binding.QtWidgets import QApplication
from rclpy.signals import SignalHandlerOptions

from landmark_cover.ros.panel.widget import Panel


def main() -> None:
    application = QApplication(['landmark_cover'])
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, application.exit))
    sys.excepthook = traceback.print_exception  # or PyQt aborts, and takes STOP with it
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    panel = Panel(rclpy.create_node('landmark_cover_panel'))
    panel.setGeometry(0, 0, 400, 700)  # RViz's config takes the rest of 1366 x 700
    panel.show()
    application.exec()
    rclpy.shutdown()


if __name__ == '__main__':
    main()
