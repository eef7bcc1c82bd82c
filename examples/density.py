"""OBDD and d-DNNF size against clause density on random 3-CNF.

OBDDs use min-cut placement, as in Huang and Darwiche (2004). A poor order hurts sparse formulas most,
which moves the peak to the left.

python examples/density.py [--variables 25] [--samples 15] [-o density.svg]
"""

import argparse
import statistics

from matplotlib.figure import Figure

import kcomp

DENSITIES = [step / 2 for step in range(1, 11)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--variables", type=int, default=25)
    parser.add_argument("--samples", type=int, default=15, help="formulas at each density")
    parser.add_argument("-o", "--output", default="density.svg")
    arguments = parser.parse_args()
    sizes: dict[str, list[float]] = {"OBDD": [], "d-DNNF": []}
    print("density  OBDD edges  d-DNNF edges (means)")
    for density in DENSITIES:
        seeds = range(arguments.samples)
        formulas = [kcomp.generate("random", arguments.variables, density=density, seed=seed) for seed in seeds]
        sizes["OBDD"].append(statistics.mean(kcomp.compile_obdd(cnf, "mincut").edges for cnf in formulas))
        sizes["d-DNNF"].append(statistics.mean(kcomp.compile_ddnnf(cnf).edges for cnf in formulas))
        print(f"{density:7}  {sizes['OBDD'][-1]:10.0f}  {sizes['d-DNNF'][-1]:12.0f}")
    axes = Figure(layout="constrained").subplots()
    for form, own in sizes.items():
        axes.plot(DENSITIES, own, marker="o", label=form)
        print(f"the {form} peaks at {DENSITIES[own.index(max(own))]} clauses for each variable")
    axes.set(xlabel="clauses for each variable", ylabel="mean edges", title=f"{arguments.variables} variables")
    axes.legend()
    axes.figure.savefig(arguments.output)


if __name__ == "__main__":
    main()
