"""The Python reference: a few long pages, which quartodoc makes from the docstrings."""

import inspect
import itertools
import pkgutil
import re
import textwrap

import griffe
import quartodoc
from plum import dispatch

import runoff
from runoff.classes import credibility
from runoff.review import calibration

PUBLIC = (runoff, credibility, calibration)
# A page's title, and where the code of its functions lies. A function goes to the first page that fits.
PAGES = {
    "reading": ("Reading data", ("runoff.io.", "runoff.triangle.")),
    "methods": ("Reserving methods", ("runoff.methods.",)),
    "classes": ("Credibility and trees", ("runoff.classes.", "runoff.review.by_class.")),
    "calibration": ("Measuring coverage", ("runoff.review.calibration.",)),
    "reviews": ("Reviews and diagnostics", ("runoff.review.", "runoff.publish.")),
    "results": ("What comes back", ("runoff.",)),
}
ALSO_PLAIN_WORDS = {"incurred", "summary", "cut"}  # more often an argument or a member than the function


class Renderer(quartodoc.MdRenderer):
    """Arguments that share a description stay together, and a section's name is no heading."""

    style = "runoff"

    @dispatch
    def render(self, el: griffe.DocstringSectionParameters | griffe.DocstringSectionAttributes) -> str:
        entries = []
        for description, group in itertools.groupby(el.value, lambda entry: entry.description):
            alike = list(group)
            names = ", ".join(f"`{entry.name}`" for entry in alike)
            entries.append(definition(f"**{names}**", alike[0].annotation, description))
        return "\n\n".join(entries)

    @dispatch
    def render(self, el: griffe.DocstringSectionReturns) -> str:  # noqa: F811
        return "\n\n".join(definition(f"`{entry.annotation}`", "", entry.description) for entry in el.value)

    @dispatch
    def render_header(self, el: griffe.DocstringSection) -> str:
        return f"[{el.title or el.kind.value.title()}]{{.doc-section}}"


def definition(term: str, kind: object, description: str) -> str:
    head = f"{term} : {kind}" if kind else term
    return f"{head}\n:   {' '.join(description.split())}" if description else head


def public_objects() -> dict[str, griffe.Object]:
    """Each public function and class by the name that a user writes, then the classes that they return."""
    loader = griffe.GriffeLoader()
    found = {}
    for module in PUBLIC:
        for name in module.__all__:
            source = getattr(module, name).__module__
            found[f"{module.__name__}.{name}"] = quartodoc.get_object(f"{source}:{name}", loader=loader)
    returned = {getattr(thing.returns, "canonical_path", "") for thing in found.values() if thing.is_function}
    for path in sorted(returned - {thing.path for thing in found.values()}):
        if path.startswith("runoff.") and loader.modules_collection[path].is_class:
            found[path.rpartition(".")[2]] = loader.modules_collection[path]
    return found


def signature(name: str, thing: griffe.Object) -> str:
    """The call as Python takes it: a decorator may add to what the source shows."""
    found = inspect.signature(pkgutil.resolve_name(thing.path))
    bare = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    call = f"{name}{inspect.Signature(bare)}"
    return "```python\n" + textwrap.fill(call, 90, subsequent_indent="    ") + "\n```"


def described(thing: griffe.Object, renderer: Renderer) -> str:
    # Apart from its function, a docstring's types stay the words that they are, and are not read as code.
    text = thing.docstring.value if thing.docstring else ""
    return renderer.render(griffe.Docstring(text, parser="numpy", parser_options={"warnings": False}))


def entry(name: str, thing: griffe.Object, renderer: Renderer) -> str:
    call = signature(name, thing) if thing.is_function else ""
    parts = [f"## {thing.name} {{#{thing.name}}}", call, described(thing, renderer)]
    members = thing.members.values() if thing.is_class else ()
    for member in members:
        if member.name[0] != "_" and member.has_docstring and not member.is_alias:
            call = signature(member.name, member) if member.is_function else ""
            parts += [f"#### {thing.name}.{member.name}", call, described(member, renderer)]
    return "\n\n".join(parts)


def linked(text: str, addresses: dict[str, str]) -> str:
    """Make a link of each `name` of a public function or class, and of each page of the manual."""

    def link(match: re.Match[str]) -> str:
        known = match[1] in addresses and match[1] not in ALSO_PLAIN_WORDS
        return f"[{match[0]}]({addresses[match[1]]})" if known else match[0]

    text = re.sub(r"(?<!`)`(?:runoff\.)?(\w+)`(?!`)", link, text)
    return re.sub(r"\bdocs/([\w/-]+)\.md", r"[the manual](../\1.md)", text)


def pages() -> dict[str, str]:
    """The Markdown of each page, by its file's name."""
    objects, renderer = public_objects(), Renderer()

    def page_of(name: str) -> str:
        if not name.startswith("runoff."):
            return "results"
        return next(page for page, (_, homes) in PAGES.items() if objects[name].path.startswith(homes))

    addresses = {thing.name: f"{page_of(name)}.md#{thing.name}" for name, thing in objects.items()}
    texts = {f"{page}.md": f"# {title}\n" for page, (title, _) in PAGES.items()}
    for name, thing in objects.items():
        texts[f"{page_of(name)}.md"] += f"\n{linked(entry(name, thing, renderer), addresses)}\n"
    return texts
