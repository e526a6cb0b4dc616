// The frame round the pages. It changes page without a reload, so that Python starts only once.
import { forget } from "../../lesson/js/settings.js";
import { Page, ROOT } from "./page.js";

const root = document.documentElement, find = (selector) => document.querySelector(selector);
const PRINTED_WIDTH = 680; // pixels, which fit both A4 and Letter
let page, shown, wanted;

function open() {
  shown = location.pathname;
  keepProjectorInAddress();
  page = new Page();
  showSwitches();
}

async function change(url, isNew) {
  wanted = url;
  const text = await fetch(url).then((reply) => reply.ok && reply.text(), () => null);
  if (wanted !== url) return;
  const next = text && new DOMParser().parseFromString(text, "text/html");
  // A site that has been published anew has other scripts, so it is loaded afresh.
  const script = next?.querySelector?.("script[type=module]")?.getAttribute("src");
  if (!script || new URL(script, url).href !== import.meta.url) return location.assign(url);
  page.close();
  if (isNew) history.pushState(null, "", url);
  if (isNew && url.search) forget(); // such a link means just the settings that it names
  document.title = next.title;
  find("#page").replaceWith(next.getElementById("page"));
  scrollTo(0, 0);
  find("main").focus({ preventScroll: true });
  open();
}

addEventListener("click", (event) => {
  const { target } = event, link = target.closest("a[href]");
  if (target.matches(".unfold")) target.ariaExpanded = String(target.ariaExpanded !== "true");
  if (target === find("#glossary")) target.close(); // its backdrop
  if (!link || link.target || link.download || link.hash || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (!link.href.startsWith(ROOT.href) || !link.pathname.endsWith("/")) return;
  event.preventDefault();
  if ("glossary" in link.dataset) find("#glossary").showModal();
  else change(new URL(link.href), true);
});
addEventListener("popstate", () => location.pathname !== shown && change(new URL(location.href), false));

function showSwitches() {
  find("[name=projector]").checked = root.classList.contains("projector");
  find("[name=dark]").checked = root.dataset.theme === "dark";
}

function setTheme(theme) {
  root.dataset.theme = theme;
  showSwitches();
  page.restyle();
}

function keepProjectorInAddress() {
  const url = new URL(location.href);
  if (root.classList.contains("projector")) url.searchParams.set("projector", "true");
  else url.searchParams.delete("projector");
  history.replaceState(null, "", url);
}

addEventListener("change", ({ target: { name, checked } }) => {
  if (name === "projector") {
    root.classList.toggle("projector", checked);
    find("#projector-style").media = checked ? "screen" : "not all";
    keepProjectorInAddress();
    page.restyle();
  } else if (name === "dark") {
    root.toggleAttribute("data-chosen", true);
    setTheme(checked ? "dark" : "light");
    try {
      localStorage.setItem("gsvt-theme", root.dataset.theme);
    } catch {} // then the choice lasts until the page is reloaded
  }
});
matchMedia("(prefers-color-scheme: dark)").onchange = ({ matches }) => {
  if (!("chosen" in root.dataset || root.dataset.screenTheme)) setTheme(matches ? "dark" : "light");
};

// There is no time to lay the charts out again for paper, so each figure is scaled as it stands.
addEventListener("beforeprint", () => {
  root.dataset.screenTheme ??= root.dataset.theme;
  setTheme("light");
  for (const { style, offsetWidth } of document.querySelectorAll(".figure")) {
    style.setProperty("--screen-width", `${offsetWidth}px`);
    style.setProperty("--print-zoom", Math.min(PRINTED_WIDTH / offsetWidth, 1));
  }
});
addEventListener("afterprint", () => {
  setTheme(root.dataset.screenTheme ?? root.dataset.theme);
  delete root.dataset.screenTheme;
});

// An address in the head is relative to the first page, and would be misread from the next.
for (const link of document.querySelectorAll("link[rel=icon]")) link.setAttribute("href", link.href);
open();
