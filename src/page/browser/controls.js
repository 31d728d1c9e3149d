// Keys, links, the filter, copying, and the reader's own time. The view can be read without any of this.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const filter = () => document.querySelector("nav input");
const whitespaceSwitch = () => document.getElementById("whitespace");
const isPage = document.documentElement.matches(".page");

/** A jump has ended when its target has stood still for this many frames. */
const STILL_FRAMES = 5;
let heldTarget;

/**
 * Scrolls to an element, and holds it there until the page has settled. A file is laid out only once it comes near the
 * screen, so a jump changes the heights of the files around its target, which may push that far out of view.
 */
async function jumpTo(target) {
  heldTarget = target;
  for (let still = 0; still < STILL_FRAMES && heldTarget === target; ) {
    target.scrollIntoView({ block: isPage ? "start" : "nearest" });
    const { top } = target.getBoundingClientRect();
    await new Promise(requestAnimationFrame);
    still = target.getBoundingClientRect().top === top ? still + 1 : 0;
  }
}

for (const type of ["wheel", "touchstart", "pointerdown", "keydown"]) {
  addEventListener(type, () => (heldTarget = undefined), { capture: true, passive: true });
}

/** Goes to what a link points at, through the filter, the folds and the switch that may hide it. */
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target) return;
  if (target.closest(".file")?.hidden) filterBy("");
  if (target.closest(".noise")) whitespaceSwitch().checked = false;
  for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  jumpTo(target);
}

// An app's frame has no address of its own, so there a link is followed only by hand.
addEventListener("click", (event) => {
  const link = event.target.closest?.("a");
  if (!link) return;
  if (!isPage) event.preventDefault();
  reveal(link.getAttribute("href"));
});
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);

/** Goes to the next of the elements below the reading line, or with a step of -1 to the last above it. */
function move(selector, step) {
  const shown = all(selector).filter((element) => element.checkVisibility());
  const line = Number.parseFloat(getComputedStyle(shown[0] ?? document.body).scrollMarginTop);
  const top = (element) => element.getBoundingClientRect().top - line;
  const focused = shown.findIndex((element) => element.contains(document.activeElement));
  const isInSight = focused >= 0 && top(shown[focused]) > -2 && top(shown[focused]) < innerHeight;
  const nearest = () => (step > 0 ? shown.find((each) => top(each) > 2) : shown.findLast((each) => top(each) < -2));
  const target = isInSight ? shown[focused + step] : nearest();
  if (target) focusOn(target);
}

function focusOn(target) {
  const handle = target.querySelector(":scope > summary") ?? Object.assign(target, { tabIndex: -1 });
  handle.focus({ preventScroll: true });
  jumpTo(target);
}

/** Hides the files that have the text in none of their names and symbols. */
function filterBy(text) {
  filter().value = text;
  const wanted = text.trim().toLowerCase();
  const items = all("nav .entry").map(({ parentElement: item, hash }) => {
    item.hidden = !all(".path, .symbols a", item).some((name) => name.textContent.toLowerCase().includes(wanted));
    document.querySelector(hash).hidden = item.hidden;
    return item;
  });
  document.getElementById("no-match").hidden = items.some((item) => !item.hidden);
}

addEventListener("input", ({ target }) => {
  if (target === filter()) filterBy(target.value);
});

const changes = () => (whitespaceSwitch()?.checked ? ".change:not(.respaced)" : ".change");

const KEYS = {
  j: () => move(".file", 1),
  k: () => move(".file", -1),
  n: () => move(changes(), 1),
  p: () => move(changes(), -1),
  v: () => document.querySelector("[name=layout]:not(:checked)")?.click(),
  w: () => whitespaceSwitch()?.click(),
  "/": () => {
    filter()?.closest("details").setAttribute("open", "");
    filter()?.focus();
  },
};

const KEYS_IN_FILTER = {
  Enter: () => {
    filter().blur();
    const first = document.querySelector(".file[id]:not([hidden])");
    if (first) focusOn(first);
  },
  Escape: () => {
    filterBy("");
    filter().blur();
  },
};

addEventListener("keydown", (event) => {
  const action = (event.target === filter() ? KEYS_IN_FILTER : KEYS)[event.key];
  const isForBrowser = event.ctrlKey || event.metaKey || event.altKey || event.isComposing;
  if (!action || isForBrowser) return;
  event.preventDefault();
  action();
});

/** Its label says that the clipboard holds its command. */
let lastButton;

// Where the clipboard is out of reach, as in an app's frame, the command is left selected.
addEventListener("click", async ({ target: button }) => {
  if (!button.matches?.(".command button")) return;
  if (lastButton) lastButton.textContent = "Copy";
  lastButton = button;
  const command = button.previousElementSibling;
  getSelection().selectAllChildren(command);
  try {
    await navigator.clipboard.writeText(command.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Selected";
  }
});

for (const time of all("time")) {
  const options = { year: "numeric", month: "short", day: "numeric", hour: "2-digit", minute: "2-digit" };
  const timeZoneName = "zone" in time.dataset ? "short" : undefined;
  time.textContent = new Date(time.dateTime).toLocaleString(undefined, { ...options, timeZoneName });
}

// A selection that starts on one side stays there.
addEventListener("pointerdown", ({ target }) => {
  const lines = target.closest?.(".lines");
  if (lines) lines.dataset.selecting = target.closest(".old") ? "old" : "new";
});
