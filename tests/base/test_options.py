import inspect

import pytest

import kcomp
from kcomp.base import options

DECLARED = {option.name: option for option in vars(options).values() if isinstance(option, options.Option)}
ESTIMATING = {"epsilon", "delta"}
UNSAVED = {"checkpoint", *ESTIMATING}


@pytest.mark.parametrize(
    ("function", "lacks"),
    [
        (kcomp.count, {"builder", "order", "vtree", "keep", "by"}),
        (kcomp.compile_ddnnf, {"builder", "order", "vtree", "keep", "by", *ESTIMATING}),
        (kcomp.compile_obdd, {"branching", "engine", "vtree", "keep", "scheduler", *UNSAVED}),
        (kcomp.compile_tdd, {"branching", "builder", "cache", "dtree", "keep", "order", "scheduler", *ESTIMATING}),
        (kcomp.compile_support, {"branching", "builder", "by", "dtree", "order", "scheduler", "vtree", *UNSAVED}),
    ],
)
def test_functions_take_the_declared_options_with_their_defaults(function, lacks):
    parameters = inspect.signature(function).parameters
    defaults = {name: parameters[name].default for name in DECLARED if name in parameters}
    assert defaults == {name: option.default for name, option in DECLARED.items() if name not in lacks}


@pytest.mark.parametrize(("command", "lacks"), [("equivalent", UNSAVED), ("verify", UNSAVED), ("count", {"by"})])
def test_commands_show_each_option_with_its_help(command, lacks, cli):
    shown = "".join(cli(command, "--help").out.split())
    assert {
        name for name, own in DECLARED.items() if f"--{name}" not in shown or "".join(own.help.split()) not in shown
    } == lacks
