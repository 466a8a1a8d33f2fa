import os

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def mesh_cache_of_the_tests(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LEVITY_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


def pytest_collection_modifyitems(items):
    """The long files go first, or one worker would end on them alone."""
    long = ("test_docs.py", "test_studio_in_a_browser.py", "test_examples.py", "test_setup_runs.py")
    items.sort(key=lambda item: item.path.name not in long)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("LEVITY_NO_SKIPS"):
        report.outcome = "failed"
    return report
