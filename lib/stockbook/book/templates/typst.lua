-- Maps the site's classes to the functions in style.typ.

local function call(div, opening)
  div.content:insert(1, pandoc.RawBlock("typst", opening))
  div.content:insert(pandoc.RawBlock("typst", "]"))
  return div
end

local function inlines(blocks)
  return pandoc.utils.blocks_to_inlines(blocks, { pandoc.Space() })
end

function Div(div)
  if div.classes:includes("equation") then
    return call(div, '#numbered("' .. div.attributes.number .. '")[')
  end
  if div.classes:includes("admonition") or div.classes:includes("note") then
    local title = pandoc.Div(pandoc.Plain(inlines({ div.content[1] })))
    div.content[1] = call(title, "#callout-title[")
    return call(div, "#callout[")
  end
  if div.classes:includes("citation") then
    div.content = pandoc.Blocks({ pandoc.Para(inlines(div.content)) })
    return div
  end
end

-- An exercise stays on the page of its solution, and a sentence on that of its equation.
function Blocks(blocks)
  for i = #blocks - 1, 1, -1 do
    local classes = blocks[i + 1].t == "Div" and blocks[i + 1].classes or pandoc.List()
    if blocks[i].t == "Para" and (classes:includes("solution") or classes:includes("equation")) then
      blocks:insert(i + 1, pandoc.RawBlock("typst", "]"))
      blocks:insert(i, pandoc.RawBlock("typst", "#block(sticky: true)["))
    end
  end
  return blocks
end

function Span(span)
  if span.classes:includes("caption-number") then
    return { pandoc.Strong(span.content), pandoc.Str("\u{2002}") }
  end
  if #span.content == 0 and span.identifier ~= "" then
    return pandoc.RawInline("typst", "#metadata(none)<" .. span.identifier .. ">")
  end
end

-- Tables go to `fitted` as plain cells, so that it can measure them and choose the widths.
function Table(tbl)
  local out = pandoc.Inlines({})
  local function raw(text) out:insert(pandoc.RawInline("typst", text)) end
  local function cell(blocks)
    raw("[#[]")
    out:extend(inlines(blocks))
    raw("],")
  end
  local function rows(list)
    for _, row in ipairs(list) do
      raw("(")
      for _, entry in ipairs(row.cells) do cell(entry.contents) end
      raw("),")
    end
  end
  raw("#fitted(")
  cell(tbl.caption.long)
  raw("(")
  for _, spec in ipairs(tbl.colspecs) do raw(spec[1] == "AlignRight" and "right," or "left,") end
  raw("),(")
  rows(tbl.head.rows)
  for _, body in ipairs(tbl.bodies) do rows(body.body) end
  raw("))")
  return pandoc.Para(out)
end

function Image(image)
  image.attributes.width = "100%"
  return image
end

-- The front page's title is on the cover already.
function Header(header)
  if header.level == 1 and header.identifier:match("^index%-%-") then return {} end
end
