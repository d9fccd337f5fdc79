"""Set replies in place of the sandbox's, for shapes that a vendor may send and it does not."""

import json

from tests.support.proxy import Answer


class Canned:
    """`replies` has, for each "METHOD target", a body, or a status and a body."""

    def __init__(self, proxy):
        self.url, self.replies, self.seen = proxy.url, {}, []
        proxy.rule(self._answer)

    def _answer(self, exchange):
        call = f"{exchange.method} {exchange.path}"
        self.seen.append((call, exchange.body and json.loads(exchange.body)))
        reply = self.replies.get(call, (404, b""))
        status, body = reply if isinstance(reply, tuple) else (200, reply)
        return Answer(status, body if isinstance(body, bytes) else json.dumps(body).encode())
