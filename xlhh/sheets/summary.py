"""The first sheet: findings, assumptions, the gravest warnings, figures and charts, and the method last."""

from __future__ import annotations

from collections.abc import Sequence

from xlhh.messages import listing, msg, plural
from xlhh.sheets.book import ALERT, MUTED
from xlhh.sheets.drawing import Easel
from xlhh.sheets.page import Page
from xlhh.sheets.provenance import Run
from xlhh.sheets.wording import sheet_name

_WARNINGS = 3


def write_summary(
    page: Page, easel: Easel, run: Run, contents: Sequence[tuple[str, str]], hidden: Sequence[str]
) -> None:
    """`contents` has the name and title of every other visible sheet; `hidden` names the kept tables."""
    report = run.report
    for finding in report.findings:
        page.paragraph(finding, font_size=11 if report.briefing else 13)
    _section(page, msg("What these figures assume"), report.assumptions)
    _warnings(page, run)
    for table in report.headlines:
        page.table(table)
    page.charts(easel, report.charts)
    _section(page, msg("Method"), report.method)
    page.end_print(one_page=report.briefing)
    page.section(msg("In this workbook"))
    for name, title in contents:
        page.entry(name, title)
    if hidden:
        names = listing(map(sheet_name, hidden), 20)
        page.paragraph(msg("Hidden, until you right-click a tab to show them: {names}.", names=names), MUTED)
    if run.inputs.brief:
        page.paragraph(
            msg(
                "For every table and chart, run again with the setting {setting} at {choices}.",
                setting="results",
                choices="full",
            ),
            MUTED,
        )


def _section(page: Page, title: str, paragraphs: Sequence[str]) -> None:
    if paragraphs:
        page.section(title)
    for paragraph in paragraphs:
        page.paragraph(paragraph)


def _warnings(page: Page, run: Run) -> None:
    warnings = [notice for notice in run.warnings if notice.severity == "warning"]
    if warnings:
        page.section(msg("Read before you publish"))
    for notice in warnings[:_WARNINGS]:
        page.paragraph(str(notice), ALERT)
    if (more := len(warnings) - _WARNINGS) > 0:
        text = plural(
            "The sheet {sheet} has {n:,} more warning.",
            "The sheet {sheet} has {n:,} more warnings.",
            more,
            sheet=sheet_name(run.notices_sheet),
        )
        page.paragraph(text, ALERT, bold=True)
