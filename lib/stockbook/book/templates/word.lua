-- What the Word copy needs beyond pandoc's own conversion.

function Div(div)
  if div.classes:includes("equation") and div.attributes.number ~= "" then
    local number = pandoc.Str("\u{2003}" .. div.attributes.number)
    div.content:insert(pandoc.RawBlock("openxml",
      '<w:p><w:pPr><w:jc w:val="right"/></w:pPr><w:r><w:t>' .. number.text .. "</w:t></w:r></w:p>"))
    return div
  end
  if div.classes:includes("admonition") or div.classes:includes("note") then
    div.content[1] = pandoc.Para(pandoc.Strong(pandoc.utils.blocks_to_inlines({ div.content[1] })))
    return pandoc.BlockQuote(div.content)
  end
end

function Image(image)
  image.attributes.width = "100%"
  return image
end

-- Columns as wide as their content: pandoc would make them all equal.
function Table(tbl)
  local needs, total = {}, 0
  local function measure(rows, by_word)
    for _, row in ipairs(rows) do
      for i, cell in ipairs(row.cells) do
        local text = pandoc.utils.stringify(cell.contents)
        local need = 0
        for word in text:gmatch("[^ ]+") do need = math.max(need, utf8.len(word)) end
        -- The longest word must fit; the rest of a cell may wrap.
        if not by_word then need = need + math.min(utf8.len(text) - need, 30) / 4 end
        needs[i] = math.max(needs[i] or 0, need + 4)
      end
    end
  end
  measure(tbl.head.rows, true)
  for _, body in ipairs(tbl.bodies) do measure(body.body, false) end
  for _, need in ipairs(needs) do total = total + need end
  for i, spec in ipairs(tbl.colspecs) do
    tbl.colspecs[i] = { spec[1], needs[i] / math.max(total, 70) }
  end
  return tbl
end

-- The front page's title is the document's already.
function Header(header)
  if header.level == 1 and header.identifier:match("^index%-%-") then return {} end
end
