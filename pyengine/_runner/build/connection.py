"""Opens the engine that a target describes."""

from pyengine import _console as console
from pyengine._engines import warehouses
from pyengine._engines.database import Database
from pyengine._engines.engine import Engine
from pyengine._runner.project.profile import Target


def connect(target: Target, read_only: bool = False) -> Engine:
    if target.type == "spark":
        from pyengine._engines.spark.engine import SparkEngine

        return SparkEngine(target.master, target.remote, target.settings, console.warn)

    # DuckDB 2 cannot make a view over a schema that has the database's name.
    is_renamed = target.database.lower() == f"{target.schema.lower()}_db"
    # The other settings may belong to an extension, so they wait for it.
    early = {
        name: v for name, v in target.settings.items() if name.startswith("extension_director")
    }
    database = Database(target.path, early, read_only, target.database if is_renamed else None)
    try:
        for name in target.extensions:
            warehouses.load_extension(database, name)
        database.configure(target.settings)
        for number, fields in enumerate(target.secrets, start=1):
            warehouses.create_secret(database, number, fields)
        for attachment in target.attach:
            warehouses.attach(database, attachment, read_only)
    except BaseException:
        database.close()
        raise
    return database
