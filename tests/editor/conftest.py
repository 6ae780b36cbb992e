from contextlib import ExitStack

import pytest

from editor.driving import CHROMIUM, NO_CHROMIUM, Hand, chromium, editor_process


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        pytest.skip(NO_CHROMIUM)
    with chromium() as shared_browser:
        yield shared_browser


@pytest.fixture
def visit(browser):
    """Opens a config in the editor. The test fails if the console shows an error."""
    hands = []
    with ExitStack() as stack:

        def opened(config, **options):
            server = stack.enter_context(editor_process(config, **options))
            hands.append(hand := Hand(browser, server.address))
            stack.callback(hand.context.close)
            hand.server = server
            return hand

        yield opened
        assert [error for hand in hands for error in hand.errors] == []
