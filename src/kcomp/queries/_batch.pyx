"""Weighted counts and their gradients for many weight vectors, without leaving native code."""

from libc.math cimport fabs, log
from libcpp.vector cimport vector

from kcomp.base._poll cimport Poller, tick
from kcomp.queries._nodes cimport LITERAL, Nodes, node_count
from kcomp.queries._numbers cimport Wide, Wides
from kcomp.queries._passes cimport pass_down, pass_up


def evaluate_rows(
    Nodes nodes,
    vector[int] variables,
    const double[:, :, ::1] weights,
    bint logarithm,
    double[::1] values,
    double[:, :, ::1] gradients,
):
    """Fill `values`, and `gradients` unless None. `weights[row, v - 1]` is the pair for v and not v.

    The circuit must be smooth over each variable that has a pair summing to zero.
    """
    cdef Poller poller = Poller("evaluating")
    cdef Wides numbers = Wides(weights.shape[1], {})
    cdef vector[Wide] inverse = vector[Wide](weights.shape[1] + 1), slope = vector[Wide](numbers.weights.size())
    cdef Wide scale, total, term, one, zero
    cdef int size = node_count(nodes), variable, sign, node
    cdef Py_ssize_t row
    cdef bint derive = gradients is not None
    one.set(1, 0)
    with nogil:
        for row in range(weights.shape[0]):
            tick(poller, 16 * variables.size())
            scale = one
            for variable in variables:
                term = normalise(&weights[row, variable - 1, 0], &numbers.weights[2 * variable])
                inverse[variable].set(1 / term.mantissa, -512 * term.scale)
                scale.multiply(term)
            pass_up(nodes, numbers, True, poller)
            total = numbers.values[size - 1]
            total.multiply(scale)
            values[row] = log(total.mantissa) + total.scale * 512 * log(2) if logarithm else total.over(one)
            if not derive:
                continue
            pass_down(nodes, numbers, poller)
            slope.assign(slope.size(), zero)
            for node in range(size):
                if nodes.kind[node] == LITERAL:
                    slope[nodes.label[node]].add(numbers.values[size + node])
            for variable in variables:
                for sign in range(2):
                    term = unmentioned(numbers.values[size - 1], &slope[2 * variable], &numbers.weights[2 * variable])
                    term.add(slope[2 * variable + sign])
                    term.multiply(scale)
                    term.multiply(inverse[variable])
                    gradients[row, variable - 1, sign] = term.over(total if logarithm else one)


cdef Wide normalise(const double* pair, Wide* shares) noexcept nogil:
    """Set the two shares, and return the sum that they were divided by: 1 if it would be zero."""
    cdef Wide total, inverse
    cdef int sign
    for sign in range(2):
        shares[sign].set(pair[sign], 0)
        total.add(shares[sign])
    if total.mantissa == 0:
        total.set(1, 0)
    inverse.set(1 / total.mantissa, -512 * total.scale)
    for sign in range(2):
        shares[sign].multiply(inverse)
    return total


cdef Wide unmentioned(Wide total, Wide* slopes, Wide* shares) noexcept nogil:
    """The part of `total` from branches without this variable; 0 if that is only rounding error."""
    cdef Wide rest = total, term, zero
    cdef int sign
    for sign in range(2):
        term = slopes[sign]
        term.multiply(shares[sign])
        term.mantissa = -term.mantissa
        rest.add(term)
    return zero if total.mantissa != 0 and fabs(rest.over(total)) < 1e-14 else rest
