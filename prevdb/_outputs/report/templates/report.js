// Every site is in the page, so without scripts the first one still shows.
const select = document.querySelector("#picker select");

function show() {
  for (const part of document.querySelectorAll("[data-site]")) {
    part.hidden = part.dataset.site !== select.value;
  }
  for (const button of document.querySelectorAll("#sites button")) {
    button.closest("tr").classList.toggle("chosen", button.value === select.value);
  }
}

if (select) {
  select.parentElement.hidden = false;
  select.addEventListener("change", show);
  // A browser may restore the choice when the page is opened again.
  addEventListener("pageshow", show);
  for (const button of document.querySelectorAll("#sites button")) {
    button.addEventListener("click", () => {
      select.value = button.value;
      show();
      select.focus({ preventScroll: true });
      scrollTo(0, 0);
    });
  }
}
