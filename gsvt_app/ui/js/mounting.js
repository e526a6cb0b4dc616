// Streamlit calls a component again at every change. Its view lasts until its `identity` changes.
// Returns the view, and the function that the component should return for cleaning up.
export function mounted(parentElement, identity, make) {
  const remove = (view) => {
    view.close?.();
    view.root.remove();
    parentElement.view = null;
  };
  if (parentElement.view && parentElement.identity !== identity) remove(parentElement.view);
  const view = (parentElement.view ??= make());
  parentElement.identity = identity;
  if (view.root.parentNode !== parentElement) parentElement.append(view.root);
  // Streamlit also cleans up after a call that a later one has overtaken, while the view lives on.
  return [view, () => setTimeout(() => view.root.isConnected || parentElement.view !== view || remove(view))];
}
