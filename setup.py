import re
from glob import glob
from pathlib import Path

from setuptools import find_packages, setup

NAME = 'landmark_cover'
ROOT = Path(__file__).resolve().parent  # colcon's --symlink-install runs a link to this file
VERSION = re.findall(r"__version__ = '(.+)'", (ROOT / NAME / '__init__.py').read_text())[0]
QT = ['PyQt5!=5.15.12', 'python-qt-binding']  # that release crashes as its application starts

setup(
    name=NAME,
    version=VERSION,
    description='Plans where a robot swarm should stand so that few sensors see nearly everything.',
    license='Apache-2.0',
    python_requires='>=3.10',
    packages=find_packages(include=[NAME, f'{NAME}.*']),
    package_data={NAME: ['py.typed', 'maps/demo/*', 'common/compiler/*.json']},
    data_files=[
        ('share/ament_index/resource_index/packages', [f'resource/{NAME}']),
        (f'share/{NAME}', ['package.xml', 'plugin.xml']),
        (f'share/{NAME}/launch', glob('launch/*.launch.py')),
        (f'share/{NAME}/config', glob('config/*')),
    ],
    install_requires=(ROOT / 'requirements.txt').read_text().split(),
    extras_require={
        # ROS 2 Kilted as wheels. Never install these beside a system ROS.
        'ros': [
            'ros-action-msgs',
            'ros-ament-index-python',
            'ros-diagnostic-msgs',
            'ros-geometry-msgs',
            'ros-nav-msgs',
            'ros-rclpy',
            'ros-rmw-fastrtps-cpp',
            'ros-sensor-msgs',
            'ros-std-srvs',
            'ros-test-msgs',
            'ros-visualization-msgs',
        ],
        'qt': QT,  # for the panel; a system ROS has its own
        'gis': ['pyogrio>=0.10'],  # Shapefile and GeoPackage; it brings 100 MB of GDAL
        'test': ['pytest', 'pytest-xdist', *QT],
        'lint': ['import-linter>=2.6', 'mypy', 'ruff', 'types-PyYAML'],
    },
    entry_points={
        'console_scripts': [
            f'landmark-cover = {NAME}.cli:run',
            f'panel_node = {NAME}.ros.panel_node:main',
            f'planner_node = {NAME}.ros.planner_node:main',
            f'simulator_node = {NAME}.ros.simulator_node:main',
            f'view_node = {NAME}.ros.view_node:main',
        ]
    },
    zip_safe=False,
)
