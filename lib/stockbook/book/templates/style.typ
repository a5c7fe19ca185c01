#let accent = rgb("#14507a")
#let horizontalrule = line(length: 100%, stroke: .5pt)
#let divider() = horizontalrule
#let text-width = 16.6cm

#let numbered(number, body) = grid(
  columns: (2.5em, 1fr, 2.5em), align: (left, center + horizon, right + horizon), [], body, number,
)
#let callout-title(body) = block(sticky: true, strong(text(fill: accent, body)))
#let callout(body) = layout(page => {
  let body = text(size: .9em, body)
  block(
    width: 100%, inset: 9pt, fill: accent.lighten(94%), stroke: (left: 2pt + accent),
    breakable: measure(body, width: page.width).height > 7cm, body,
  )
})

// A table at the largest type that fits. Numbers never wrap; headers and text may.
#let fitted(caption, aligns, rows) = block(above: 1.4em, below: 1.4em, layout(page => {
  let (header, body) = (rows.first(), rows.slice(1))
  let inset = 4pt
  let base = text.size * 6 / 7
  let width(cell) = measure(text(size: base, cell)).width + 2 * inset + .5pt
  let words(cell) = if cell.has("text") { cell.text } else if cell.has("children") {
    cell.children.map(words).join("", default: "")
  } else if cell.has("body") { words(cell.body) } else if cell.func() == smartquote { "’" } else { " " }
  let longest(cell, style) = calc.max(..words(cell).split(" ").map(word => width(style(word))))
  let columns = range(aligns.len())
  let full = columns.map(i => calc.max(0pt, ..body.map(row => width(row.at(i)))))
  let least = columns.map(i => calc.max(
    longest(header.at(i), strong),
    calc.min(width(strong(header.at(i))), width(strong(header.at(i))) / 3 + 3 * inset),
    if aligns.at(i) == right or full.at(i) < 2.2cm { full.at(i) } else {
      calc.max(calc.min(full.at(i) / 2, 3.5cm), ..body.map(row => longest(row.at(i), x => x)))
    },
  ))
  // Spare room goes first to unwrap cells, then to unwrap headers.
  let grow(from, to) = {
    let to = columns.map(i => calc.max(from.at(i), to.at(i)))
    let wanted = to.sum() - from.sum()
    let share = if wanted < .1pt { 0 } else { calc.clamp((page.width - from.sum()) / wanted, 0, 1) }
    columns.map(i => from.at(i) + share * (to.at(i) - from.at(i)))
  }
  let widths = grow(grow(least, full), header.map(cell => width(strong(cell))))
  let scale = calc.min(1, page.width / widths.sum())
  set par(justify: false, leading: .45em)
  block(breakable: body.len() > 24, width: 100%, {
    block(sticky: true, below: .7em, text(size: .9em, caption))
    set text(size: base * scale, hyphenate: false)
    align(center, table(
      columns: widths.map(width => width * scale),
      align: (x, y) => aligns.at(x) + if y == 0 { bottom } else { top },
      inset: (x: inset * scale, y: 3pt),
      stroke: none,
      fill: (_, y) => if y > 0 and calc.even(y) { luma(246) },
      table.header(table.hline(stroke: .8pt), ..header.map(strong), table.hline(stroke: .4pt)),
      ..body.flatten(),
      table.hline(stroke: .8pt),
    ))
  })
}))

#let (title, author, lang, contents) = json(bytes(sys.inputs.cover))

#let house-style(body) = {
  set document(title: title, author: author, date: none)
  set text(font: "Libertinus Serif", size: 10.5pt, lang: lang)
  set par(justify: true)
  set page(paper: "a4", margin: (x: (21cm - text-width) / 2, y: 2.1cm))
  set figure(numbering: none, gap: .6em)
  show figure: set block(above: 1.4em, below: 1.4em)
  show figure.caption: it => align(left, text(size: .9em, it.body))
  show link: set text(fill: accent)
  show raw.where(block: true): block.with(width: 100%, inset: 7pt, fill: luma(246))
  show heading: set text(fill: accent)
  show heading: set par(justify: false)
  show heading: set block(above: 1.5em, below: .8em)
  show heading.where(level: 1): it => {
    pagebreak(weak: true)
    block(below: 1em, text(size: 20pt, it.body))
  }
  show terms.item: it => block(breakable: false)[#strong(it.term) #pad(left: 1.5em, it.description)]
  show outline.entry.where(level: 1): set text(weight: "bold")
  body
}

#let sheet(size, body) = {
  set text(size: size)
  set par(leading: .55em, spacing: .9em)
  show heading.where(level: 2): set text(size: size * 1.1)
  show heading.where(level: 2): set block(above: 1.1em, below: .55em)
  show heading.where(level: 2).or(heading.where(level: 3)): set heading(outlined: false)
  show figure: set block(above: .7em, below: 1em)
  body
}

// A sheet on its own names its report, and has no chapters to link to.
#let outward-link(target, ..body) = if type(target) == str { link(target, ..body) } else { body.at(0) }
#let alone(body) = {
  show: house-style
  let source = (title, author).filter(part => part != "").join(" · ")
  set page(footer: context text(size: 8.5pt)[#source #h(1fr) #counter(page).display("1 / 1", both: true)])
  body
}

#let book(front, body) = {
  show: house-style
  v(1fr)
  align(center, text(size: 26pt, fill: accent, hyphenate: false, par(justify: false, title)))
  align(center, text(size: 14pt, author))
  v(1.4fr)
  line(length: 100%, stroke: .5pt + accent)
  text(size: 9.5pt, front)
  set page(numbering: "1")
  outline(title: contents, depth: 2)
  body
}
