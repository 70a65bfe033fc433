// The filter, and links that unfold their target. Without this script the page still holds everything.
const form = document.getElementById("filter");
const { words, label, shown } = form.elements;
const groups = [...document.querySelectorAll(".group")].map((group) => ({
  group,
  cases: [...group.querySelectorAll(".case")].map((element) => ({
    element,
    text: `${group.dataset.name} ${element.id} ${element.firstElementChild.textContent}`.toLowerCase(),
  })),
}));

function filter() {
  const wanted = words.value.toLowerCase().split(/\s+/).filter(Boolean);
  const active = wanted.length > 0 || label.value !== "";
  let [found, all] = [0, 0];
  for (const { group, cases } of groups) {
    for (const { element, text } of cases) {
      const labelled = ["", element.dataset.label].includes(label.value);
      element.hidden = !(labelled && wanted.every((word) => text.includes(word)));
    }
    const count = cases.filter(({ element }) => !element.hidden).length;
    group.hidden = count === 0;
    group.open = active;
    found += count;
    all += cases.length;
  }
  shown.value = active ? `${found} of ${all} cases` : `${all} cases`;
}

function unfold(id) {
  const target = document.getElementById(id);
  if (target?.closest("[hidden]")) {
    form.reset();
    filter();
  }
  for (let each = target?.closest("details"); each; each = each.parentElement.closest("details")) {
    each.open = true;
  }
  target?.scrollIntoView();
}

words.addEventListener("input", filter);
label.addEventListener("change", filter);
form.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link?.dataset.label) {
    words.value = link.dataset.words ?? "";
    label.value = link.dataset.label;
    filter();
  } else if (link) {
    unfold(decodeURIComponent(link.hash.slice(1)));
  }
});
addEventListener("hashchange", () => unfold(decodeURIComponent(location.hash.slice(1))));
form.hidden = false;
filter();
unfold(decodeURIComponent(location.hash.slice(1)));
