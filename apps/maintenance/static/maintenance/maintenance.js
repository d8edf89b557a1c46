// Keeps the tick boxes of the list of records in step with "this page" and "all that match".
document.addEventListener("change", ({ target }) => {
  const everything = document.querySelector('#chosen [name="all"]');
  if (!everything) return;
  if (target === everything || target.matches("[data-tick-page]")) {
    for (const box of document.querySelectorAll('[name="record"], [data-tick-page]')) box.checked = target.checked;
  }
  if (target.matches('[name="record"], [data-tick-page]') && !target.checked) everything.checked = false;
});

// A point outside the limits links to its row of the list. For an engineer, it presses that row's button too.
document.addEventListener("click", ({ target }) => {
  const row = target.closest('svg a[href^="#at-"]')?.getAttribute("href").slice(1);
  if (row) document.getElementById(row)?.querySelector("button")?.click();
});
