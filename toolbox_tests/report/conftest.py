import pytest

from forestroadcore.report.book import write_report
from toolbox_tests.report import roads
from toolbox_tests.report.printed import Report


@pytest.fixture(scope="session")
def print_report(tmp_path_factory):
    """Write a package under some report settings and read it back, with its `warnings`."""
    opened = []

    def write(package, **settings):
        path = tmp_path_factory.mktemp("report") / "report.pdf"
        warnings = write_report(roads.with_settings(package, **settings), path)
        opened.append(Report(path))
        opened[-1].warnings = warnings
        return opened[-1]

    yield write
    for report in opened:
        report.close()


@pytest.fixture(scope="session")
def valid():
    return roads.valid_road()


@pytest.fixture(scope="session")
def in_feet():
    return roads.valid_road(frame=roads.FEET)


@pytest.fixture(scope="session")
def broken():
    return roads.switchback_road()


@pytest.fixture(scope="session")
def metric_report(print_report, valid):
    return print_report(valid)


@pytest.fixture(scope="session")
def us_report(print_report, in_feet):
    return print_report(in_feet)


@pytest.fixture(scope="session")
def broken_report(print_report, broken):
    return print_report(broken, paper="letter")


@pytest.fixture(params=["metric", "us", "broken"])
def printed(request, valid, in_feet, broken):
    """A package and its report: metric on A3, US on 11 x 17, and a broken design on Letter."""
    package = {"metric": valid, "us": in_feet, "broken": broken}[request.param]
    return package, request.getfixturevalue(f"{request.param}_report")
