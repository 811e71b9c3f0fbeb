"""`varco numbers`: import, lookup and export, beside a running border."""

import fcntl
import os
import shutil
import struct
import subprocess
import termios
from contextlib import contextmanager

import pytest

from lab import ROOT, connect, hang_up, wait_until
from lab.border import binary

LISTS = ("blocks", "ported", "subscribers")


@pytest.fixture
def border(loopback):
    return loopback.configure("national")


def save(border, **lists):
    """Writes each list as NAME.csv, and gives the options that name them."""
    for name, text in lists.items():
        (border.folder / f"{name}.csv").write_text(text)
    return [f"--{name}={name}.csv" for name in lists]


def exported(border):
    border.cli("numbers", "export", *(f"--{name}=out-{name}.csv" for name in LISTS))
    return {name: (border.folder / f"out-{name}.csv").read_text() for name in LISTS}


def called_number(core, callee, dialled):
    call, leg = connect(core, callee, dialled)
    hang_up(call, leg)
    return leg.invite.uri[4:].partition("@")[0]


@contextmanager
def import_stuck_midway(border):
    """An import that has written its blocks and cannot go on, as its second line of progress fits in no pipe. It is
    killed at the end."""
    options = save(border, blocks="prefix,op_id\n335,203\n", ported="number,op_id\n3351234567,203\n")
    reading, writing = os.pipe()
    size = fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, 4096)
    os.write(writing, b" " * (size - len("blocks.csv: 1 of 1 rows written\n")))
    process = subprocess.Popen([binary(), "numbers", "import", "--config", border.config_path, *options],
                               cwd=border.folder, stderr=writing)
    try:
        wait_until(lambda: struct.unpack("i", fcntl.ioctl(reading, termios.FIONREAD, bytes(4)))[0] == size,
                   "the blocks to be written")
        yield
        assert process.poll() is None
    finally:
        process.kill()
        process.wait()
        os.close(reading)
        os.close(writing)


def test_an_export_has_the_rows_that_were_imported_and_reads_back(border):
    first = exported(border.import_example_lists())
    for name in LISTS:
        header, *rows = (ROOT / f"examples/{name}.csv").read_text().splitlines()
        assert first[name].splitlines() == [header, *sorted(rows)]
    shutil.rmtree(border.folder / "state")
    border.cli("numbers", "import", *save(border, **first))
    assert exported(border) == first
    assert border.cli("numbers", "export", "--ported", "-").stdout == first["ported"]


def test_daily_changes_add_alter_and_remove_and_lookup_shows_them(border):
    border.import_example_lists()
    changes = ("action;number;op_id\nadd;+39 335 1234567;203\nadd;3351110002;203\nremove;0212340001;\n"
               "remove;3479999999;\n")
    report = border.cli("numbers", "import", *save(border, ported=changes)).stdout
    assert report == "ported: 1 added, 1 changed, 1 removed, 1 already so; 11 rows now\n"
    border.cli("numbers", "import", "--changes", *save(border, blocks="prefix,op_id\n3351,204\n"))

    shown = border.cli("numbers", "lookup", "+393351234567", "0212340001", "0212341000").stdout
    assert " ".join(shown.split()) == (
        "3351234567 served by: 203 (gamma) block holder: 204 (delta) ported to: 203 (gamma) "
        "0212340001 served by: 201 (alfa) block holder: 201 (alfa) "
        "0212341000 served by: 201 (alfa) block holder: 201 (alfa) preselected carrier: 1022")


def test_bad_rows_are_named_by_line_and_cause_and_no_list_changes(border):
    before = exported(border.import_example_lists())
    options = save(border, blocks="prefix,op_id\n335,203\n",
                   ported="number,op_id\n3351234567,203\n3.35E+09,203\n\n212340001,203\n")
    result = border.cli("numbers", "import", *options, "--subscribers=absent.csv", check=False)
    assert result.returncode == 1
    assert [line.partition(";")[0] for line in result.stderr.splitlines()] == [
        'ported.csv: line 3: number "3.35E+09" is in scientific notation, which has lost digits',
        'ported.csv: line 5: number "212340001" has lost its leading 0',
        "absent.csv: it cannot be opened: No such file or directory",
        "varco: nothing was imported: 3 errors"]
    assert exported(border) == before


@pytest.mark.parametrize("rows", ["", "3351234567,203\n"])
def test_a_short_file_replaces_a_long_list_only_when_told_to(border, rows):
    whole = "".join(f"347{index:07},202\n" for index in range(10_000))
    border.cli("numbers", "import", *save(border, ported="number,op_id\n" + whole))
    options = save(border, ported="number,op_id\n" + rows)
    refused = border.cli("numbers", "import", *options, check=False)
    assert refused.returncode == 1 and "the ported list would go from 10000 rows to" in refused.stderr
    report = border.cli("numbers", "import", "--shrink", *options).stdout
    assert report == f"ported: {len(rows.splitlines())} rows, in place of 10000\n"


def test_a_full_disk_is_named_and_keeps_the_old_lists_and_the_space(lab):
    """Takes `lab`, as a mount namespace needs root too."""
    border = lab.configure("national")
    save(border, long="number,op_id\n" + "".join(f"347{index:07},202\n" for index in range(100_000)))
    (border.folder / "state").mkdir(exist_ok=True)
    script = """mount -t tmpfs -o size=512k none state || exit
        for list in long.csv "$2" long.csv; do
            "$0" numbers import --config "$1" --ported "$list"
            head -c 256K /dev/zero > state/records && echo room; rm state/records
        done
        "$0" numbers lookup --config "$1" 3351110001"""
    result = subprocess.run(["unshare", "--mount", "sh", "-c", script, binary(), border.config_path,
                             ROOT / "examples/ported.csv"], cwd=border.folder, capture_output=True, text=True)
    assert result.stderr.count("cannot write it: No space left on device") == 2, result.stderr
    assert result.stdout.count("room") == 3 and "203 (gamma)" in result.stdout


def test_an_import_shows_its_progress(border):
    options = save(border, ported="number,op_id\n3351234567,203" + "\n" * 1_000_000)
    assert border.cli("numbers", "import", *options).stderr.splitlines() == [
        "ported.csv: 1000000 lines read", "ported.csv: 1 of 1 rows written"]


def test_a_killed_first_import_leaves_no_database(border):
    with import_stuck_midway(border):
        pass
    assert "no lists were imported" in border.cli("numbers", "lookup", "3351234567", check=False).stderr
    assert "335,202" in exported(border.import_example_lists())["blocks"]


def test_a_killed_import_commits_nothing_and_holds_up_neither_calls_nor_the_next(loopback, border):
    core, beta, gamma = (loopback.peer(name) for name in ("core", "beta", "gamma"))
    before = exported(border.import_example_lists().start())
    with import_stuck_midway(border):
        assert called_number(core, beta, "3351234567") == "+393623351234567"
    assert exported(border) == before
    assert called_number(core, beta, "3351234567") == "+393623351234567"

    border.cli("numbers", "import", "--ported=ported.csv")
    assert called_number(core, gamma, "3351234567") == "+393643351234567"


def test_a_running_border_picks_up_its_first_lists_a_change_and_a_new_database(loopback, border):
    core, beta, gamma = (loopback.peer(name) for name in ("core", "beta", "gamma"))
    border.start()
    standing = connect(core, beta, "3351234567")
    assert standing[1].invite.uri.startswith("sip:+393351234567@")

    border.import_example_lists().wait_for_metric("varco_number_list_entries", 11, list="ported")
    assert called_number(core, beta, "3351234567") == "+393623351234567"
    border.cli("numbers", "import", *save(border, ported="action,number,op_id\nadd,3351234567,203\n"))
    assert called_number(core, gamma, "3351234567") == "+393643351234567"

    shutil.rmtree(border.folder / "state/numbers")
    border.wait_for_metric("varco_number_lists_readable", 0)
    assert called_number(core, gamma, "3351234567") == "+393643351234567"
    border.import_example_lists().wait_for_metric("varco_number_list_entries", 11, list="ported")
    assert called_number(core, beta, "3351234567") == "+393623351234567"
    hang_up(*standing)


def test_with_a_damaged_database_emergency_calls_still_cross(loopback, border):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    os.truncate(border.import_example_lists().folder / "state/numbers/lists.mdb", 8192)
    border.start().wait_for_log("it was cut short")
    border.wait_for_metric("varco_number_lists_readable", 0)
    assert called_number(core, beta, "112") == "+39C97021129201"


def with_a_bad_page(whole, start):
    return whole[:start] + b"\xff" * 4096 + whole[start + 4096:]


def test_no_damaged_page_kills_a_command(border):
    file = border.import_example_lists().folder / "state/numbers/lists.mdb"
    whole, errors = file.read_bytes(), ""
    for start in range(0, len(whole), 4096):
        file.write_bytes(with_a_bad_page(whole, start))
        for words in (["route", "--from=core", "--called=112"], ["numbers", "export", "--ported=-"],
                      ["numbers", "import", *save(border, blocks="prefix,op_id\n335,203\n")]):
            result = border.cli(*words, check=False)
            assert result.returncode in (0, 1), (start, words)
            errors += result.stderr
    assert "it is damaged; remove its folder" in errors


def test_a_damaged_page_that_a_call_meets_costs_only_its_rows(loopback, border):
    core, beta, gamma = (loopback.peer(name) for name in ("core", "beta", "gamma"))
    rows = "".join(f"335{index:07},203\n" for index in range(5000))
    border.import_example_lists().cli("numbers", "import", *save(border, ported="number,op_id\n" + rows))
    file = border.folder / "state/numbers/lists.mdb"
    whole = file.read_bytes()
    stored_key = bytes.fromhex("446111361100")  # 3350002500, each digit plus one
    file.write_bytes(with_a_bad_page(whole, whole.index(stored_key) // 4096 * 4096))
    border.start().wait_for_metric("varco_number_lists_readable", 1)
    assert called_number(core, beta, "3350002500") == "+393623350002500"
    border.wait_for_log("it is damaged")
    border.wait_for_metric("varco_number_lists_readable", 0)
    assert called_number(core, gamma, "3350000001") == "+393643350000001"


def test_a_running_border_outlives_a_copy_over_its_database(loopback, border):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    file = border.import_example_lists().folder / "state/numbers/lists.mdb"
    backup = file.read_bytes()
    border.start().cli("numbers", "import", *save(border, ported="number,op_id\n3351234567,203\n"))
    border.wait_for_metric("varco_number_list_entries", 1, list="ported")
    with file.open("wb") as copy:
        assert called_number(core, beta, "112") == "+39C97021129201"
        border.wait_for_metric("varco_number_lists_readable", 0)
        copy.write(backup)
    border.wait_for_metric("varco_number_list_entries", 11, list="ported")
    assert called_number(core, beta, "3351234567") == "+393623351234567"


@pytest.mark.parametrize("on_probation", [True, False])
def test_a_database_that_came_just_after_a_restore_is_guarded_too(loopback, border, on_probation):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border.start()
    standing = connect(core, beta, "112")
    border.wait_for_metric("varco_saved_calls", 1)
    border.stop()
    border.start().import_example_lists().wait_for_metric("varco_number_list_entries", 11, list="ported")
    failed_starts = border.folder / "state/calls.restoring"
    wait_until(lambda: failed_starts.exists() == on_probation, "the end of the probation")
    os.truncate(border.folder / "state/numbers/lists.mdb", 0)
    assert called_number(core, beta, "112") == "+39C97021129201"
    assert not failed_starts.exists() or failed_starts.read_bytes() == b""
    hang_up(*standing)
