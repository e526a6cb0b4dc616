// A wheel's step as a factor to zoom by. A trackpad reports a pinch as small steps with Ctrl.
export function wheelFactor({ deltaY, deltaMode, ctrlKey }) {
  const pixels = deltaY * (deltaMode ? 30 : 1);
  return 2 ** (-pixels / (ctrlKey && Math.abs(pixels) < 50 ? 80 : 300));
}

// Two fingers on `target`: `begin` when the second lands, then `move(factor, centre, shift)`.
export function followPinch(target, begin, move) {
  const fingers = new Map();
  const measure = () => {
    const [a, b] = [...fingers.values()];
    return [Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1, (a.clientX + b.clientX) / 2, (a.clientY + b.clientY) / 2];
  };
  let pinching = false; // until the last finger is lifted, or that one would paint
  const listen = (name, handle) => target.addEventListener(name, (event) => {
    if (event.pointerType !== "touch") return;
    handle(event);
    if (pinching) event.stopImmediatePropagation();
    pinching &&= fingers.size > 0;
  }, true);
  listen("pointerdown", (event) => {
    fingers.set(event.pointerId, event);
    if (fingers.size === 2) begin((pinching = true));
  });
  listen("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return;
    const before = fingers.size === 2 && measure();
    fingers.set(event.pointerId, event);
    if (!before) return;
    const [apart, clientX, clientY] = measure();
    move(apart / before[0], { clientX, clientY }, [clientX - before[1], clientY - before[2]]);
  });
  for (const name of ["pointerup", "pointercancel"]) listen(name, (event) => fingers.delete(event.pointerId));
}
