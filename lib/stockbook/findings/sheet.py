"""A stock's advice sheet, section by section."""

from collections.abc import Iterator

import pandas as pd

from stockbook.findings import cecaf
from stockbook.findings.finding import Exhibit
from stockbook.findings.standing import standing
from stockbook.plots import summary as plots
from stockbook.report import Report
from stockbook.studies.previous import previous_status
from stockbook.studies.registry import real_stocks
from stockbook.tables.summary import status_name, status_of
from stockbook.text import about, joined, tr


class Sheet:
    """That of the report's stock in hand, or else of its first."""

    def __init__(self, report: Report) -> None:
        key = report.stock or next(iter(real_stocks(report)))
        self._standing, previous = standing(report, key), previous_status(report)
        self._stock, self._finding = self._standing.stock, self._standing.finding
        self._before = previous.loc[key] if previous is not None and key in previous.index else None
        self._show, finding = report.on(self._stock.origins), self._finding
        report.quote(
            history=bool(finding.history),
            status=bool(finding.recent),
            options=bool(finding.options),
            quality=bool(list(self._qualities())),
            reference_points=bool(finding.reference_points),
            basis=bool(finding.basis),
            previous=self._before is not None,
            advised=bool(finding.catch),
            stock_status=self._briefly(),
            stock_advice=self._amount(),
        )

    def _briefly(self) -> str:
        status, year = status_of(self._standing), self._finding.year
        if self._finding.status and year:
            status = tr("{status} ({year})", status=status, year=self._stock.calendar(year))
        return tr("{method}, with caveat", method=status) if self._standing.caveats else status

    def _amount(self) -> str:
        if not (catch := self._finding.catch):
            return tr("No advice")
        year, unit = self._stock.calendar(catch.year), self._stock.unit
        return tr("{catch} {unit} for {year}", catch=catch.amount, unit=unit, year=year)

    def show(self, section: str) -> None:
        """advice, history, status, options, rule, quality, reference_points, basis or previous."""
        getattr(self, f"_{section}")()

    def _advice(self) -> None:
        self._show.say(self._finding.advice, lead=self._finding.advice)
        self._show.say(self._finding.standing, *cecaf.sentences(self._standing))
        self._show.notes(self._standing.caveats, tr("Read this with caution"))

    def _history(self) -> None:
        if panels := self._finding.history:
            alt = tr("Charts against year of: {series}.", series=[panel.title for panel in panels])
            caption = joined(
                [tr("{stock}: history.", stock=self._stock.name), self._finding.history_note]
            )
            self._show.figure("history", plots.history(panels), caption, alt)

    def _table(self, name: str, exhibit: Exhibit | None) -> None:
        if exhibit:
            self._show.table(name, *exhibit)

    def _status(self) -> None:
        self._table("status", self._finding.recent)

    def _options(self) -> None:
        for number, exhibit in enumerate(self._finding.options, 1):
            self._table(f"options-{number}", exhibit)

    def _rule(self) -> None:
        self._show.say(self._finding.catch.rule if self._finding.catch else "")

    def _quality(self) -> None:
        self._show.say(*self._qualities())

    def _qualities(self) -> Iterator[str]:
        yield from self._finding.quality
        yield from self._cross_checks()
        for other in self._standing.findings[1:]:
            yield other.aside or about(other.method, [joined([other.standing, *other.caveats])])[0]

    def _cross_checks(self) -> Iterator[str]:
        """Whether the fits that place fishing against its MSY level put it on the same side."""
        fits, status = self._standing.by_method, self._finding.status
        if not (status and status.quadrant) or len(fits) < 2:
            return
        over = status.quadrant in ("overfishing", "both")
        same = (fits["f_fmsy"] > self._standing.settings.overfishing_above) == over
        if same.all():
            yield tr("The other models that could be fitted agree on whether there is overfishing.")
        else:
            yield tr(
                "The models disagree on whether there is overfishing: F/Fmsy runs from {low:.2f}"
                " to {high:.2f} among them.",
                low=fits["f_fmsy"].min(),
                high=fits["f_fmsy"].max(),
            )

    def _reference_points(self) -> None:
        self._table("reference-points", self._finding.reference_points)

    def _basis(self) -> None:
        self._show.say(self._finding.basis, *self._stock.choices)

    def _previous(self) -> None:
        if (before := self._before) is None:
            return
        calendar, sentences = self._stock.calendar, []
        if pd.notna(before["year"]):
            status = status_name(before["quadrant"], before.get("status"))
            sentences.append(
                tr(
                    "Status given for {year}: {status}.",
                    year=calendar(before["year"]),
                    status=status,
                )
            )
        if pd.isna(before["advice"]):
            self._show.say(*sentences, tr("No catch advice was given."))
            return
        year = int(before["advice_year"])
        sentences.append(
            tr(
                "The advice for {year} was a catch of at most {catch} {unit}.",
                year=calendar(year),
                catch=before["advice"],
                unit=before["unit"],
            )
        )
        if pd.notna(taken := self._stock.catch.get(year)):
            sentences.append(
                tr("The catch taken was {catch} {unit}.", catch=float(taken), unit=self._stock.unit)
            )
        self._show.say(*sentences)
