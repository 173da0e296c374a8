import pytest

from vivarium_alzheimers.trees import flatten

ACCOUNTS = ("Employment", "Benefits", "Taxes", "PublicCare", "MatchedPair", "FiscalObserver")


@pytest.fixture(scope="session")
def national(projection):
    return projection.plus("Carers", "ResidentialCare", *ACCOUNTS)


@pytest.fixture(scope="session")
def paquete(model):
    return model.shipped("paquete").sized(500)


@pytest.fixture(scope="session")
def one_year(model):
    """Men of 62 with dementia, and daughters of 52, for a year in which nothing happens."""
    parts = ("ClosedCohort", "GetsiosMmse", "Mortality", "Carers", "ResidentialCare", *ACCOUNTS)
    settings = {
        "cohort": {"stage": "dementia", "female_share": 0, "people": 1, "age": {"mean": 62}},
        "carers": {"female_share": 1, "age": {"mean": 52, "sd": 0, "shift": 0}},
        "carers.spouse_age_gap": 5,
        "mmse.getsios": {
            "onset": {"mean": 26, "sd": 0},
            "adl_onset": {"mean": 50, "sd": 0},
            "plateau": {"mean_years": 50, "sd_years": 0},
        },
        "mortality.multiplier": 0,
        "residential_care.six_month_probability": {"mild": 0, "moderate": 0, "severe": 0},
    }
    return model.plus(*parts).set(dict(flatten(settings))).sized(4, 2025)
