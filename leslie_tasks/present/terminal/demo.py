"""What `leslie demo` prints: the five studies, as published and by `auto`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from leslie_tasks.core.console import say
from leslie_tasks.core.request import Outcome
from leslie_tasks.present.terminal.printing import print_table
from leslie_tasks.store.access import reading
from leslie_tasks.store.frames import chosen
from schemas.tables import SCHEMA


def print_demo(db: Path, outcome: Outcome, studies: dict[str, dict[str, Any]]) -> None:
    with reading(db) as con, chosen(con, outcome.model_ids) as these:
        models = con.execute(
            f"""SELECT dataset, p.asked <> 'auto', method, lambda1, annual_growth,
                       (SELECT string_agg(DISTINCT code, ', ' ORDER BY code) FROM findings f
                        WHERE f.model_id = m.model_id AND severity = 'warning')
                FROM models m JOIN {SCHEMA}.model_requests p USING (model_id) WHERE model_id IN {these}"""
        ).fetchall()
    found = {(dataset, as_published): rest for dataset, as_published, *rest in models}
    sides, faults = [], []
    for name, study in studies.items():
        if (name, True) in found and (name, False) in found:
            (_, own, own_growth, codes), (method, best, best_growth, _) = found[name, True], found[name, False]
            classic = say.number(own, ".6f"), say.number(own_growth, "+.2%")
            auto = method, say.number(best, ".6f"), say.number(best_growth, "+.2%")
            sides.append((name, say.number(study["lambda1"], ".7g"), *classic, *auto))
            faults.append((name, codes or say.word("nothing")))
    header = say.words("dataset", "published", "classic", "a year", "auto chose", "auto", "a year")
    print_table(header, sides, say("demo-lambdas"))
    print_table(say.words("dataset", "warnings"), faults, say("demo-warnings"))
