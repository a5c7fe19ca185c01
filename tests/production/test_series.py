import numpy as np
import pandas as pd
import pytest

from series import octopus
from stockbook import InputError, production
from stockbook.production.series import line_up


def changed(series, year, value):
    return series.astype(object).mask(series.index == year, value)


CATCH, INDEX = octopus()
FAULTS = {
    "1980: duplicate": (pd.concat([CATCH, CATCH.loc[[1980]]]), INDEX),
    "1981: duplicate": (CATCH, pd.concat([INDEX, INDEX.loc[[1981]]])),
    "1982: missing.*gap": (CATCH.drop(1982), INDEX),
    "1983: missing.*gap": (changed(CATCH, 1983, np.nan), INDEX),
    "1984: negative": (changed(CATCH, 1984, -1), INDEX),
    "1985: negative": (CATCH, changed(INDEX, 1985, -1)),
    "1986: zero": (CATCH, changed(INDEX, 1986, 0)),
    "1987: not a finite": (changed(CATCH, 1987, "many"), INDEX),
    "1988: not a finite": (CATCH, changed(INDEX, 1988, np.inf)),
    "Too few points.*2002–2004": (CATCH, INDEX.loc[2002:]),
    "'b': too few.*2004": (CATCH, pd.DataFrame({"a": INDEX, "b": INDEX.loc[2004:]})),
    "limit of 300": (CATCH.rename({2004: 20004}), INDEX),
    "no year has a catch": (CATCH * 0, INDEX),
}


@pytest.mark.parametrize(
    "fit", [production.fit_equilibrium, production.fit_dynamic, production.fit_state_space]
)
@pytest.mark.parametrize("message", FAULTS)
def test_each_fault_is_named_with_its_year(fit, message):
    with pytest.raises(InputError, match=message):
        fit(*FAULTS[message])


def test_zero_and_missing_stay_distinct():
    data = line_up(changed(CATCH, 1990, 0), INDEX.drop(1991))
    assert data.catch[1990] == 0
    assert np.isnan(data.index.loc[1991, "index"])


def test_unsorted_years_are_sorted_and_unused_years_are_noted():
    data = line_up(CATCH.loc[1975:2000][::-1], INDEX)
    assert list(data.catch.index) == list(range(1975, 2001))
    assert "1971–1974, 2001–2004" in data.notes[0]


def test_a_missing_standard_error_is_not_read_as_zero():
    with pytest.raises(InputError, match="1999: missing"):
        line_up(CATCH, INDEX, (INDEX * 0 + 0.2).drop(1999))
