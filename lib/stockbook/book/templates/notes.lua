-- Sphinx's footnotes, which are links to the end of a page, become notes. A reference
-- becomes a paragraph.

function Pandoc(doc)
  local notes, seen = {}, {}
  doc = doc:walk({ Div = function(div)
    if div.classes:includes("citation") then
      return pandoc.Para(pandoc.utils.blocks_to_inlines(div.content, { pandoc.Space() }))
    end
    if div.classes:includes("footnote") and div.identifier ~= "" then
      notes["#" .. div.identifier] = div.content
      return {}
    end
  end })
  local function called(link)
    local note = notes[link.target]
    if not note then return end
    if not link.classes:includes("footnote-reference") or seen[link.target] then return link.content end
    seen[link.target] = true -- a note may call another, but not itself
    note = note:walk({ Link = called })
    seen[link.target] = nil
    return pandoc.Note(note)
  end
  return doc:walk({ Link = called })
end
