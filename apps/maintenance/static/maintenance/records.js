// Keeps the tick boxes of the list of records in step with "this page" and "all that match".
document.addEventListener("change", ({ target }) => {
  const everything = document.querySelector('#chosen [name="all"]');
  if (!everything) return;
  if (target === everything || target.matches("[data-tick-page]")) {
    for (const box of document.querySelectorAll('[name="record"], [data-tick-page]')) box.checked = target.checked;
  }
  if (target.matches('[name="record"], [data-tick-page]') && !target.checked) everything.checked = false;
});
