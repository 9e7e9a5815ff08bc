// The look of the PDF. runoff.present.tables works out column widths for this page and type.
#let accent = rgb("#0b4f7c")
#let soft = rgb("#5b6670")
#let wash = rgb("#eef3f8")

#let report(lang: "en", body) = {
  set text(font: "Libertinus Serif", size: 10.5pt, lang: lang)
  set par(leading: 0.58em, spacing: 0.95em)
  set heading(numbering: "1.1")
  show heading.where(level: 3): set heading(numbering: none)
  show heading: set text(fill: accent)
  show heading.where(level: 1): set text(size: 15pt)
  show heading.where(level: 1): set block(above: 1.6em, below: 0.8em)
  show heading.where(level: 2): set text(size: 12pt)
  show heading.where(level: 2): set block(above: 1.4em, below: 0.7em)
  show raw: set text(size: 8.5pt)
  show figure: set block(above: 1.2em, below: 1.3em)
  show figure.where(kind: "quarto-float-tbl"): set block(breakable: true)
  show figure.caption: it => block(sticky: it.position == top, above: 0pt, below: 0pt, width: 100%, align(left, text(size: 9.5pt)[
    #text(fill: accent, weight: "bold")[#it.supplement #context it.counter.display(it.numbering).] #it.body
  ]))
  show quote.where(block: true): it => block(width: 100%, stroke: (left: 2pt + accent), inset: (left: 8pt, y: 3pt), it.body)
  set table(stroke: (_, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(220) }), inset: (x: 4pt, y: 3.2pt))
  show table.cell.where(y: 0): set text(weight: "bold")
  show table: set text(size: 8.5pt, hyphenate: false)
  body
}

// The caption again, over a page that opens in the middle of a table.
#let continuing(word) = context {
  let ends = query(selector(<end-of-table>).after(here()))
  if ends.len() > 0 {
    let opened = query(figure.where(kind: "quarto-float-tbl").before(ends.first().location())).last()
    let start = query(selector(<start-of-table>).after(opened.location())).first()
    if start.location().page() < here().page() {
      let number = opened.counter.at(opened.location()).first()
      text(size: 9.5pt)[#text(fill: accent, weight: "bold")[#opened.supplement #number, #word.] #opened.caption.body]
    }
  }
}

#let titled(title, subtitle, continued, body) = {
  set document(title: title)
  set page(header: continuing(continued), header-ascent: 6pt)
  set page(footer: context text(size: 8.5pt, fill: soft, grid(
    columns: (1fr, auto), column-gutter: 2em,
    if title.clusters().len() > 110 { title.clusters().slice(0, 110).join() + "…" } else { title },
    counter(page).display("1 / 1", both: true),
  )))
  block(width: 100%, stroke: (bottom: 1.2pt + accent), inset: (bottom: 8pt), below: 0pt, {
    block(below: 9pt, text(size: 21pt, weight: "bold", fill: accent, title))
    text(fill: soft, subtitle)
  })
  body
}

#let contents(title) = {
  pagebreak(weak: true)
  block(below: 0.9em, text(size: 15pt, weight: "bold", fill: accent, title))
  set text(size: 9.5pt)
  show outline.entry.where(level: 1): set text(weight: "bold")
  show outline.entry: set block(above: 0.5em)
  context {
    let entries = outline(title: none, depth: 2, indent: 1.2em)
    let count = query(heading).filter(it => it.level <= 2).len()
    // A company's contents would spill a few lines onto a second page.
    if count > 52 and count <= 110 { block(height: (count / 2 + 2) * 11.2pt, columns(2, gutter: 18pt, entries)) } else { entries }
  }
}

#let faint(body) = text(fill: soft, style: "italic", body)
#let remark(body) = block(width: 100%, above: 5pt, align(left, text(size: 8.5pt, fill: soft, body)))

#let figures(widths, sides, heads, note: "", total: false, breakable: false, ..cells) = {
  let last = calc.quo(cells.pos().len(), widths.len())
  show table.cell: it => if total and it.y == last { strong(it) } else { it }
  // A long table does not start where only its first few rows would fit.
  if breakable { block(breakable: false, height: 80pt, above: 8pt, below: 0pt); v(-80pt) }
  block(width: 100%, breakable: breakable, above: if breakable { 0pt } else { 8pt }, below: 0pt, [#metadata(none)<start-of-table>] + align(left, table(
    columns: widths,
    align: (x, y) => sides.at(x) + if y == 0 { bottom } else { top },
    inset: (x, _) => (y: 3.2pt, right: 4pt, left: if x > 0 and sides.at(x) == left and sides.at(x - 1) == right { 10pt } else { 4pt }),
    fill: (_, y) => if y == 0 { wash },
    stroke: (_, y) => (top: if y == 1 or (total and y == last) { 0.6pt } else if y > 1 { 0.3pt + luma(225) }, bottom: if y == last { 0.6pt }),
    table.header(..heads),
    ..cells,
  )) + [#metadata(none)<end-of-table>] + if note != "" { remark(note) })
}

#let facts(..tiles) = grid(
  columns: tiles.pos().map(tile => (calc.max(tile.at(1).len(), 14)) * 1fr), column-gutter: 6pt, fill: wash, inset: 8pt,
  ..tiles.pos().map(((label, value, more)) => stack(
    spacing: 6pt,
    text(size: 9pt, fill: soft, label),
    text(size: 16pt, weight: "bold", fill: accent, value),
    text(size: 9pt, fill: soft, more),
  )),
)

#let finding(kind, label, body) = block(
  width: 100%, breakable: false, above: 5pt, inset: (x: 7pt, y: 3.5pt),
  stroke: (left: 2pt + if kind == "warning" { rgb("#d55e00") } else { luma(200) }),
  fill: if kind == "warning" { rgb("#fdf4ec") },
  text(size: 9.5pt)[*#label* #body],
)

#let signatures(..lines) = block(breakable: false, grid(
  columns: (2fr, 2fr, 1fr), column-gutter: 16pt, align: bottom,
  ..lines.pos().map(((label, filled)) => stack(
    spacing: 4pt, v(26pt), filled, line(length: 100%, stroke: 0.5pt), text(size: 8.5pt, fill: soft, label),
  )),
))

// What a user's notebook printed. Spaces arrive as ␣, so that they keep their number.
#let printed(..lines) = block(width: 100%, fill: luma(247), inset: 6pt, text(
  font: "DejaVu Sans Mono", size: 7.5pt,
  lines.pos().map(line => [#line.replace("␣", "\u{a0}")]).join(linebreak()),
))
