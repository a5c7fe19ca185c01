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

// At the width asked for, unless it is in something narrower.
#let picture(file, width, alt) = box(layout(room => image(file, width: calc.min(width, room.width), alt: alt)))

#let entry(x, span, down, side, body) = (x: x, span: span, down: down, side: side, body: body)

// A table at the largest type that fits. Numbers never wrap; headers and text may.
#let fitted(caption, shares, head, body) = block(above: 1.4em, below: 1.4em, layout(page => {
  let inset = 4pt
  let base = text.size * 6 / 7
  let size(parts) = measure(text(size: base, stack(..parts))) // at once, since measuring is slow
  let width(parts) = calc.min(size(parts).width + 2 * inset + .5pt, 4 * page.width)
  let words(cell) = if cell.has("text") { cell.text } else if cell.has("children") {
    cell.children.map(words).join("", default: "")
  } else if cell.has("body") { words(cell.body) } else if cell.func() == smartquote { "’" } else { " " }
  let columns = range(shares.len())
  let (above, below) = (head, body).map(rows => {
    let cells = rows.flatten()
    columns.map(i => cells.filter(cell => cell.x <= i and i < cell.x + cell.span))
  })
  let most(cells, parts) = calc.max(0pt, ..cells.map(cell => cell.span).dedup().map(span => {
    width(cells.filter(cell => cell.span == span).map(cell => parts(cell.body)).flatten()) / span
  }))
  let longest(cells, style) = most(cells, cell => words(cell).split(" ").map(style))
  let full = below.map(cells => most(cells, cell => cell))
  let titles = above.map(cells => most(cells, strong))
  let least = columns.map(i => calc.max(
    longest(above.at(i), strong),
    calc.min(titles.at(i), titles.at(i) / 3 + 3 * inset),
    if below.at(i).all(cell => cell.side == right) or full.at(i) < 2.2cm { full.at(i) } else {
      calc.max(calc.min(full.at(i) / 2, 3.5cm), longest(below.at(i), text))
    },
  ))
  // Spare room goes first to unwrap cells, then to unwrap headers.
  let grow(from, to) = {
    let to = columns.map(i => calc.max(from.at(i), to.at(i)))
    let wanted = to.sum() - from.sum()
    let share = if wanted < .1pt { 0 } else { calc.clamp((page.width - from.sum()) / wanted, 0, 1) }
    columns.map(i => from.at(i) + share * (to.at(i) - from.at(i)))
  }
  let widths = if auto in shares { grow(grow(least, full), titles) } else {
    columns.map(i => calc.max(least.at(i) * .7, shares.at(i) * page.width))
  }
  let scale = calc.min(1, page.width / widths.sum(default: 1pt))
  let cells(rows, end, style) = rows.flatten().map(cell => table.cell(
    colspan: cell.span, rowspan: cell.down, align: cell.side + end, style(cell.body),
  ))
  set par(justify: false, leading: .45em)
  let whole = {
    block(sticky: true, below: .7em, text(size: .9em, caption))
    set text(size: base * scale, hyphenate: false)
    align(center, table(
      columns: widths.map(width => width * scale),
      inset: (x: inset * scale, y: 3pt),
      stroke: none,
      fill: (_, y) => if y >= head.len() and calc.odd(y - head.len()) { luma(246) },
      ..if head == () { (table.hline(stroke: .8pt),) } else {
        (table.header(table.hline(stroke: .8pt), ..cells(head, bottom, strong), table.hline(stroke: .4pt)),)
      },
      ..cells(body, top, x => x),
      table.hline(stroke: .8pt),
    ))
  }
  // About what a column adds to rows of one line. Unless that is much, the whole need not be measured.
  let extra(i) = {
    let wraps = calc.max(1, full.at(i) / (widths.at(i) + 1pt))
    calc.max(0pt, wraps * size(below.at(i).map(cell => cell.body)).height - body.len() * base)
  }
  let tall = body.len() > 14 or (
    columns.map(extra).sum(default: 0pt) > 6cm and measure(whole, width: page.width).height > 18cm
  )
  block(breakable: tall, width: 100%, whole)
}))

#let (title, author, source, lang, contents) = json(bytes(sys.inputs.cover))

#let house-style(body) = {
  set document(title: title, author: author, date: none)
  set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: lang)
  set par(justify: true)
  set page(paper: "a4", margin: (x: (21cm - text-width) / 2, y: 2.1cm))
  set figure(numbering: none, gap: .6em)
  show figure: set block(above: 1.4em, below: 1.4em)
  show figure.caption: it => align(left, text(size: .9em, it.body))
  show link: set text(fill: accent)
  show raw.where(block: true): it => block(width: 100%, inset: 7pt, fill: luma(246), breakable: it.lines.len() > 25, it)
  show heading: set text(fill: accent)
  show heading: set par(justify: false)
  show heading: set block(above: 1.5em, below: .8em)
  show heading.where(level: 1): it => {
    if it.supplement == [part] { page(header: none, align(center + horizon, text(size: 26pt, it.body))) } else {
      // A chapter starts a page, unless that would leave the last one nearly empty.
      block(height: 15cm, breakable: false, sticky: true, above: 3em, below: 0pt)
      v(-15cm)
      block(above: 0pt, below: 1em, sticky: true, text(size: 20pt, it.body))
    }
  }
  show raw: set text(size: .92em)
  show terms.item: it => block[#block(sticky: true, below: .65em, strong(it.term)) #pad(left: 1.5em, it.description)]
  show outline.entry.where(level: 1): set text(weight: "bold")
  body
}

#let sheet(size, body) = {
  pagebreak(weak: true)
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
  set page(footer: context text(size: 8.5pt, grid(
    columns: (1fr, auto), column-gutter: 2em, source, counter(page).display("1 / 1", both: true),
  )))
  body
}

#let part(body) = heading(level: 1, supplement: [part], body)

#let centred(size, body) = align(center, { set par(justify: false); text(size: size, hyphenate: false, body) })
#let logos(body) = { show box: it => h(.4cm) + it + h(.4cm); centred(1em, body); v(1.5cm) }
#let report-title(body) = centred(26pt, text(fill: accent, body))
#let byline = centred.with(14pt)
#let affiliations(body) = { set par(spacing: .7em); centred(10pt, body) }
#let imprint(body) = { v(1cm); set par(spacing: .7em); centred(12pt, body) }
#let how-to-cite(body) = { v(1cm); pad(x: 2cm, centred(9.5pt, body)) }

// The report's title, and the last chapter to have started by the end of this page.
#let running-head = context {
  let started = query(heading.where(level: 1)).filter(it => it.location().page() <= here().page())
  show footnote: none
  set par(justify: false)
  set text(size: 8.5pt, fill: luma(90), hyphenate: false)
  grid(columns: (1fr, 1fr), column-gutter: 1em, align: (left + bottom, right + bottom), title, if started != () { started.last().body })
}

// A short front page shares the cover. A longer one, or one with its own title, follows it.
#let book(cover, front, headed, body) = {
  show: house-style
  v(1fr)
  cover
  v(1.4fr)
  context if not headed and measure(text(size: 9.5pt, front), width: text-width).height < 7cm {
    line(length: 100%, stroke: .5pt + accent)
    text(size: 9.5pt, front)
  } else {
    pagebreak(weak: true)
    front
  }
  set page(numbering: "1")
  {
    set par(leading: .5em)
    set text(size: 9.5pt)
    show footnote: none
    set outline.entry(fill: repeat(gap: .3em)[.])
    page(columns: 2, {
      place(top, scope: "parent", float: true, text(size: 20pt, fill: accent, strong(contents)))
      outline(title: none, depth: 2)
    })
  }
  set page(header: running-head)
  // A tall figure waits for the next page, and lets the text fill this one.
  show figure: it => context {
    place.flush()
    if measure(it, width: text-width).height > 12cm { place(auto, float: true, it) } else { it }
  }
  show heading.where(level: 1): it => place.flush() + it
  body
}
