// Runs before anything is drawn, so that a page never flashes in the wrong colours or size.
{
  const root = document.documentElement, query = new URLSearchParams(location.search);
  let chosen = query.get("theme");
  try {
    chosen ??= localStorage.getItem("gsvt-theme");
  } catch {} // a frame on another site may have no storage
  root.dataset.theme = chosen ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  root.toggleAttribute("data-chosen", Boolean(chosen));
  root.classList.toggle("unserved", location.protocol === "file:");
  if (query.get("projector") === "true") {
    root.classList.add("projector");
    document.getElementById("projector-style").media = "screen";
  }
}
