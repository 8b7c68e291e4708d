import warnings

import pytest

from dnds_tool.steps.report import report
from tests.report.tables import Page


@pytest.fixture
def page_of(tmp_path, capfd):
    """Report on tables into tmp_path/report, which must raise no warning and print nothing."""

    def make(*tables, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            report(tables, tmp_path / "report", **options)
        assert capfd.readouterr() == ("", "")
        return Page(tmp_path / "report" / "report.html")

    return make
