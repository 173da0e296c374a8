import numpy as np
import pytest

from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.demography import (
    follow_cohorts,
    single_year_counts,
    single_year_rates,
    un_demography,
)
from vivarium_alzheimers.errors import UserError

AGES = np.arange(111)
STARTS = np.arange(0, 101, 5)


def test_a_gompertz_curve_is_recovered_from_five_year_groups():
    def gompertz(age):
        return np.exp(-11 + 0.1 * age)

    rates = single_year_rates(STARTS, gompertz(STARTS + 2.5))
    assert rates[:108] == pytest.approx(gompertz(AGES[:108] + 0.5))


def test_single_years_keep_each_groups_total():
    counts = 1e6 * np.exp(-((STARTS / 60) ** 4))
    people = single_year_counts(STARTS, counts, np.full(111, 0.5))
    assert np.add.reduceat(people, STARTS) == pytest.approx(counts, rel=1e-6)


def test_a_large_cohort_ages_a_year_each_year():
    censuses = np.full((2, 2, 111), 100.0)
    censuses[0, :, 40] = 1000
    censuses[1, :, 50] = 1000 * np.exp(-0.02 * 10)
    people = follow_cohorts(np.array([2000, 2010]), censuses, np.full((11, 2, 111), 0.02))
    assert people[4, 0].argmax() == 44
    assert people[4, 0, 44] == pytest.approx(1000 * np.exp(-0.02 * 4), rel=1e-4)


def test_the_pandemic_year_is_the_geometric_mean_of_its_neighbours():
    mortality = un_demography("United Kingdom").mortality
    assert mortality[2020 - 1950] == pytest.approx(np.sqrt(mortality[60] * mortality[80]))


def test_a_disaster_is_left_out_but_a_lasting_epidemic_is_not():
    haiti = un_demography("Haiti")
    before, during, after = haiti.mortality[np.array([2000, 2010, 2030]) - 1950]
    assert during == pytest.approx(before ** (2 / 3) * after ** (1 / 3))
    assert haiti.disaster_years == (2010,) and un_demography("Botswana").disaster_years == ()


def test_every_country_has_finite_demography_that_sums_to_the_uns():
    assert len(un.countries()) == 187
    for country in un.countries():
        found, published = un_demography(country), un.population(country)
        assert np.isfinite(found.population).all() and (found.population >= 0).all(), country
        assert np.isfinite(found.mortality).all() and (found.mortality > 0).all(), country
        totals = found.population[published.years - 1950].sum(axis=2)
        np.testing.assert_allclose(totals, published.values.sum(axis=2), 1e-5, err_msg=country)


@pytest.mark.parametrize("name", ["usa", "US", "United States of America"])
def test_a_country_is_found_by_any_of_its_names(name):
    assert un.country_name(name) == "United States"


def test_an_unknown_country_gets_near_names():
    with pytest.raises(UserError, match="Did you mean Germany"):
        un.country_name("Germny")
