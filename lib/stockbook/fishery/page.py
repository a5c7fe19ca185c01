"""What the fishery chapter shows."""

from collections.abc import Callable
from typing import Any

from stockbook.core.page import Item, Items, Page, View, Views, in_short_report
from stockbook.core.stocks import StockData
from stockbook.fishery import figures
from stockbook.fishery.fleets import Fleets
from stockbook.fishery.study import Monthly, Trends
from stockbook.fishery.tables import allocation, effort, landings, logbooks, months, stocks, trends
from stockbook.text import joined, month_name, tr, words


def facts(page: Page) -> dict[str, Any]:
    study, simulated = page.study, page.inputs.simulated
    landed, mixed, monthly = study.landings, study.allocation, study.monthly
    return {
        "has_stocks": bool(study.stocks),
        "has_index": any(stock.index.size for stock in study.stocks),
        "has_fleets": bool(study.efforts),
        "has_sectors": bool(study.fleets and study.fleets.sectors is not None),
        "has_areas": bool(study.areas),
        "has_surveys": bool(study.surveys),
        "has_trends": bool(study.areas or study.surveys),
        "has_landings": bool(landed),
        "has_totals": bool(landed and landed.settings.total),
        "has_allocation": bool(mixed),
        "has_discards": bool(mixed and mixed.settings.profiles.discarded),
        "has_logbooks": bool(study.fleets),
        "has_trips": bool(study.fleets and study.fleets.coverage),
        "has_months": bool(monthly),
        "has_effort": bool(monthly and monthly.settings.effort),
        "simulated_allocation": bool(mixed and simulated(mixed.settings)),
        "simulated_months": bool(monthly and simulated(monthly.settings)),
        "ends": trends.ENDS,
    }


def _few(page: Page, *_: Any) -> bool:
    return len(page.study.stocks) <= stocks.FEW


def _by_kind(page: Page) -> Views:
    for simulated in (False, True):
        if group := [stock for stock in page.study.stocks if stock.simulated == simulated]:
            yield View((group,), page.on(simulated=simulated), key="simulated" * simulated)


def _each(page: Page) -> Views:
    for stock in page.study.stocks:
        yield View((stock,), page.on(stock.origins), {"stock": stock.name}, stock.key, (stock.key,))


def _by_fleet(page: Page) -> Views:
    for view in _each(page):
        if found := page.study.efforts.get((stock := view.results[0]).key):
            about = {"stock": stock.name, "series": stock.index_name(found.key)}
            yield view._replace(results=(stock, found), facts=about)


def _first_or_few(page: Page, stock: StockData, *_: Any) -> bool:
    return _few(page) or stock.key == next(iter(page.study.efforts))


def _part(name: str, test: Callable[[Any], Any] = bool) -> Callable[[Page], Views]:
    def views(page: Page) -> Views:
        if (part := getattr(page.study, name)) and test(part):
            about = dict(part.settings)
            about["month"] = month_name(about.get("first_month", 1))
            yield View((part,), page.on(part.settings), about)

    return views


def _stock_caption(stock: StockData) -> str:
    caption = tr(
        "{stock}: catch ({unit}) and abundance indices by year. Lines break at gaps.",
        stock=stock.name,
        unit=stock.unit,
    )
    bars = tr("Bars are 95% intervals from the yearly standard errors.")
    return joined([caption, bars]) if len(stock.se.columns) else caption


def _stock_alt(stock: StockData) -> str:
    alt = tr("Line charts of the catch and of each index against year.")
    return joined([alt, stocks.catch_sentence(stock)])


def _with_hollow(study: Trends, caption: str) -> str:
    hollow = tr("Hollow points are left out of the trends.")
    return joined([caption, hollow]) if study.settings.leave_out else caption


def _areas_caption(study: Trends) -> str:
    return _with_hollow(
        study,
        tr(
            "{name}: abundance indices by area and year, each series in its own unit.",
            name=study.settings.name,
        ),
    )


def _surveys_caption(study: Any) -> str:
    return _with_hollow(
        study,
        tr(
            "{name}: biomass ({unit}) by taxon and year, with the fitted trend. Each panel has its"
            " own scale.",
            name=study.settings.name,
            unit=study.settings.unit,
        ),
    )


def _map_caption(study: Fleets) -> str:
    assert study.settings.position
    return tr(
        "{name}: yearly means of all fleets by square of {side:g}°. Shoreline: GSHHG.",
        name=study.settings.name,
        side=study.settings.position.square,
    )


def _effort_caption(study: Monthly) -> str:
    about = {"name": study.settings.name, "month": month_name(study.settings.first_month)}
    if study.settings.effort:
        return tr(
            "{name}: catch, effort and nominal CPUE by fleet, for years that start in {month}.",
            **about,
        )
    return tr("{name}: catch by fleet, for years that start in {month}.", **about)


THEORETICAL = words(
    "{stock}: each fleet’s catch over the index “{series}”, as a multiple of the recent total."
)
LOGGED = words("{name}: totals of the logbooks, by fleet and year.")
ALLOCATED = words(
    "{name}: landings ({unit}) allocated to the main species by year, all fleets together."
)
ITEMS: Items = {
    _by_kind: {
        "tab-coverage": Item(
            stocks.coverage,
            words(
                "What the catch and abundance indices cover. Gaps are years with no value between"
                " the first and the last. The last column divides the last value by the mean of"
                " the series."
            ),
        ),
        "notes-stocks": Item(
            lambda group: (n for stock in group for n in stock.notes), printed=_few
        ),
    },
    _each: {
        "fig-stock": Item(figures.stock, _stock_caption, _stock_alt, printed=_few),
        "tab-data": Item(
            stocks.data, words("{stock}: the data by year. A dash is a gap."), printed=_few
        ),
    },
    lambda page: _each(page) if _few(page) else (): {
        "say-catch": Item(stocks.catch_sentence),
    },
    _by_fleet: {
        "say-theoretical": Item(effort.sentence, printed=_first_or_few),
        "fig-theoretical": Item(
            figures.theoretical_effort,
            THEORETICAL,
            words("Line charts against year, with a line for each fleet."),
            printed=_first_or_few,
        ),
        "tab-theoretical": Item(effort.by_year, THEORETICAL, printed=False),
    },
    _part("landings"): {
        "say-landings": Item(landings.sentences),
        "fig-fleets": Item(
            figures.fleets,
            words("{name}: catch ({unit}) by fleet and year."),
            words("Line chart of each fleet's catch against year."),
        ),
        "tab-fleets": Item(
            landings.by_fleet,
            words("{name}: catch ({unit}) of the main fleets, and of all fleets, by year."),
            printed=in_short_report,
        ),
        "tab-taxa": Item(
            landings.by_taxon,
            words(
                "{name}: mean yearly catch ({unit}) by taxon. A dash means that the fleet gives no"
                " figure for the taxon."
            ),
        ),
        "fig-taxa": Item(
            figures.taxa,
            words(
                "{name}: catch ({unit}) of the leading taxa by year, all fleets together. Each"
                " panel has its own scale."
            ),
            words("Line charts of catch against year, one for each taxon."),
        ),
        "notes-landings": Item(landings.notes),
        "tab-totals": Item(
            landings.against_totals,
            words("{name}: the taxa added up, against the total rows of the data file ({unit})."),
            when=lambda study: study.settings.total,
        ),
    },
    _part("areas"): {
        "fig-areas": Item(
            figures.areas,
            _areas_caption,
            words("Line charts of the indices against year, a line for each area."),
        ),
        "tab-areas": Item(
            lambda study: trends.rates(study, tr("Area")),
            words("{name}: annual rate of change of the indices by area, with its 95% interval."),
        ),
        "notes-areas": Item(trends.notes),
    },
    _part("surveys"): {
        "say-surveys": Item(trends.verdict),
        "tab-surveys": Item(
            lambda study: trends.rates(study, tr("Taxon")),
            words("{name}: annual rate of change in biomass by taxon, with its 95% interval."),
        ),
        "notes-surveys": Item(trends.notes),
        "fig-surveys": Item(
            figures.surveys,
            _surveys_caption,
            words("Line charts of biomass against year, one for each taxon."),
            printed=in_short_report,
        ),
    },
    _part("surveys", lambda study: study.groups): {
        "tab-groups": Item(
            lambda study: trends.rates(study.groups, tr("Group")),
            words(
                "{name}: annual rate of change in the summed biomass of each group, with its 95%"
                " interval. A group follows its most abundant taxa."
            ),
        ),
        "notes-groups": Item(lambda study: trends.notes(study.groups)),
    },
    _part("fleets"): {
        "fig-logbooks": Item(
            figures.logged,
            LOGGED,
            words("Line charts against year, with a line for each fleet."),
            printed=in_short_report,
        ),
        "tab-logbooks": Item(logbooks.by_fleet, LOGGED, printed=False),
        "notes-logbooks": Item(logbooks.notes),
    },
    _part("fleets", lambda study: study.squares is not None): {
        "fig-map": Item(
            figures.squares,
            _map_caption,
            words("Maps of the fishing grounds, with a colour for each square."),
        ),
        "tab-squares": Item(logbooks.by_square, _map_caption, printed=False),
    },
    _part("fleets", lambda study: study.coverage): {
        "say-raising": Item(logbooks.agreement),
        "tab-raising": Item(
            logbooks.coverage,
            words(
                "{name}: logbooks against landings, by year. The shares are of trips, and the"
                " ratio is that of trips in both."
            ),
        ),
        "fig-raising": Item(
            figures.agreement,
            words(
                "{name}: landed over logged weight by trip, where the last bar holds all above 3,"
                " and by year."
            ),
            words("A histogram of ratios, beside lines against year."),
            printed=False,
        ),
    },
    _part("fleets", lambda study: study.sectors is not None): {
        "tab-sectors": Item(
            logbooks.by_sector,
            words("{name}: landings ({unit}) by sector, each trip’s shared as its logbook has it."),
        )
    },
    _part("allocation"): {
        "say-allocation": Item(allocation.sentences),
        "tab-balance": Item(
            allocation.balance,
            words(
                "{name}: catch declared and catch allocated to species ({unit}), over all years."
            ),
        ),
        "fig-allocation": Item(
            figures.allocation,
            ALLOCATED,
            words("Line charts of landings against year, one for each species."),
            printed=in_short_report,
        ),
        "tab-allocation": Item(allocation.by_year, ALLOCATED, printed=False),
        "notes-allocation": Item(allocation.notes),
    },
    _part("monthly"): {
        "say-calendar": Item(months.calendar),
        "fig-months": Item(
            figures.seasonality,
            words(
                "{name}: mean share of each month in a fleet's yearly catch, over complete years."
            ),
            words("Line chart of the share of catch against month."),
            printed=in_short_report,
        ),
        "say-effort": Item(months.trends),
        "fig-effort": Item(
            figures.effort,
            _effort_caption,
            words("Line charts against year, a row for each fleet."),
            printed=in_short_report,
        ),
        "tab-effort": Item(months.by_fleet, _effort_caption, printed=False),
        "tab-seasons": Item(
            months.by_season,
            words(
                "{name}: catch ({unit}) of all fleets by season, for years that start in {month}."
            ),
            when=lambda study: study.settings.seasons,
            printed=False,
        ),
        "notes-months": Item(months.notes),
    },
}
