"""What `cmake --install` lays down: the manual page, the completion and the service against the program's commands."""

import re
import shlex

import pytest

from lab import ROOT, Host
from lab.border import binary

FILES = ROOT / "cmake/package"


def walk(*words):
    """Each command, with the commands below it and its long options."""
    text = Host().run(binary(), *words, "--help").stdout
    below = re.findall(r"^  (\w[\w-]*)", text.partition("\nSubcommands:")[2].partition("\n\n")[0], re.MULTILINE)
    yield words, below, re.findall(r"^  (?:-\w,)?(--[\w-]+)", text, re.MULTILINE)
    for word in below:
        yield from walk(*words, word)


@pytest.fixture(scope="module")
def commands():
    found = {words: (below, options) for words, below, options in walk()}
    assert "--ported" in found["numbers", "import"][1]
    return found


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    if not (binary().parent / "cmake_install.cmake").exists():
        pytest.skip("VARCO names a program that is not in its build folder")
    prefix = tmp_path_factory.mktemp("installed")
    Host().run("cmake", "--install", binary().parent, "--prefix", prefix)
    return prefix


def test_the_manual_page_has_every_command_with_its_options(commands, tmp_path):
    page = tmp_path / "varco.1"
    page.write_text(Host().run(FILES / "write-manual", binary()).stdout)
    shown = Host().run("env", "MANWIDTH=300", "LC_ALL=C", "man", "--warnings", "--local-file", page)
    assert shown.stderr == ""
    sections = re.split(r"^   varco ", shown.stdout, flags=re.MULTILINE)
    for words, (below, options) in commands.items():
        if not below:
            section, = (text for text in sections if text.startswith(" ".join(words) + " [OPTIONS]"))
            assert re.findall(r"^ {7}(?:-\w, )?(--[\w-]+)", section, re.MULTILINE) == options[1:], words
    assert re.search(r"--ported CSV\s+Who serves each ported number", shown.stdout)


def complete(*words):
    script = f'''source {shlex.quote(str(FILES / "varco.bash"))}
                 COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _varco "$1"; echo "${{COMPREPLY[@]}}"'''
    return Host().run("bash", "-c", script, "-", binary(), *words).stdout.split()


def test_the_completion_offers_every_command_and_option(commands):
    for words, (below, options) in commands.items():
        assert (complete(*words, ""), complete(*words, "--")) == (below, options)
    assert complete("numbers", "import", "--config", "export", "--po") == ["--ported"]


def test_an_installation_holds_what_its_own_files_refer_to(installed):
    texts = [path.read_text() for path in [*FILES.glob("varco.*"), *installed.glob("share/doc/varco/docs/*.md")]]
    named = {path.rstrip(".") for text in texts for path in re.findall(r"/usr/(share/(?:doc/)?varco[\w/.-]*)", text)}
    named |= {"share/man/man1/varco.1.gz", "share/bash-completion/completions/varco", "share/varco/openapi.json",
              "share/varco/varco.schema.json", "lib/systemd/system/varco.service"}
    assert [path for path in named if not (installed / path).exists()] == []
    for example in (FILES / "varco.json", installed / "share/varco/examples/minimal.json"):
        Host().run(installed / "bin/varco", "check", "--config", example)


def test_the_compose_lab_mounts_files_that_exist():
    mounted = re.findall(r"- (\.[^:\s]+):", (ROOT / "docker/compose.yaml").read_text())
    assert len(mounted) > 3 and [path for path in mounted if not (ROOT / "docker" / path).exists()] == []
