import pytest
import requests

from reconciler.sandbox import Sandbox


@pytest.fixture
def server():
    with Sandbox(record=True) as running:
        yield running


@pytest.fixture
def http():
    with requests.Session() as session:
        session.trust_env = False
        yield session
