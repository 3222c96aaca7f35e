import json
import shutil
import socket

import distributed
import pandas as pd
import pytest

from tests.saving.files import FIXTURES

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_it_writes_the_tables_beside_the_printed_ones_and_the_figures(undisturbed):
    tables = (undisturbed.path / "tables.md").read_text("utf-8")
    assert "Simulated data: 5 trials of 60 patients" in tables
    assert "0.059 (0.035)" in tables
    assert "## False findings" in tables
    assert (undisturbed.path / "study.html").read_text("utf-8").count('id="figure-') == 9
    results = json.loads(undisturbed.results(), parse_constant=pytest.fail)
    assert len(results["tau"]["rmse"]) == 2 * 3 * 3 * 2 * 2
    assert list(pd.read_csv(undisturbed.path / "refusals.csv"))[-1] == "cause"


def test_a_table_that_was_edited_is_set_aside_and_the_others_are_replaced(study, undisturbed):
    shutil.copytree(undisturbed.path, study.path)
    (study.path / "tables.md").write_text("My own reading", "utf-8")
    assert study.run() == 0
    (aside,) = study.path.glob("*earlier*")
    assert (aside.name, aside.read_text("utf-8")) == ("tables.earlier-1.md", "My own reading")
    assert "## False findings" in (study.path / "tables.md").read_text("utf-8")


@pytest.mark.long
def test_killed_on_two_workers_it_resumes_to_the_same_numbers(study, undisturbed, capsys):
    first = study.start("--workers", "2")
    study.wait_for(lambda: len(study.finished()) >= 3)
    first.kill()
    first.wait()
    damaged, *sound = study.finished()
    assert len(sound) < study.fits - 1
    damaged.write_text('{"survival": [')
    written = [path.stat().st_mtime_ns for path in sound]
    assert study.run("--workers", "2") == 0
    assert f"{len(sound)} of {study.fits} fits are done" in capsys.readouterr().err
    assert [path.stat().st_mtime_ns for path in sound] == written
    assert study.results() == undisturbed.results()


@pytest.mark.long
def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(study, undisturbed, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    study.python("-m", "dask", "scheduler", "--port", str(port), *ON_LOOPBACK)
    alone = ["--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path), *ON_LOOPBACK]
    victim, _ = (
        study.python("-m", "dask", "worker", address, "--name", name, *alone)
        for name in ("victim", "survivor")
    )
    with distributed.Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        workers = {about["name"]: key for key, about in client.scheduler_info()["workers"].items()}
        running = study.start("--scheduler", address)
        study.wait_for(lambda: study.finished() and client.processing()[workers["victim"]])
        victim.kill()
        assert len(study.finished()) < study.fits
        assert running.wait(300) == 0
        assert list(client.nthreads()) == [workers["survivor"]]
    assert study.results() == undisturbed.results()


def test_a_finished_study_can_be_read_with_fewer_replicates(study, undisturbed, capsys):
    shutil.copytree(undisturbed.path, study.path)
    assert study.run("--replicates", "1", "--models", "naive", "--json") == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["survival"]["rmse_se"] == [None] * 4
    assert len(study.finished()) == study.fits


def test_a_folder_of_the_first_release_opens(study, capsys):
    shutil.copytree(FIXTURES / "study_version_1", study.path)
    assert study.run("--replicates", "1", "--scenarios", "1", "--models", "naive", "--json") == 0
    printed = capsys.readouterr()
    assert "fits are done" not in printed.err
    assert 0 < json.loads(printed.out)["survival"]["rmse"][0] < 0.2


def test_other_flags_cannot_mix_with_a_study_begun(study, undisturbed, capsys):
    shutil.copytree(undisturbed.path, study.path)
    assert study.run("--seed", "2") == 2
    assert "--seed was 1 and is now 2" in capsys.readouterr().err
    assert study.results() == undisturbed.results()


def test_a_folder_of_other_files_is_left_alone(study, capsys):
    study.path.mkdir()
    (study.path / "results.json").write_text("mine")
    assert study.run() == 2
    assert "holds files but no study" in capsys.readouterr().err
    assert study.results() == b"mine"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--replicates", "0"], "Replicates must"),
        (["--workers", "0"], "Workers must"),
        (["--patients", "3"], "Patients must"),
        (["--scheduler", "nonsense://127.0.0.1"], "No Dask scheduler answers"),
    ],
)
def test_a_bad_flag_is_named(study, capsys, flags, cause):
    assert study.run(*flags) == 2
    assert cause in capsys.readouterr().err
