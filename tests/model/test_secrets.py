import html
import json
from urllib.parse import quote, quote_plus

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reconciler.model.secrets import Secrets


def scrubbed(secret, text):
    secrets = Secrets()
    secrets.add(secret)
    return secrets.scrub(text)


@given(
    st.text("&<>\"' +/=%-æ😀", min_size=1, max_size=3),
    st.sampled_from([quote, quote_plus, html.escape, json.dumps]),
    st.integers(0, 2),
)
def test_a_secret_is_found_however_often_it_was_escaped(gap, escape, times):
    echo = secret = f"open{gap}sesame"
    for _ in range(times):
        echo = escape(echo)
    assert "sesame" not in scrubbed(secret, f"refused: {echo}!")


def test_the_start_of_a_random_key_is_masked():
    assert scrubbed("k3Vq81xPz0Lm55", "no key k3Vq81xPz0...") == "no key (secret)..."


@pytest.mark.parametrize("secret", ["not-the-password", "read", "0"])
def test_ordinary_words_are_not_garbled(secret):
    message = "could not be unread: the username and password were not accepted (HTTP 401)"
    assert scrubbed(secret, message) == message
