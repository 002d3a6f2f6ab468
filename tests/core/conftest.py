import pytest

from runtimes import RUNTIMES, Runner


@pytest.fixture(scope="module", params=RUNTIMES)
def runner(request):
    return Runner(request.param, request)
