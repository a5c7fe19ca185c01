// A search quotes prose, puts a stock's sheet first, and opens a page at what it found.

document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const unread = "pre, .math, .code-fold, .solution, .table-file, .downloads, .other-language, .onlyprint";
  const toText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    page.querySelectorAll(unread).forEach((part) => part.remove());
    page.querySelectorAll("td, th").forEach((cell) => cell.append(" ·"));
    return toText(page.documentElement.outerHTML, anchor);
  };
  const asked = (new URLSearchParams(location.search).get("q") ?? "").toLowerCase().split(/\s+/);
  Scorer.score = ([page, title, anchor, , score]) => {
    const named = asked.every((word) => title.toLowerCase().includes(word));
    return score + (page.startsWith("sheets/") && !anchor && named ? 1000 : 0);
  };
});

window.addEventListener("load", () => {
  // Sphinx marks the words only on a page without its search script, which the theme puts on all.
  if (!document.getElementById("search-results")) SphinxHighlight.highlightSearchWords();
  const scroll = () => {
    const found = [...document.querySelectorAll("article .highlighted")];
    found.find((part) => !part.closest("details:not([open]), .math"))?.scrollIntoView({ block: "center" });
  };
  if (!location.hash) setTimeout(scroll, 50); // after Sphinx has marked the words
});
