"""How Sphinx makes the site from these pages and the docstrings: `make docs`."""

import inspect
import re
import shutil
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref

import vario

project, release = "vario", vario.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
default_role = "literal"
smartquotes_action = "D"  # quotes stay straight, as they are typed in a config
myst_heading_anchors = 3
highlight_language = "text"
autodoc_typehints = "none"
autodoc_member_order = "alphabetical"
autosummary_generate = False
napoleon_google_docstring = False
napoleon_use_param = napoleon_attr_annotations = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_title = f"vario {release}"
html_show_copyright = html_show_sphinx = html_copy_source = html_use_index = False
html_static_path = ["style.css"]
html_css_files = ["style.css"]

API = Path(__file__).parent / "api"


def write_api(app):
    """A page for each public name, and their index."""
    shutil.rmtree(API, ignore_errors=True)
    API.mkdir()
    classes = [name for name in vario.__all__ if inspect.isclass(getattr(vario, name))]
    functions = [name for name in vario.__all__ if name not in classes]
    index = "API reference\n=============\n\n.. currentmodule:: vario\n"
    # Some file systems cannot hold both Fit.rst and fit.rst.
    for title, kind, names in [("Functions", "function", functions), ("Classes", "class", classes)]:
        index += f"\n{title}\n{'-' * len(title)}\n\n.. autosummary::\n   :signatures: none\n\n"
        index += "".join(f"   {name}\n" for name in names)
        index += "\n.. toctree::\n   :hidden:\n\n" + "".join(f"   {kind}-{name}\n" for name in names)
        members = "   :members:\n   :inherited-members: BaseException, Sequence\n" if kind == "class" else ""
        for name in names:
            page = f"{name}\n{'=' * len(name)}\n\n.. auto{kind}:: vario.{name}\n{members}"
            (API / f"{kind}-{name}.rst").write_text(page, encoding="utf-8")
    (API / "index.rst").write_text(index, encoding="utf-8")


def hide_private_constructor(app, what, name, thing, options, signature, returns):
    """Results come from functions. Only a class with parameters is for users to call."""
    is_result = what == "class" and "\nParameters\n" not in inspect.getdoc(thing)
    return ("", None) if is_result and signature else None


def returns_as_prose(app, what, name, thing, options, lines):
    """Napoleon would take each line of what is returned for the name of a type."""
    if "Returns" in lines:
        at = lines.index("Returns")
        lines[at : at + 2] = [".. rubric:: Returns", ""]


def add_navigation(app, page, source):
    """The sidebar follows the headings and links of index.md, so that page needs no markup but Markdown's."""
    if page != "index":
        return
    for caption, part in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", source[0], re.MULTILINE):
        pages = re.findall(r"^\| \[.*?\]\(([\w-]+)\.md\)", part, re.MULTILINE)
        entries = "\n".join(pages).replace("python", "python\napi/index")
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n" if pages else ""


def link_names(app, tree):
    """Links `vario.fit` and `Model` to their pages, and on the page about Python also `fit(curves)`."""
    for literal in list(tree.findall(nodes.literal)):
        found = re.fullmatch(r"(vario\.)?(\w+)(\(.*\))?", literal.astext())
        if not found or found[2] not in vario.__all__ or isinstance(literal.parent, pending_xref | nodes.reference):
            continue
        if found[1] or found[3] or found[2][0].isupper():
            link = pending_xref("", refdomain="py", reftype="obj", reftarget=f"vario.{found[2]}")
            literal.replace_self(link)
            link.append(literal)


def setup(app):
    app.connect("builder-inited", write_api)
    app.connect("autodoc-process-signature", hide_private_constructor)
    app.connect("autodoc-process-docstring", returns_as_prose, priority=400)
    app.connect("source-read", add_navigation)
    app.connect("doctree-read", link_names)
