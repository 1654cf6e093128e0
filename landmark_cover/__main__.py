from landmark_cover.cli import run

run()
