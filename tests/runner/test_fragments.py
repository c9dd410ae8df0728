import random

from pyengine._engines.fragments import openings

SELECT = "select MACRO"


def test_the_ctes_in_force_are_found_behind_many_brackets():
    inner, outer = "with b as (select ')'), c as (select (1))", "with a as (select 1)"
    closed = "(with z as (select 1) select 2), " + "(1), " * 9
    model = f"{outer} select * from ({inner} select {closed} ({SELECT}))"
    assert list(openings(model, SELECT))[-2:] == [inner, outer]


def test_any_text_gives_only_pieces_of_itself():
    rng = random.Random(1)
    words = ["with", "a as", "(", ")", "(", ")", ",", "select", "from", "'", "/*", "--", "é", "\n"]
    for _ in range(500):
        before = " ".join(rng.choices(words, k=rng.randrange(25)))
        assert all(piece in before for piece in openings(f"{before} {SELECT}", SELECT))
