import numpy as np
import pytest

from vivarium_alzheimers.analysis.fit_statistics import agreement, cv_rmse, mape, rmse
from vivarium_alzheimers.analysis.thal import braak_prevalence
from vivarium_alzheimers.analysis.validation.mar import OBSERVED, PUBLISHED_THAL

BRAAK = braak_prevalence()


@pytest.mark.parametrize(
    ("observed", "modelled", "recomputed"),
    [
        (OBSERVED["Incidence"], [1.9, 4.2, 7.5, 15.3, 35.3], [0.974, 0.058, 0.106, 0.051, 1]),
        (
            OBSERVED["Prevalence"],
            [0.9, 1.8, 3.5, 7.4, 13.7, 24.3],
            [0.999, 0.023, -0.087, -0.120, 1],
        ),
        (BRAAK.phase_1, PUBLISHED_THAL[1], [0.993, 0.005, -0.035, -0.007, 1]),
        (BRAAK.phase_2, PUBLISHED_THAL[2], [0.997, 0.030, 0.017, -0.210, 0.636]),
        (BRAAK.phase_3, PUBLISHED_THAL[3], [0.999, 0.024, 0.034, -0.155, 0.727]),
    ],
)
def test_statistics_of_mars_own_columns_match_a_separate_check(observed, modelled, recomputed):
    assert list(agreement(observed, modelled).values()) == pytest.approx(recomputed, abs=0.005)


def test_mape_gives_hyles_printed_errors():
    assert mape([72.9], [66.5]) == pytest.approx(8.8, abs=0.05)
    assert mape([72.9, 37.0], [66.5, 45.5]) == pytest.approx((8.8 + 23.0) / 2, abs=0.05)


def test_errors_leave_out_incomplete_pairs():
    observed, modelled = [10, 30, np.nan, 5], [11, 23, 4, np.nan]
    assert (rmse(observed, modelled), cv_rmse(observed, modelled)) == pytest.approx((5, 25))
