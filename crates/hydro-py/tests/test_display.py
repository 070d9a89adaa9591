import pickle
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import hydropipes as hp

MARKUP = '<b id="x">&$1$'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text, self.attributes = "", {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.attributes.update(attributes)

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def marked():
    network = (
        hp.Network(MARKUP)
        .add_reservoir("A", head=10)
        .add_junction(MARKUP, elevation=20, demand=1e-3)
    )
    return network.add_pipe(MARKUP, "A", MARKUP, length=10, diameter=0.1, material="pvc")


def test_user_text_stays_text_in_a_notebook(marked):
    solution = marked.solve()
    shown = [
        marked,
        solution,
        pickle.loads(pickle.dumps(solution)),
        solution.links,
        marked.simulate("2 h"),
        marked.split("A", MARKUP),
        marked.sensitivities(f"{MARKUP}.head"),
        marked.monte_carlo(2, f"{MARKUP}.flow"),
    ]
    for each in shown:
        page = Page(each._repr_html_())
        assert MARKUP in page.text and "id" not in page.attributes, each


def test_an_id_cannot_steer_the_terminal(main):
    with pytest.raises(hp.UnknownIdError) as caught:
        main.solve().nodes["\x1b[2J"]
    assert "\x1b" not in str(caught.value) and caught.value.elements == ("\x1b[2J",)


def test_plots_are_svg_and_save_as_png(marked, tmp_path):
    plot = marked.solve().plot(units="us")
    text = "".join(ElementTree.fromstring(plot._repr_svg_()).itertext())
    assert MARKUP in text and "psi" in text
    plot.save(tmp_path / "map.png")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(hp.InputError):
        plot.save(tmp_path / "map.pdf")


def test_a_report_is_written_and_framed(marked, tmp_path):
    report = marked.report(tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text(encoding="utf-8") == report.html
    assert Page(report._repr_html_()).attributes["srcdoc"] == report.html
    assert "negative-pressure" in [warning.code for warning in report.warnings]
