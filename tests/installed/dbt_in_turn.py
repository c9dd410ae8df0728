"""Run by dbt's Python: builds each project of a JSON list, paying once for dbt's slow start."""

import json
import os
import sys
from multiprocessing import get_context
from pathlib import Path

from dbt.cli.main import cli, dbtRunner
from dbt.deprecations import reset_deprecations
from dbt_common.tests import enable_test_caching


def build(folder, options, environment):
    os.chdir(folder)
    os.environ.update(environment)
    with Path("printed.txt").open("w") as sys.stdout:
        cli(["build", "--no-partial-parse", *options])


if __name__ == "__main__":
    projects = json.loads(sys.argv[1])
    # This loads the adapter and parses its macros, which each fork then finds in dbt's cache.
    enable_test_caching()
    os.chdir(projects[0][0])
    # The static parser would start threads, for which a fork would wait for ever.
    dbtRunner().invoke(["parse", "--quiet", "--no-static-parser"])
    reset_deprecations()
    codes = []
    for project in projects:
        process = get_context("fork").Process(target=build, args=project)
        process.start()
        process.join(timeout=120)
        process.kill()
        codes.append(process.exitcode)
    Path(sys.argv[2]).write_text(json.dumps(codes))
