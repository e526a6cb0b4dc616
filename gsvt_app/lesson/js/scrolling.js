// Takes the eye and the keyboard to an element. It may not be on the page yet, and what comes
// above it, within the element `growing`, may still be changing its height.
export function goTo(selector, growing, tries = 300, focused = document.activeElement) {
  // A visitor who has meanwhile gone to another control keeps their place.
  if (document.activeElement !== focused && document.activeElement.matches("input, button, textarea")) return;
  const target = document.querySelector(selector);
  if (!target || target.closest("[data-stale=true]")) return tries && setTimeout(() => goTo(selector, growing, tries - 1, focused), 50);
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  const settling = new ResizeObserver(() => target.scrollIntoView());
  settling.observe(document.querySelector(growing));
  for (const type of ["wheel", "pointerdown", "keydown"]) addEventListener(type, () => settling.disconnect(), { once: true, capture: true });
  setTimeout(() => settling.disconnect(), 8000);
}
