"""A warning of integer columns among amounts that have fractions."""

from pyengine._engines.names import Relation, is_integer, quote
from pyengine._jobs.job import Job
from pyengine._methods.rules.atoms import Linear
from pyengine._methods.rules.rule_set import RuleSet


def warn_of_whole_columns(job: Job, table: Relation, rules: RuleSet) -> None:
    """A file's column is read as integers if it happens to have no cents.

    It then cannot make up a sum's cents, and a sound value takes the blame.
    """
    sums = [
        (rule.name, whole, [name for name in atom.columns if name not in whole])
        for rule in rules.exact.usable
        for clause in rule.clauses
        for atom in clause
        if isinstance(atom, Linear) and atom.operator == "="
        if all(abs(each) == 1 for _, each in atom.terms)
        if (whole := [name for name in atom.columns if is_integer(rules.variables[name].type)])
    ]
    if not (others := sorted({name for *_, names in sums for name in names})):
        return
    numbers = (f"cast({quote(name)} as double)" for name in others)
    counts = ", ".join(f"count(case when {each} != floor({each}) then 1 end)" for each in numbers)
    [found] = job.database.query(f"select {counts} from {table}").values
    fractional = {name for name, count in zip(others, found, strict=True) if count}
    if mixed := [(rule, whole) for rule, whole, names in sums if fractional.intersection(names)]:
        names = list(dict.fromkeys(name for _, whole in mixed for name in whole))
        job.notices.append(
            f"Integer columns are summed with amounts that have fractions, as in the rule "
            f"'{mixed[0][0]}': {', '.join(names)}. They can take only whole values, so another "
            "value may be blamed for a fraction. If they are amounts too, cast them, as with "
            f"--column-types {names[0]}=double."
        )
