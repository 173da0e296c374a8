"""Tax on earnings and on spending (Paquete 2022, Table 5)."""

from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.runtime.settings import Parameter

_RATES = ("taxes.direct_rate", "taxes.indirect_rate")


class Taxes(Part):
    """Flat rates: direct tax on earnings, and indirect tax on earnings and cash benefits."""

    SETTINGS = dict.fromkeys(_RATES, Parameter(minimum=0, maximum=1))
    requires = ("FiscalObserver",)

    def declare(self) -> None:
        direct, indirect = (self.settings[name] for name in _RATES)
        self.rates = {
            "earnings": {"direct_tax": direct, "indirect_tax": indirect},
            "benefits": {"indirect_tax": indirect},
        }
        """By what is taxed, and then by tax. The paper's Table 7 puts no tax on pensions."""
        self.borrowed = "" if all(map(self.world.is_users_own, _RATES)) else "tax rates"
