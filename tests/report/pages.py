"""Reads the report's page as a reader with a calculator would."""

import json
import re
from html import unescape

import numpy as np


def content(project, *options):
    """The page without the chart library."""
    project.run("report", *options)
    return (project.folder / "target/report.html").read_text().partition("<script>")[0]


def section(page, title):
    return page.partition(f"<summary>{title}")[2].partition("</details>")[0]


def table(page, title):
    body = page.partition(f"<h3>{title}")[2].partition("</table>")[0]
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in body.split("<tr>")[2:]]
    return {unescape(row[0]): row[1:] for row in rows}


def chart(page, title):
    figure = page.partition(f'aria-label="{title}"')[2].partition("data-figure='")[2]
    return json.loads(figure.partition("'>")[0])["data"] if figure else None


def attention(page):
    return unescape(page.partition('id="attention"')[2].partition("</section>")[0])


def number(text):
    return float(text.replace(",", ""))


def numbers(page):
    """Every number in the text and in the charts' data, once each, down to the build's own."""
    body = page.partition("</style>")[2].partition("<summary>Tests")[0]
    body = re.sub(r"(?<=\d),(?=\d{3}\b)", "", body)
    return np.unique([float(text) for text in re.findall(r"\d+(?:\.\d+)?(?:e[-+]?\d+)?", body)])


def sums_of(values, most):
    """What up to `most` of the numbers give, each added or taken away."""
    found = np.zeros(1)
    for _ in range(most):
        found = np.unique(np.abs(np.add.outer(found, np.concatenate([[0], values, -values]))))
    return found
