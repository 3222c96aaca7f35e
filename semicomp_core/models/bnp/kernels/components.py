"""Steps 4 and 5 of Appendix A2 in one: a component's β and process, given its patients."""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Process, State
from semicomp_core.models.kernels.lapack import add_multiple, dot, gram, solve_positive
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
    """Draw β and z together from their conditional, and evaluate the component at everyone.

    Both endpoints have one prior covariance, so along the eigenvectors of Σ they are two
    separate regressions. Each is a draw from the prior, corrected by its misfit to the data.
    """
    columns = patients.design.shape[1]
    width = columns + process.offsets[-1]
    drawn = state.coefficients[component]
    for axis in range(2):
        for index in range(width):
            scale = math.sqrt(hyper.coefficient_variance) if index < columns else 1.0
            drawn[axis, index] = scale * rng.standard_normal()
    members = _members_of(state.labels, component)
    if len(members) == 0:
        return
    sigma = state.sigma
    angle = 0.5 * math.atan2(2.0 * sigma[0, 1], sigma[0, 0] - sigma[1, 1])
    cosine, sine = math.cos(angle), math.sin(angle)
    middle = 0.5 * (sigma[0, 0] + sigma[1, 1]) + hyper.nugget_variance
    radius = math.hypot(0.5 * (sigma[0, 0] - sigma[1, 1]), sigma[0, 1])
    noises = (middle + radius, middle - radius)
    responses = np.empty((2, len(members)))
    for index in range(len(members)):
        first, second = state.times[members[index], 0], state.times[members[index], 1]
        turned = (cosine * first + sine * second, cosine * second - sine * first)
        for axis in range(2):
            responses[axis, index] = turned[axis] + math.sqrt(noises[axis]) * rng.standard_normal()
    _condition(drawn, members, responses, noises, patients.design, hyper, process)
    for index in range(width):
        along, across = drawn[0, index], drawn[1, index]
        drawn[0, index] = cosine * along - sine * across
        drawn[1, index] = sine * along + cosine * across
    _evaluate(drawn, patients.design, process, state.linear[component], state.curved[component])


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
            solve_block(rows, members[first:last], noises, process, block)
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
def solve_block(
    rows: Floats, members: Ints, noises: tuple[float, float], process: Process, block: int
) -> None:
    """Overwrite each axis's rows r with (kernel + noise·I)⁻¹·r, at the members of one block."""
    count, rank = len(members), process.offsets[block + 1] - process.offsets[block]
    if process.kernel.shape[1] > 0 or count <= rank:
        matrices = np.empty((2, count, count))
        _kernel_at(members, process, block, matrices[0])
        _solve_both(matrices, noises, rows)
        return
    # Woodbury's identity: (L·L' + λ·I)⁻¹ = (I − L·(L'·L + λ·I)⁻¹·L') / λ.
    factor = np.empty((rank, count))
    projected = np.empty((2, rows.shape[1], rank))
    _project(rows, members, process.factor, factor, projected)
    if rank > 0:
        matrices = np.empty((2, rank, rank))
        gram(factor, matrices[0])
        _solve_both(matrices, noises, projected)
    for axis in range(2):
        for row in range(rows.shape[1]):
            target = rows[axis, row]
            for column in range(rank):
                add_multiple(target, -projected[axis, row, column], factor[column], count)
            for index in range(count):
                target[index] /= noises[axis]


@leaf_kernel
def _kernel_at(members: Ints, process: Process, block: int, matrix: Floats) -> None:
    start = process.starts[block]
    for row in range(len(members)):
        patient, later, target = members[row], members[row:], matrix[row][row:]
        if process.kernel.shape[1] > 0:
            for index in range(len(later)):
                target[index] = process.kernel[patient, np.uint64(later[index] - start)]
        else:
            own, length = process.factor[patient], process.lengths[patient]
            for index in range(len(later)):
                target[index] = dot(own, process.factor[later[index]], length)


@leaf_kernel
def _project(rows: Floats, members: Ints, whole: Floats, factor: Floats, projected: Floats) -> None:
    """Gather L' at the members, and multiply each row by it."""
    for index in range(len(members)):
        source = whole[members[index]]
        for column in range(len(factor)):
            factor[column, index] = source[column]
    for axis in range(2):
        for row in range(rows.shape[1]):
            for column in range(len(factor)):
                projected[axis, row, column] = dot(rows[axis, row], factor[column], len(members))


@kernel
def _solve_both(matrices: Floats, noises: tuple[float, float], rows: Floats) -> None:
    """Solve for each axis, with its noise added to the upper triangle in `matrices[0]`."""
    size = matrices.shape[1]
    for row in range(size):
        source, target = matrices[0, row][row:], matrices[1, row][row:]
        for index in range(len(source)):
            target[index] = source[index]
        source[0] += noises[0]
        target[0] += noises[1]
    for axis in range(2):
        solve_positive(matrices[axis], rows[axis])
