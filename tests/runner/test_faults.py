"""Real faults. After each, the last good tables are whole, and the next build clears up."""

import os
import random
import shutil
import signal
import sqlite3
import subprocess
import time

import duckdb
import pytest
from harness import start

from pyengine._engines.duckdb_staging import DuckdbStaging
from pyengine._errors import DuckdeckError

ROWS = 200_000
# Every table, and the written file, bears the number of the build that made it.
STAMPED = {
    "seeds/cells.csv": "cell\n0\n1\n2\n",
    "models/returns.sql": f"""
        select range as id, range % 3 as cell, {{{{ var('stamp') }}}} as stamp,
            md5(range::text) as note, if(range % 10 > 0, range, null) as amount
        from range({{{{ var('rows', {ROWS}) }}}})
    """,
    "models/filled.sql": "{{ duckdeck.hot_deck(ref('returns'), 'id', 'amount', cells='cell') }}",
    "models/seen.sql": "{{ config(materialized='view') }} select * from {{ ref('filled') }}",
    "models/written.sql": """
        {{ config(materialized='external', location='out/written.parquet') }}
        select * from {{ ref('seen') }} semi join {{ ref('cells') }} using (cell)
    """,
}
TABLES = {"cells", "returns", "filled", "seen", "written"}
FILES = {"dbt_project.yml", "shop.duckdb", "out/written.parquet", *STAMPED}


def start_build(project, stamp):
    return start("build", "--vars", f"stamp: {stamp}", cwd=project.folder)


def read_until(process, text):
    assert any(text in line for line in process.stdout)


def stamp_of(project, source):
    [(stamp, rows, amounts)] = project.query(
        f"select stamp, count(*), count(amount) from {source} group by 1"
    )
    assert (rows, amounts) == (ROWS, ROWS * 0.9 if source == "returns" else ROWS)
    return stamp


def published_stamp(project):
    [stamp] = {stamp_of(project, table) for table in TABLES - {"cells"}}
    return stamp


def file_stamp(project):
    return stamp_of(project, f"'{project.folder}/out/written.parquet'")


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def assert_next_build_clears_up(project, stamp):
    project.run("build", "--vars", f"stamp: {stamp}")
    assert published_stamp(project) == file_stamp(project) == stamp
    assert project.tables() == TABLES
    left = files_in(project.folder) - FILES - {"profiles.yml"}
    assert all(name.startswith("target/") and not name.endswith(".tmp") for name in left), left


def with_settings(project, settings):
    target = f"{{type: duckdb, path: shop.duckdb, settings: {settings}}}"
    return project.write({"profiles.yml": f"shop: {{target: dev, outputs: {{dev: {target}}}}}"})


@pytest.mark.slow
def test_builds_killed_at_random_moments(project):
    project.write(STAMPED)
    started = time.perf_counter()
    with start_build(project, 0) as build:
        read_until(build, "5/5")
        until_publishing = time.perf_counter() - started
        read_until(build, "Published")
        publishing = time.perf_counter() - started - until_publishing
    rng, stamp, kills, outcomes = random.Random(1), 0, 0, set()
    while kills < 60:
        good, stamp = stamp, stamp + 2
        with start_build(project, good + 1) as build:
            # Publishing is brief and matters most, so every other kill is aimed at it.
            if kills % 2:
                read_until(build, "5/5")
            time.sleep(rng.uniform(0, publishing * 1.2 if kills % 2 else until_publishing))
            build.kill()
            kills += build.wait() == -signal.SIGKILL
        assert good <= file_stamp(project) <= published_stamp(project) <= good + 1
        outcomes.add(published_stamp(project) - good)
        assert project.record()["model.shop.filled"]["vars"]["stamp"] == published_stamp(project)
        assert_next_build_clears_up(project, stamp)
    assert outcomes == {0, 1}


@pytest.mark.slow
def test_first_builds_killed_at_random_moments(project):
    rng, database = random.Random(2), project.write(STAMPED).folder / "shop.duckdb"
    for _ in range(15):
        database.unlink(missing_ok=True)
        with start_build(project, 1) as build:
            while not database.exists():
                assert build.poll() is None
            time.sleep(rng.choice([0, 0.001, 0.5]) * rng.random())
            build.kill()
        assert_next_build_clears_up(project, 2)


@pytest.mark.parametrize("length", [0, 4096, 8192])
def test_a_database_whose_making_was_cut_short_is_made_again(project, length):
    database = project.write(STAMPED).folder / "shop.duckdb"
    duckdb.connect(database).close()
    os.truncate(database, length)
    assert_next_build_clears_up(project, 1)


def test_a_file_that_is_no_database_is_left_alone(project):
    project.write(STAMPED | {"shop.duckdb": "my notes"})
    assert "Cannot open the database" in project.run("build", "--vars", "stamp: 1", expect=2).err
    assert (project.folder / "shop.duckdb").read_text() == "my notes"


WAITING = """
    import time

    def model(dbt, session):
        rows = dbt.ref("written")
        print("waiting", flush=True)
        try:
            {}
        except BaseException as error:
            {}
        return rows
"""
LONG_QUERY = "session.sql('select sum(hash(range)) from range(1000000000000)').fetchall()"


@pytest.mark.parametrize(
    ("stop", "work", "response"),
    [
        (signal.SIGINT, LONG_QUERY, "raise"),
        (signal.SIGINT, "time.sleep(600)", "pass"),
        (signal.SIGTERM, "time.sleep(600)", "raise ValueError('lost') from None"),
    ],
)
def test_a_stopped_build_publishes_nothing_even_if_a_model_hides_the_signal(
    project, stop, work, response
):
    project.write(STAMPED).run("build", "--vars", "stamp: 1")
    manifest = project.artifact("manifest.json")
    project.write({"models/waiting.py": WAITING.format(work, response)})
    with start_build(project, 2) as build:
        try:
            read_until(build, "waiting")
            (project.folder / "models/waiting.py").unlink()
            running = project.artifact("manifest.json")
            second = project.run("build", "--vars", "stamp: 3", expect=2)
            assert "wait for its build to end" in second.err
            assert project.artifact("manifest.json") == running != manifest
            build.send_signal(stop)
            printed = build.communicate(timeout=60)[0]
        finally:
            build.kill()
    assert build.returncode == 130
    assert "Interrupted" in printed
    assert "Traceback" not in printed
    assert published_stamp(project) == file_stamp(project) == 1
    assert project.tables() == TABLES


def test_a_stop_while_publishing_keeps_its_message_and_the_old_record(project, monkeypatch):
    def stopped(_):
        try:
            # The first waits for publishing to end.
            signal.raise_signal(signal.SIGTERM)
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt:
            raise DuckdeckError("Publishing stopped part way.") from None

    project.write({"models/one.sql": "select 1 as n"}).run("build")
    before = project.record()
    with monkeypatch.context() as patch:
        patch.setattr(DuckdbStaging, "publish", stopped)
        assert "stopped part way" in project.run("build", expect=2).err
    assert project.record() == before


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    command = ["mount", "-t", "tmpfs", "-o", "size=80m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("mounting a small disk needs Linux and root")
    yield disk
    subprocess.run(["umount", "-l", disk], check=True)


def fill(disk, leaving):
    (disk / "ballast").unlink(missing_ok=True)
    (disk / "ballast").write_bytes(bytes(max(shutil.disk_usage(disk).free - leaving, 0)))


@pytest.mark.slow
def test_a_disk_that_fills_at_any_stage_of_a_build(project, small_disk):
    project.folder = shutil.move(project.write(STAMPED).folder, small_disk / "shop")
    everything = ""
    for kilobytes in [0, 24, 100, *range(1000, 45_000, 2000)]:
        (project.folder / "shop.duckdb").unlink(missing_ok=True)
        project.run("build", "--vars", "stamp: 1")
        fill(small_disk, kilobytes * 1000)
        with start_build(project, 2) as build:
            printed = build.communicate()[0]
        (small_disk / "ballast").unlink()
        everything += printed
        assert "Traceback" not in printed
        assert build.returncode == 0 or "No space left on device" in printed, printed
        assert published_stamp(project) == (2 if "Published to" in printed else 1), printed
        assert file_stamp(project) == published_stamp(project)
        assert_next_build_clears_up(project, 3)
        if build.returncode == 0:
            break
    for stage in ("Cannot write target/", "The disk is full", "Cannot write out/", "Published"):
        assert stage in everything


def write_returns(path):
    rows = f"select range as id, if(range % 9 > 0, range, null) as amount from range({ROWS})"
    duckdb.sql(rows).write_csv(str(path))
    return ["impute", path, "--id", "id", "--impute", "amount", "--output"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["out.csv", "out.parquet", "out.xlsx"])
@pytest.mark.parametrize("free", [0, 100_000])
def test_impute_on_a_full_disk_keeps_the_old_output(tmp_path, small_disk, name, free):
    output = small_disk / name
    output.write_text("old")
    fill(small_disk, free)
    with start(*write_returns(tmp_path / "in.csv"), output) as run:
        printed = run.communicate()[0]
    assert run.returncode in (1, 2)
    assert "No space left on device" in printed
    assert "Traceback" not in printed
    assert output.read_text() == "old"
    assert {path.name for path in small_disk.iterdir()} == {name, "ballast"}


def test_impute_clears_what_a_killed_run_left_and_waits_for_a_live_one(project, tmp_path):
    words = [*write_returns(tmp_path / "in.csv"), tmp_path / "out.xlsx"]
    work = tmp_path / ".duckdeck-work.out.xlsx" / "work"
    with start(*words) as run:
        try:
            while not (work.is_dir() and any(work.iterdir())):
                assert run.poll() is None
                time.sleep(0.01)
            run.send_signal(signal.SIGSTOP)
            assert "Another run is writing" in project.command(*words).err
        finally:
            run.kill()
    assert not (tmp_path / "out.xlsx").exists()
    (tmp_path / "in.csv").write_text("id,amount\n1,5\n2,\n")
    assert project.command(*words).code == 0
    assert {path.name for path in tmp_path.iterdir()} == {"shop", "in.csv", "out.xlsx"}


@pytest.mark.slow
def test_data_larger_than_the_memory_limit_spill_and_give_the_same_rows(project):
    digest = "select sum(hash(filled)), sum(length(note) + 40) from filled"
    nearest = "{{ duckdeck.hot_deck(ref('returns'), 'id', 'amount', cells='cell', match_on='x') }}"
    project.write(STAMPED | {"models/filled.sql": nearest})
    returns = STAMPED["models/returns.sql"].replace("as note", "as note, hash(range) / 1e9 as x")
    project.write({"models/returns.sql": returns})
    words = ["build", "--vars", "{stamp: 1, rows: 8000000}"]
    project.run(*words)
    [(expected, size)] = project.query(digest)
    assert size > 500e6
    with_settings(project, "{memory_limit: 400MB, threads: 2}")
    spill = project.folder / "shop.duckdb.tmp"
    with start(*words, cwd=project.folder) as build:
        while not (spill.is_dir() and any(spill.iterdir())):
            assert build.poll() is None
            time.sleep(0.01)
        build.kill()
    assert_next_build_clears_up(project, 2)
    project.run(*words)
    assert project.query(digest) == [(expected, size)]
    assert not spill.exists()


def test_a_step_that_cannot_spill_says_what_to_change(project):
    project.write(STAMPED).run("build", "--vars", "stamp: 1")
    hungry = "select len(list(md5(range::text))) as n from range(30000000)"
    with_settings(project, "{memory_limit: 100MB}").write({"models/hungry.sql": hungry})
    assert "raise memory_limit" in project.run("build", "--vars", "stamp: 2", expect=1).err
    assert published_stamp(project) == 1


@pytest.mark.parametrize("name", ["share/cells.csv", "share/cells.parquet", "share/*.parquet"])
def test_a_source_that_cannot_be_reached_is_named(project, name):
    share = project.folder / "share"
    share.mkdir()
    file = project.folder / name.replace("*", "part")
    duckdb.sql(f"copy (select range as cell from range(3)) to '{file}'")
    table = f"{{name: cells, config: {{external_location: '{name}'}}}}"
    model = STAMPED["models/written.sql"].replace("ref('cells')", "source('office', 'cells')")
    sources = f"sources: [{{name: office, tables: [{table}]}}]"
    project.write(STAMPED | {"models/written.sql": model, "models/sources.yml": sources})
    project.run("build", "--vars", "stamp: 1")
    share.rename(project.folder / "away")
    outcome = project.command("build", "--vars", "stamp: 2", "--project-dir", project.folder)
    assert outcome.code != 0
    assert name in outcome.err
    assert published_stamp(project) == file_stamp(project) == 1
    (project.folder / "away").rename(share)
    project.run("build", "--vars", "stamp: 3")
    assert published_stamp(project) == 3
    assert project.tables() - {"main__files.office__cells"} == TABLES


@pytest.mark.parametrize("library", [duckdb, sqlite3])
def test_clean_knows_a_database_by_its_content(project, library):
    project.write({"target/deep/note.txt": "x"})
    connection = library.connect(project.folder / "target/deep/archive.dat")
    connection.execute("create table t (x integer)")
    connection.close()
    assert "would take the database" in project.run("clean", expect=2).err
    assert files_in(project.folder / "target") == {"deep/note.txt", "deep/archive.dat"}


def test_clean_follows_no_link_out_of_the_project(project, tmp_path):
    (tmp_path / "outside").mkdir()
    (tmp_path / "outside" / "kept.txt").write_text("x")
    (project.folder / "target").symlink_to(tmp_path / "outside")
    assert "lies outside the project" in project.run("clean", expect=2).err
    (project.folder / "target").unlink()
    project.write({"target/note.txt": "x"})
    (project.folder / "target" / "link").symlink_to(tmp_path / "outside")
    project.run("clean")
    assert not (project.folder / "target").exists()
    assert files_in(tmp_path / "outside") == {"kept.txt"}
