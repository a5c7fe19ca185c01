-- Maps the site's classes to the functions in style.typ.

local STYLED = {
  box = "callout", ["box-title"] = "callout-title", logos = "logos", byline = "byline",
  ["report-title"] = "report-title", affiliations = "affiliations", imprint = "imprint",
  ["how-to-cite"] = "how-to-cite", ["aligned-center"] = "align(center)",
  ["aligned-right"] = "align(right)",
}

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
  if div.classes:includes("page-break") then return pandoc.RawBlock("typst", "#colbreak(weak: true)") end
  for _, class in ipairs(div.classes) do
    -- Without the division itself, which Typst would shrink to its content.
    if STYLED[class] then return call(div, "#" .. STYLED[class] .. "[").content end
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

-- After a word in italics or a link, Typst would read ".a" as code. pandoc misses that.
function Str(str)
  if str.text:match("^%.[%a_\128-\255]") then
    return { pandoc.RawInline("typst", "\\."), pandoc.Str(str.text:sub(2)) }
  end
end

function Span(span)
  if span.classes:includes("caption-number") then
    return { pandoc.Strong(span.content), pandoc.Str("\u{2002}") }
  end
  if #span.content == 0 and span.identifier ~= "" then
    return pandoc.RawInline("typst", "#metadata(none)<" .. span.identifier .. ">")
  end
end

local function written(blocks)
  return pandoc.write(pandoc.Pandoc(blocks), "typst", { wrap_text = "none" })
end

-- Tables go to `fitted` cell by cell, so that it can measure them and choose the widths.
function Table(tbl)
  local out, SIDES = pandoc.Inlines({}), { AlignRight = "right", AlignCenter = "center" }
  local function raw(text) out:insert(pandoc.RawInline("typst", text)) end
  local function content(blocks)
    if #blocks > 1 or (blocks[1] and blocks[1].t ~= "Plain" and blocks[1].t ~= "Para") then
      return raw("[" .. written(blocks) .. "]")
    end
    raw("[#[];") -- so that nothing at the start of the text is taken for markup
    out:extend(inlines(blocks))
    raw("]")
  end
  local function rows(list)
    local taken = {} -- the last row that a cell from above fills, by column
    raw("(")
    for y, row in ipairs(list) do
      local x = 0
      raw("(")
      for _, cell in ipairs(row.cells) do
        while (taken[x] or 0) >= y do x = x + 1 end
        raw(("entry(%d, %d, %d, %s)"):format(x, cell.col_span, cell.row_span, SIDES[cell.alignment] or "left"))
        content(cell.contents)
        raw(",")
        for _ = 1, cell.col_span do taken[x], x = y + cell.row_span - 1, x + 1 end
      end
      raw("),")
    end
    raw("),")
  end
  local body = pandoc.List()
  for _, part in ipairs(tbl.bodies) do body = body .. part.head .. part.body end
  raw("#fitted(")
  content(tbl.caption.long)
  raw(",(")
  local given = tbl.classes:includes("widths-given")
  for _, spec in ipairs(tbl.colspecs) do raw((given and spec[2] or "auto") .. ",") end
  raw("),")
  rows(tbl.head.rows)
  rows(body .. tbl.foot.rows)
  raw(")")
  return pandoc.Para(out)
end

function Image(image)
  local file = image.attributes.drawing or image.src
  local alt = pandoc.json.encode((pandoc.utils.stringify(image.caption):gsub("%c", " ")))
  return pandoc.RawInline("typst", ('#picture("%s", %s, %s);'):format(file, image.attributes.width, alt))
end

function Header(header)
  if header.classes:includes("part") and header.level == 1 then
    return pandoc.RawBlock("typst", "#part[" .. written(pandoc.Plain(header.content)):gsub("\n$", "") .. "]")
  end
end
