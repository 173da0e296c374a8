import numpy as np
import pytest

from vivarium_alzheimers.analysis.fit_statistics import agreement, cv_rmse, mape, rmse
from vivarium_alzheimers.analysis.thal import braak_prevalence
from vivarium_alzheimers.analysis.validation.mar import OBSERVED, PUBLISHED_THAL

BRAAK = braak_prevalence()


@pytest.mark.parametrize(
    ("observed", "modelled", "printed"),
    [
        (OBSERVED["Incidence"], [1.9, 4.2, 7.5, 15.3, 35.3], [0.06, 0.11]),
        (OBSERVED["Prevalence"], [0.9, 1.8, 3.5, 7.4, 13.7, 24.3], [0.03, -0.09]),
        (BRAAK.phase_1, PUBLISHED_THAL[1], [0.00, -0.03]),
        (BRAAK.phase_2, PUBLISHED_THAL[2], [0.02, 0.01]),
        (BRAAK.phase_3, PUBLISHED_THAL[3], [0.02, 0.03]),
    ],
)
def test_mars_own_columns_give_its_printed_nmse_and_bias(observed, modelled, printed):
    found = agreement(observed, modelled)
    assert [found["NMSE"], found["FB"]] == pytest.approx(printed, abs=0.011)


def test_agreement_follows_its_formulas():
    """The means are 2 and 4; squares about them sum to 2 and 26, and their products to 7."""
    expected = {
        "R": 7 / np.sqrt(2 * 26),
        "NMSE": (0 + 1 + 25) / 3 / (2 * 4),
        "FB": 2 * (2 - 4) / (2 + 4),
        "FV": 2 * (1 - np.sqrt(13)) / (1 + np.sqrt(13)),
        "FAC2": 2 / 3,
    }
    assert agreement([1, 2, 3], [1, 3, 8]) == pytest.approx(expected)


def test_mape_gives_hyles_printed_errors():
    assert mape([72.9], [66.5]) == pytest.approx(8.8, abs=0.05)
    assert mape([72.9, 37.0], [66.5, 45.5]) == pytest.approx((8.8 + 23.0) / 2, abs=0.05)


def test_errors_leave_out_incomplete_pairs():
    observed, modelled = [10, 30, np.nan, 5], [11, 23, 4, np.nan]
    assert (rmse(observed, modelled), cv_rmse(observed, modelled)) == pytest.approx((5, 25))
