"""The report, as its reader sees it."""

import html
import re


def text_of(page, section="driver"):
    """The words of the first section of that class; None is the overview."""
    start = f'<section class="{section}">' if section else "<section>"
    markup = re.search(rf"{start}.*?</section>", page, re.DOTALL)[0]
    markup = re.sub(r"<(svg|script|style)\b.*?</\1>|</?bdi[^>]*>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())
