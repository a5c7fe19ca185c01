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
