import re
import shlex
from pathlib import Path

from landmark_cover import load_plan
from landmark_cover.cli import main

PAGE = (Path(__file__).parents[1] / 'docs/examples.md').read_text()


def test_the_worked_examples_do_what_they_say(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r'in `(\w+\.(?:csv|yaml))`.*?```\w+\n(.*?)```', PAGE, re.S):
        Path(name).write_text(text)
    audit, more, mix = map(shlex.split, re.findall(r'^landmark-cover (.*)', PAGE, re.M))
    assert main(audit) == 3
    assert 'corridor spare' in capsys.readouterr().out
    assert main(more) == 0
    assert load_plan('plan.json').fixed == 4
    assert main(mix) == 0
    assert {row.type for row in load_plan('plan.json').bill} == {'lidar', 'camera'}
