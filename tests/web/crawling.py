"""Following every link of an app, as one visitor."""

from collections import Counter, deque
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import parse_qs, urldefrag, urljoin, urlsplit


@dataclass
class Form:
    action: str
    method: str
    hidden: dict = field(default_factory=dict)
    texts: list = field(default_factory=list)


class Markup(HTMLParser):
    """The links, forms and words of a page."""

    def __init__(self, url, html):
        super().__init__()
        self.url, self.links, self.forms, self.words, self.ids = url, [], [], [], Counter()
        self.feed(html)

    def handle_starttag(self, tag, pairs):
        given = dict(pairs)
        self.ids.update(filter(None, [given.get("id")]))
        if tag == "form":
            self.forms.append(Form(self._whole(given.get("action")), given.get("method", "get")))
        elif tag in ("input", "textarea") and self.forms and "name" in given:
            kind = given.get("type", "text")
            if kind == "hidden":
                self.forms[-1].hidden[given["name"]] = given.get("value") or ""
            elif kind == "text":
                self.forms[-1].texts.append(given["name"])
        target = given.get("href") or given.get("src") or ""
        if target and not target.startswith("data:"):
            self.links.append(self._whole(target))

    def handle_data(self, data):
        self.words.extend(data.split())

    def _whole(self, target):
        return urldefrag(urljoin(self.url, target or "")).url


@dataclass
class Visit:
    url: str
    endpoint: str
    size: int
    markup: Markup | None  # None for a file


def endpoint_of(app, url, method="GET"):
    return app.url_map.bind("localhost").match(urlsplit(url).path, method)[0]


def crawl(client, *starts, each=2, skip=()):
    """Visits up to `each` addresses of every route and query argument; all must answer."""
    waiting = deque((url, "the start") for url in starts or ["/"])
    seen, counts = set(), Counter()
    while waiting:
        url, source = waiting.popleft()
        if url in seen:
            continue
        seen.add(url)
        endpoint = endpoint_of(client.application, url)
        names = [url] if endpoint == "static" else list(parse_qs(urlsplit(url).query)) or [""]
        kinds = [(endpoint, name) for name in names]
        if endpoint in skip or all(counts[kind] >= each for kind in kinds):
            continue
        counts.update(kinds)
        with client.get(url) as response:
            assert response.status_code < 400, f"{response.status} at {url}, from {source}"
            if response.location:
                waiting.appendleft((urljoin(url, response.location), url))
            markup = Markup(url, response.text) if response.mimetype == "text/html" else None
            visit = Visit(url, endpoint, len(response.data), None if response.location else markup)
        if visit.markup:
            waiting.extend((link, url) for link in markup.links)
            waiting.extend((form.action, url) for form in markup.forms if form.method == "get")
        yield visit
