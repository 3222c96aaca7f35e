import io
import zipfile

import numpy as np
import pytest

from semicomp_core import InputError, load_analysis
from semicomp_core.saving import api, container
from semicomp_core.saving.api import analysis_from_bytes, analysis_to_bytes
from tests.saving.files import VERSION_1

with zipfile.ZipFile(VERSION_1) as _archive:
    ARRAYS = [name for name in _archive.namelist() if name.endswith(".npy")]


def with_first(value):
    def change(array):
        array.flat[0] = value
        return array

    return change


def test_every_array_is_checked_for_presence_shape_type_and_values(altered):
    def impossible(array):
        if array.dtype == bool:
            return with_first(2)(array.view(np.uint8)).view(bool)
        return with_first(np.nan if array.dtype.kind == "f" else -1)(array)

    changes = [None, lambda a: a[1:], lambda a: a[None], lambda a: a.astype("<f2"), impossible]
    for name in ARRAYS:
        for change in changes:
            with pytest.raises(InputError, match="is damaged"):
                load_analysis(altered(name, change))
        assert load_analysis(altered(name, lambda array: array))


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("data/control/death_time", with_first(999), "not those that were fitted"),
        ("basis/profile_of", with_first(60), "cannot be right"),
        ("basis/profiles", lambda array: array + 0.01, "design does not match"),
        ("basis/block_of", with_first(1), "wrong shape"),
        ("draws/control/weights", lambda array: array / 2, "sum to 1"),
        ("draws/control/covariances", with_first(1e-9), "no covariance"),
        ("draws/control/coefficients", with_first(1e30), "cannot be right"),
        ("draws/control/alpha", lambda array: array.astype(object), "wrong type"),
        ("curves/rho", lambda array: array / 2, "not the grid"),
    ],
)
def test_arrays_that_cannot_be_a_fit_are_refused(altered, name, change, cause):
    with pytest.raises(InputError, match=cause):
        load_analysis(altered(f"{name}.npy", change))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda about: about.update(version=14, settings="unheard of"), "newer semicomp"),
        (lambda about: about.update(version="1"), "no version number"),
        (lambda about: about.update(notes=7), r"wrong entry at \$.notes"),
        (lambda about: about.update(notes="\ud800"), "not JSON"),
        (lambda about: about.update(time=float("nan")), "not JSON"),
        (lambda about: about["settings"].update(thin=None), "thin"),
        (lambda about: about["settings"]["prior"].pop("nugget"), "prior"),
        (lambda about: about["settings"].update(chains=3), "wrong shape"),
        (lambda about: about["experts"][0].update(upper=2), "within −1 to 1"),
        (lambda about: about["trial"]["covariates"][1].update(levels=["one"]), "no name"),
    ],
)
def test_a_wrong_manifest_is_refused(altered, change, cause):
    with pytest.raises(InputError, match=cause):
        load_analysis(altered("analysis.json", change))


def test_a_changed_byte_is_refused_or_changes_nothing():
    whole = VERSION_1.read_bytes()
    original = analysis_to_bytes(analysis_from_bytes(whole))
    # Headers lie at both ends.
    places = [*range(0, 60, 2), *range(60, len(whole), 997), *range(-130, 0, 2)]
    refused = 0
    for place in places:
        damaged = bytearray(whole)
        damaged[place] ^= 0x55
        try:
            opened = analysis_from_bytes(bytes(damaged))
        except InputError:
            refused += 1
        else:
            assert analysis_to_bytes(opened) == original
    assert refused > len(places) / 2


@pytest.mark.parametrize("kept", [100, 5000, -1])
def test_a_file_cut_short_is_called_damaged(kept):
    with pytest.raises(InputError, match="damaged: it is cut short"):
        analysis_from_bytes(VERSION_1.read_bytes()[:kept])


def test_other_files_are_called_so(tmp_path):
    with zipfile.ZipFile(workbook := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    for content in (b"", b"arm,time\n0,1\n", workbook.getvalue()):
        with pytest.raises(InputError, match="not a saved analysis"):
            analysis_from_bytes(content)
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(InputError, match="no file"):
            load_analysis(path)


@pytest.mark.parametrize("module", [api, container], ids=["on disk", "unpacked"])
def test_an_oversized_file_is_refused(module, monkeypatch):
    monkeypatch.setattr(module, "MOST_BYTES", VERSION_1.stat().st_size // 2)
    with pytest.raises(InputError, match="too large"):
        load_analysis(VERSION_1)


def test_a_header_that_promises_terabytes_gets_no_memory(altered):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(content := io.BytesIO(), header)
    with pytest.raises(InputError, match="wrong shape"):
        load_analysis(altered("curves/times.npy", lambda _: content.getvalue()))


@pytest.mark.parametrize("variance", [2e-12, 9e8])
def test_the_kernels_bear_the_most_extreme_draws_that_pass(variance):
    analysis = load_analysis(VERSION_1)
    for draws in analysis.result.curves.posterior.draws:
        draws.covariance[::2] = variance * np.eye(2)
        draws.coefficients[:, ::2] = 1e5 * np.sign(draws.coefficients[:, ::2])
    result = analysis_from_bytes(analysis_to_bytes(analysis)).result
    assert result.tau([-1, 0.5], [7])["stratum"].between(0, 1).all()
