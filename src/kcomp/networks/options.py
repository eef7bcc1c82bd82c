"""The options that only networks have. Nothing heavy is imported, since every command lists one of them."""

from kcomp.base.options import Option

METHOD = Option(
    "method", "auto", "how the circuit is made (default: by cost)", choices=("auto", "elimination", "search")
)
UAI_ORDER = Option(
    "uai_order",
    None,
    "whose order a UAI file's tables are in (default: as the file shows)",
    choices=("standard", "pgmpy", "pyagrum"),
)
