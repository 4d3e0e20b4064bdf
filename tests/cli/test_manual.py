"""Every page of the manual that has a `console` or `python` block, followed word for word."""

import re
import shlex
from pathlib import Path

import pytest
import typer

from gridloop.cli import application, main

DOCS = Path(__file__).parents[2] / "docs"
QUICK = ("first-study.md", "python.md", "recordings.md")
WALK_THROUGHS = [
    pytest.param(page.name, marks=() if page.name in QUICK else pytest.mark.slow)
    for page in sorted(DOCS.glob("*.md"))
    if re.search(r"^```(console|python)$", page.read_text(encoding="utf-8"), re.MULTILINE)
]


@pytest.mark.parametrize("page", WALK_THROUGHS)
def test_the_commands_and_examples_of_a_page_run(page, tmp_path, monkeypatch, capsys):
    """A block after the words "as `FILE`:" is written to that file, and one after "to `FILE`:" is added."""
    monkeypatch.chdir(tmp_path)
    text = (DOCS / page).read_text(encoding="utf-8")
    for verb, file, language, block in re.findall(
        r"(?:(as|to) `(\S+)`:\n\n)?```(\w+)\n(.*?)```", text, re.DOTALL
    ):
        if file:
            with Path(file).open("w" if verb == "as" else "a", encoding="utf-8") as stream:
                stream.write(block)
        elif language == "python":
            exec(block, {"__name__": "example"})
        for command, shown in re.findall(r"^\$ (.*)\n([^$]*)", block, re.MULTILINE):
            with pytest.raises(SystemExit) as stop:
                main(shlex.split(command)[1:])
            printed = " ".join("".join(capsys.readouterr()).replace("\\", "/").split())
            status = 2 if shown.startswith("error") else 1 if shown.startswith("Fails") else 0
            assert stop.value.code == status, printed
            for line in shown.splitlines():
                assert " ".join(line.split()) in printed


def test_the_page_of_commands_has_every_command_and_every_option_of_run():
    text = (DOCS / "commands.md").read_text(encoding="utf-8")
    commands = typer.main.get_command(application()).commands
    assert set(re.findall(r"^\| `gridloop (\w+)", text, re.MULTILINE)) == set(commands)
    options = {option.opts[0] for option in commands["run"].params if option.opts[0].startswith("--")}
    assert set(re.findall(r"^\| `(--[\w-]+)", text, re.MULTILINE)) == options


def test_the_commands_that_need_the_readers_own_files_are_spelt_right():
    """Those of the `sh` blocks, which the command line must parse."""
    group, checked = typer.main.get_command(application()), 0
    for page in [*DOCS.glob("*.md"), DOCS.parent / "README.md"]:
        for block in re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
            for line in re.findall(r"(?:^|&& )gridloop (.*)", block.replace("\\\n", " "), re.MULTILINE):
                name, *arguments = shlex.split(line, comments=True)
                assert group.commands[name].make_context(name, arguments).args == []
                checked += 1
    assert checked
