-- What the Word copy needs beyond pandoc's own conversion.

local cover = {}

function Div(div)
  if div.classes:includes("equation") and div.attributes.number ~= "" then
    local number = pandoc.Str("\u{2003}" .. div.attributes.number)
    div.content:insert(pandoc.RawBlock("openxml",
      '<w:p><w:pPr><w:jc w:val="right"/></w:pPr><w:r><w:t>' .. number.text .. "</w:t></w:r></w:p>"))
    return div
  end
  if div.classes:includes("page-break") then
    return pandoc.RawBlock("openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>')
  end
  if div.classes:includes("box") then return pandoc.BlockQuote(div.content) end
  local words = pandoc.utils.blocks_to_inlines(div.content)
  if div.classes:includes("box-title") then return pandoc.Para(pandoc.Strong(words)) end
  for class, key in pairs({ logos = "logos", ["report-title"] = "title", byline = "author" }) do
    if div.classes:includes(class) then
      cover[key] = words
      return {}
    end
  end
  for _, class in ipairs({ "affiliations", "imprint", "aligned-center" }) do
    if div.classes:includes(class) then
      div.attributes["custom-style"] = "Date" -- it is centred
      return div:walk({ Plain = function(plain) return pandoc.Para(plain.content) end })
    end
  end
end

function Meta(meta)
  meta.title, meta.author = cover.title, cover.author
  if cover.logos then -- nothing else can go above the title, which is also the file's
    local logos = cover.logos:walk({ Image = function(image) image.caption = {}; return image end })
    meta.title = logos .. { pandoc.LineBreak() } .. cover.title
  end
  return meta
end

-- Columns as wide as their content: pandoc would make them all equal.
function Table(tbl)
  if tbl.classes:includes("widths-given") then return end
  local needs, words, total, least = {}, {}, 0, 0
  local is_result = tbl.classes:includes("result") -- and so has no picture
  for i in ipairs(tbl.colspecs) do needs[i], words[i] = 4, 4 end
  local function measure(rows, by_word)
    for _, row in ipairs(rows) do
      local merged = #row.cells ~= #needs -- its cells cannot be told by their place
      for i = 1, merged and #needs or 0 do needs[i] = math.max(needs[i], 14) end
      for i, cell in ipairs(merged and {} or row.cells) do
        local text = pandoc.utils.stringify(cell.contents)
        local need = 0
        for word in text:gmatch("[^ ]+") do need = math.max(need, utf8.len(word)) end
        words[i] = math.max(words[i], need + 4)
        -- The longest word must fit; the rest of a cell may wrap.
        if not by_word then need = need + math.min(utf8.len(text) - need, 30) / 4 end
        if not is_result then
          cell.contents:walk({ Image = function(image)
            need = math.max(need, 6 * tonumber(image.attributes.width:match("[%d.]+")))
          end })
        end
        needs[i] = math.max(needs[i], need + 4)
      end
    end
  end
  measure(tbl.head.rows, true)
  for _, body in ipairs(tbl.bodies) do measure(body.body, false) end
  for i, need in ipairs(needs) do total, least = total + need, least + words[i] end
  if is_result and total > 100 then -- a wide table gives up its spare room before any word is cut
    local share = math.max(100 - least, 0) / math.max(total - least, 1)
    for i, need in ipairs(needs) do needs[i] = words[i] + share * (need - words[i]) end
    total = math.max(least, 100)
  end
  for i, spec in ipairs(tbl.colspecs) do
    tbl.colspecs[i] = { spec[1], needs[i] / math.max(total, 70) }
  end
  return tbl
end

local function xml(text) return pandoc.RawInline("openxml", text) end
local function mark(kind, more) return '<w:r><w:fldChar w:fldCharType="' .. kind .. '"' .. (more or "") .. "/></w:r>" end
local function opening(code, more)
  return mark("begin", more) .. '<w:r><w:instrText xml:space="preserve"> ' .. code .. " </w:instrText></w:r>" .. mark("separate")
end
local function field(code, shown) return xml(opening(code) .. "<w:r><w:t>" .. shown .. "</w:t></w:r>" .. mark("end")) end

-- A caption's number is a field, so that Word renumbers, lists and refers to it.
local last = {}
function Span(span)
  local kind, chapter, number = pandoc.utils.stringify(span):match("^(%a+) ([%d.]-)(%d+)%s*$")
  if not (span.classes:includes("caption-number") and kind) then return end
  local follows = last[kind] == chapter .. (number - 1 | 0)
  last[kind] = chapter .. number
  local code = "SEQ " .. kind .. (follows and "" or " \\r " .. number)
  return { pandoc.Str(kind .. " " .. chapter), field(code, number), pandoc.Space() }
end

-- The contents are filled in, since only Word would fill them on opening. Their pages are fields.
function Pandoc(doc)
  local lines, first = pandoc.List(), nil
  for place, block in ipairs(doc.blocks) do
    if block.t == "Header" and block.level == 1 then
      first = first or place
      local bookmark = "Toc" .. place
      local words = pandoc.Link(pandoc.utils.stringify(block.content:walk({ Note = function() return {} end })), "#" .. bookmark)
      block.content = { pandoc.Span(block.content, { id = bookmark }) }
      local line = pandoc.Para({ words, xml("<w:r><w:tab/></w:r>"), field("PAGEREF " .. bookmark .. " \\h", "") })
      lines:insert(pandoc.Div(line, { ["custom-style"] = "toc 1" }))
    end
  end
  if not first then return doc end
  lines[1].content[1].content:insert(1, xml(opening('TOC \\o "1-1" \\h', ' w:dirty="true"')))
  lines[#lines].content[1].content:insert(xml(mark("end")))
  local title = pandoc.Para(pandoc.utils.stringify(doc.meta["toc-title"]))
  lines:insert(1, pandoc.Div(title, { ["custom-style"] = "TOC Heading" }))
  doc.blocks:insert(first, pandoc.Div(lines))
  return doc
end
