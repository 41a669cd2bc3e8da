"""What the command says about itself."""

import shutil
import subprocess
import sys

import pytest


def output_of(*words):
    command = [sys.executable, "-m", "satcount", *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_common_flags_lead_and_a_methods_own_stand_under_it():
    text = output_of("count", "--help")
    places = [text.index(flag) for flag in ("--timeout", "--epsilon", "--checkpoint", "--task")]
    assert places == sorted(places)
    assert "\n  approxmc: --hash --density --oracle\n" in text


def test_one_method_with_its_flags(cli):
    status, out, _ = cli("methods", "approxmc")
    assert status == 0 and "--oracle: " in out and "native | cms" in out and "mbound" not in out
    assert cli("methods", "aproxmc")[0] == 2


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("satcount mar", "marginals"),
        ("satcount count f.cnf --checkp", "--checkpoint"),
        ("satcount f.cnf --checkp", "--checkpoint"),
        ("satcount count f.cnf --orac", "--oracle"),
        ("satcount count f.cnf --method hyp", "hyper-binary"),
    ],
)
def test_completion_in_bash(typed, offered):
    script = output_of("--completion", "bash")
    script += f"""
        COMP_WORDS=({typed}); COMP_CWORD={len(typed.split()) - 1}
        $(complete -p satcount | sed 's/.*-F \\([^ ]*\\).*/\\1/')
        echo "${{COMPREPLY[@]}}"
    """
    done = subprocess.run(["bash"], input=script, capture_output=True, text=True, check=True)
    assert done.stdout.split() == [offered]


def test_a_missing_file_says_what_to_do(cli, tmp_path):
    assert "check the path" in cli(tmp_path / "missing.cnf")[2]
    assert "satcount batch" in cli(tmp_path)[2]


def test_a_value_with_a_minus_says_how_to_write_it(cli):
    assert "--assume=-" in cli("f.uvl", "--assume", "-Ham")[2]
