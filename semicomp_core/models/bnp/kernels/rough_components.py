"""Steps 4 and 5 of Appendix A2 in one, under a rough process: a component's β and z."""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.bnp.kernels.components import (
    add_noises,
    axes_of,
    draw_from_prior,
    onto_axes,
    turn_back,
)
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Process, State
from semicomp_core.models.kernels.lapack import add_multiple, dot, solve_positive
from semicomp_core.runtime.compiler import kernel, leaf_kernel


@kernel
def draw_component(
    rng: Generator,
    state: State,
    patients: Patients,
    hyper: Hyperparameters,
    process: Process,
    component: int,
) -> None:
    """Draw β and z together as under a smooth process, and evaluate the component at everyone."""
    drawn, members = state.coefficients[component], _members_of(state.labels, component)
    draw_from_prior(rng, drawn, patients, hyper)
    if len(members) == 0:
        return
    axes, responses = axes_of(state.sigma, hyper.nugget_variance), np.empty((2, len(members)))
    for index, patient in enumerate(members):
        turned = onto_axes(state.times[patient, 0], state.times[patient, 1], axes)
        for axis in range(2):
            responses[axis, index] = turned[axis] + math.sqrt(axes[2][axis]) * rng.standard_normal()
    _condition(drawn, members, responses, axes[2], patients.design, hyper, process)
    turn_back(drawn, axes)
    linear, curved = state.linear[component], state.curved[component]
    _evaluate(drawn, patients.design, process, linear, curved)
    for patient in members:
        for endpoint in range(2):
            state.fitted[patient, endpoint] = linear[endpoint, patient] + curved[endpoint, patient]


@kernel
def _members_of(labels: Ints, component: int) -> Ints:
    members = np.empty(len(labels), np.int64)
    count = 0
    for patient in range(len(labels)):
        members[count] = patient
        count += labels[patient] == component
    return members[:count]


@kernel
def _condition(
    drawn: Floats,
    members: Ints,
    responses: Floats,
    noises: tuple[float, float],
    design: Floats,
    hyper: Hyperparameters,
    process: Process,
) -> None:
    """Add to each axis's prior draw of (β, z) the posterior mean of a regression on its misfit."""
    columns, blocks = design.shape[1], len(process.starts) - 1
    # With C = kernel + noise·I: `solved` is C⁻¹·[X, misfit], and `normal` is [X, misfit]'·C⁻¹·X.
    solved = np.empty((2, len(members), columns + 1))
    normal = np.zeros((2, columns + 1, columns))
    ends = np.zeros(blocks + 1, np.int64)
    for block in range(blocks):
        first = last = ends[block]
        while last < len(members) and members[last] < process.starts[block + 1]:
            last += 1
        ends[block + 1] = last
        if last > first:
            rows = np.empty((2, columns + 1, last - first))
            _fill_rows(rows, drawn, members, responses, design, process, block, first)
            _solve_block(rows, members[first:last], noises, process, block)
            _gather_rows(rows, members, design, first, solved, normal)
    for axis in range(2):
        for column in range(columns):
            normal[axis, column, column] += 1.0 / hyper.coefficient_variance
        solve_positive(normal[axis][:columns], normal[axis][columns:])
        _correct(drawn[axis], normal[axis, columns], solved[axis], members, ends, process)


@leaf_kernel
def _fill_rows(
    rows: Floats,
    drawn: Floats,
    members: Ints,
    responses: Floats,
    design: Floats,
    process: Process,
    block: int,
    first: int,
) -> None:
    columns = design.shape[1]
    for index in range(rows.shape[2]):
        patient = members[first + index]
        for axis in range(2):
            for column in range(columns):
                rows[axis, column, index] = design[patient, column]
            scores = drawn[axis][columns + process.offsets[block] :]
            rows[axis, columns, index] = (
                responses[axis, first + index]
                - dot(design[patient], drawn[axis], columns)
                - dot(process.factor[patient], scores, process.lengths[patient])
            )


@leaf_kernel
def _gather_rows(
    rows: Floats, members: Ints, design: Floats, first: int, solved: Floats, normal: Floats
) -> None:
    columns = design.shape[1]
    for axis in range(2):
        for index in range(rows.shape[2]):
            profile = design[members[first + index]]
            for column in range(columns + 1):
                solved[axis, first + index, column] = rows[axis, column, index]
                add_multiple(normal[axis, column], rows[axis, column, index], profile, columns)


@leaf_kernel
def _correct(
    drawn: Floats, shift: Floats, solved: Floats, members: Ints, ends: Ints, process: Process
) -> None:
    columns = len(shift)
    add_multiple(drawn, 1.0, shift, columns)
    for block in range(len(ends) - 1):
        scores = drawn[columns + process.offsets[block] :]
        for index in range(ends[block], ends[block + 1]):
            patient = members[index]
            pull = solved[index, columns] - dot(solved[index], shift, columns)
            add_multiple(scores, pull, process.factor[patient], process.lengths[patient])


@leaf_kernel
def _evaluate(
    drawn: Floats, design: Floats, process: Process, linear: Floats, curved: Floats
) -> None:
    columns = design.shape[1]
    for block in range(len(process.starts) - 1):
        start = columns + process.offsets[block]
        for patient in range(process.starts[block], process.starts[block + 1]):
            # Patients are sorted, so those who share a profile follow one another.
            repeated, column = patient > process.starts[block], columns - 1
            while repeated and column > 0:
                repeated = design[patient, column] == design[patient - 1, column]
                column -= 1
            for endpoint in range(2):
                if repeated:
                    linear[endpoint, patient] = linear[endpoint, patient - 1]
                    curved[endpoint, patient] = curved[endpoint, patient - 1]
                    continue
                row, length = drawn[endpoint], process.lengths[patient]
                linear[endpoint, patient] = dot(design[patient], row, columns)
                curved[endpoint, patient] = dot(process.factor[patient], row[start:], length)


@kernel
def _solve_block(
    rows: Floats, members: Ints, noises: tuple[float, float], process: Process, block: int
) -> None:
    """Overwrite each axis's rows r with (kernel + noise·I)⁻¹·r, at the members of one block."""
    matrices = np.empty((2, len(members), len(members)))
    _kernel_at(members, process, block, matrices[0])
    add_noises(matrices, noises)
    for axis in range(2):
        solve_positive(matrices[axis], rows[axis])


@leaf_kernel
def _kernel_at(members: Ints, process: Process, block: int, matrix: Floats) -> None:
    start = process.starts[block]
    for row in range(len(members)):
        patient, later, target = members[row], members[row:], matrix[row][row:]
        for index in range(len(later)):
            target[index] = process.kernel[patient, np.uint64(later[index] - start)]
