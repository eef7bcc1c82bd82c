"""Answer a ProbLog program's queries one at a time: `python each_query.py MODEL.pl`."""

import sys

from problog import get_evaluatable
from problog.engine import DefaultEngine
from problog.program import PrologFile

engine = DefaultEngine()
program = engine.prepare(PrologFile(sys.argv[1]))
for query, _ in engine.ground_all(program).queries():
    formula = engine.ground_all(program, queries=[query])
    for name, probability in get_evaluatable("ddnnf").create_from(formula).evaluate().items():
        print(f"{name}: {probability:.8g}")
