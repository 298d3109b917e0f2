# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""How well unbound sequence predicts each base.

A hidden state is either `plain`, where a second-order Markov chain tilted by the local composition
emits the base, or a tandem repeat of period p, where the base most likely copies the one p before.
The forward recurrence gives the chance of each base from those before it.
"""

import cython
from cython.cimports.libc.math import sqrt

real = cython.typedef(cython.double)
index = cython.typedef(cython.Py_ssize_t)

UNKNOWN = cython.declare(cython.uchar, 4)
PERIODS = cython.declare(cython.int, 6)
REPEAT_START = cython.declare(cython.double, 0.001)  # a base and period
REPEAT_END = cython.declare(cython.double, 0.1)
COPY_FIDELITY = cython.declare(cython.double, 0.9)
LOCAL_REACH = cython.declare(cython.int, 50)
# The local composition is drawn towards the overall one with the weight of this many bases.
LOCAL_PRIOR = cython.declare(cython.double, 60)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def predict(
    bases: cython.p_const_uchar,
    size: index,
    chain: cython.p_const_double,
    composition: cython.p_const_double,
    chances: cython.p_double,
) -> cython.void:
    nearby = cython.declare(cython.int[5])
    prior = cython.declare(cython.double[4])
    repeat = cython.declare(cython.double[7])  # by period
    i: index
    b: cython.int
    p: cython.int
    for b in range(5):
        nearby[b] = 0
    for b in range(4):
        prior[b] = 1 / (LOCAL_PRIOR * composition[b])
    for p in range(PERIODS + 1):
        repeat[p] = 0
    for i in range(min(LOCAL_REACH, size)):
        nearby[bases[i]] += 1
    in_repeat: real = 0
    context: cython.int = 5 * UNKNOWN + UNKNOWN
    for i in range(size):
        if i + LOCAL_REACH < size:
            nearby[bases[i + LOCAL_REACH]] += 1
        if i > LOCAL_REACH:
            nearby[bases[i - LOCAL_REACH - 1]] -= 1
        base: cython.uchar = bases[i]
        chances[i] = 1
        if base != UNKNOWN:
            # A base is no evidence for itself.
            nearby[base] -= 1
            total: real = 0
            for b in range(4):
                total += chain[4 * context + b] * (1 + nearby[b] * prior[b])
            plain: real = chain[4 * context + base] * (1 + nearby[base] * prior[base]) / total
            nearby[base] += 1
            entering: real = (1 - in_repeat) * REPEAT_START
            staying: real = 1 - in_repeat * (1 - REPEAT_END) - PERIODS * entering
            in_repeat = 0
            for p in range(1, PERIODS + 1):
                source: cython.uchar = bases[i - p] if i >= p else UNKNOWN
                emitted: real = (1 - COPY_FIDELITY * (source != UNKNOWN)) * plain
                emitted += COPY_FIDELITY * (source == base)
                repeat[p] = (repeat[p] * (1 - REPEAT_END) + entering) * emitted
                in_repeat += repeat[p]
            chances[i] = staying * plain + in_repeat
            scale: real = 1 / chances[i]
            in_repeat *= scale
            for p in range(1, PERIODS + 1):
                repeat[p] *= scale
        context = 5 * (context % 5) + base


def inverse_chances(
    bases: cython.const[cython.uchar][:, ::1],
    chain: cython.double[:, ::1],
    composition: cython.double[::1],
    scratch: cython.double[:, ::1],
    opposite: cython.uchar[::1],
    out: cython.float[:, ::1],
) -> None:
    """Write 1 / the geometric mean of each base's chance as read along either strand.

    `chain` has a row for each of the 25 pairs of codes before a base. `scratch` has two rows and
    `opposite` one, as long as a row of `bases`.
    """
    size: index = bases.shape[1]
    row: index
    i: index
    steps: cython.p_const_double = cython.address(chain[0, 0])
    overall: cython.p_const_double = cython.address(composition[0])
    with cython.nogil:
        for row in range(bases.shape[0]):
            for i in range(size):
                opposite[size - 1 - i] = UNKNOWN if bases[row, i] == UNKNOWN else 3 - bases[row, i]
            along: cython.p_double = cython.address(scratch[0, 0])
            against: cython.p_double = cython.address(scratch[1, 0])
            predict(cython.address(bases[row, 0]), size, steps, overall, along)
            predict(cython.address(opposite[0]), size, steps, overall, against)
            for i in range(size):
                out[row, i] = 1 / sqrt(along[i] * against[size - 1 - i])
