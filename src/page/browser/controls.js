// Keys, the filter, and selecting one side. The view can be read without any of this.

const all = (selector) => [...document.querySelectorAll(selector)];
const filter = () => document.querySelector("nav input");

/** Goes to the next of the elements below the reading line, or with a step of -1 to the last above it. */
function move(selector, step) {
  const shown = all(selector).filter((element) => element.checkVisibility());
  const line = Number.parseFloat(getComputedStyle(shown[0] ?? document.body).scrollMarginTop);
  const top = (element) => element.getBoundingClientRect().top - line;
  const focused = shown.findIndex((element) => element.contains(document.activeElement));
  const isInSight = focused >= 0 && top(shown[focused]) > -2 && top(shown[focused]) < innerHeight;
  const nearest = () => (step > 0 ? shown.find((each) => top(each) > 2) : shown.findLast((each) => top(each) < -2));
  const target = isInSight ? shown[focused + step] : nearest();
  if (!target) return;
  const handle = target.querySelector(":scope > summary") ?? Object.assign(target, { tabIndex: -1 });
  handle.focus({ preventScroll: true });
  target.scrollIntoView();
}

const KEYS = {
  j: () => move(".file", 1),
  k: () => move(".file", -1),
  n: () => move(".change", 1),
  p: () => move(".change", -1),
  v: () => document.querySelector("[name=layout]:not(:checked)")?.click(),
  "/": () => filter()?.focus(),
};

addEventListener("keydown", (event) => {
  if (event.target === filter() || event.ctrlKey || event.metaKey || event.altKey || !KEYS[event.key]) return;
  event.preventDefault();
  KEYS[event.key]();
});

addEventListener("input", ({ target }) => {
  if (target !== filter()) return;
  for (const entry of all("nav .entry")) {
    const { parentElement: item, hash } = entry;
    item.hidden = !item.textContent.toLowerCase().includes(target.value.toLowerCase());
    document.querySelector(hash).hidden = item.hidden;
  }
});

// A selection that starts on one side stays there.
addEventListener("pointerdown", ({ target }) => {
  const lines = target.closest?.(".lines");
  if (lines) lines.dataset.selecting = target.closest(".old") ? "old" : "new";
});

// A link opens what it points into. It is followed by hand, since an app's frame has no address of its own.
addEventListener("click", (event) => {
  const link = event.target.closest?.("a");
  const target = link && document.querySelector(link.getAttribute("href"));
  if (!target) return;
  for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  if (document.documentElement.matches(".page")) return;
  event.preventDefault();
  target.scrollIntoView({ block: "nearest" });
});

for (const control of all(".page :is(#keys, nav input)")) control.hidden = false;
