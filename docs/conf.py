"""The settings of Sphinx, which builds the manual and the reference as a site: `make docs`."""

import inspect

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

import depgof

project = html_title = "depgof"
release = depgof.__version__
extensions = ["myst_parser", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
templates_path = exclude_patterns = ["_templates"]
myst_heading_anchors = 3
default_role = "literal"
smartquotes_action = "D"  # Dashes alone: quotes mark the values of arguments.
highlight_language = "none"
toc_object_entries_show_parents = "hide"

autodoc_typehints = "none"  # The docstrings give the types in words.
napoleon_google_docstring = napoleon_use_param = napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]
# Some file systems cannot tell these pages from those of the functions.
autosummary_filename_map = {
    f"depgof.{name}": f"depgof.{name}-class" for name in ("Backtest", "Recorded", "Windows")
}

html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = html_copy_source = False

TARGETS = {
    spelling: f"{module.__name__}.{name}"
    for module in (depgof, depgof.models, depgof.theory)
    for name in module.__all__
    for spelling in (name, f"{module.__name__}.{name}".removeprefix("depgof."))
}


def link_public_names(app: Sphinx, doctree: nodes.document) -> None:
    """Link each public name in backquotes to its reference, so that the pages need no markup."""
    for literal in list(doctree.findall(nodes.literal)):
        target = TARGETS.get(literal.astext().removesuffix("()"))
        linked = nodes.reference | addnodes.pending_xref | nodes.title
        if target and not isinstance(literal.parent, linked):
            link = addnodes.pending_xref(refdomain="py", reftype="obj", reftarget=target)
            literal.replace_self(link)
            link += literal


def trim_examples(app: Sphinx, doctree: nodes.document) -> None:
    """Drop the blank line with which doctest needs each example to end."""
    for block in doctree.findall(nodes.literal_block):
        block.rawsource = block.astext().rstrip()
        block[:] = [nodes.Text(block.rawsource)]


def hide_constructors(
    app: Sphinx, kind: str, name: str, member: object, *_: object
) -> tuple[str, None] | None:
    """Show no signature for a class that only depgof makes, which documents no parameters."""
    made = kind == "class" and "\nParameters\n" not in (inspect.getdoc(member) or "")
    return ("", None) if made else None


def skip_fields(app: Sphinx, kind: str, name: str, member: object, *_: object) -> bool | None:
    """Leave out the fields of a named tuple, which the docstring of its class describes."""
    return True if (inspect.getdoc(member) or "").startswith("Alias for field") else None


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", link_public_names)
    app.connect("doctree-read", trim_examples)
    app.connect("autodoc-process-signature", hide_constructors)
    app.connect("autodoc-skip-member", skip_fields)
