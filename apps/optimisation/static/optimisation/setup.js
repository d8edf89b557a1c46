// Buttons that tick a set of boxes, and a jump to the first refusal on a long form.
document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-tick]");
  if (!button) return;
  const { tick, values } = button.dataset;
  for (const box of button.form.querySelectorAll(`input[name="${tick}"]:enabled`)) {
    box.checked = values === "*" || values.split(" ").includes(box.value);
  }
});

document.querySelector(".run-setup .error")?.scrollIntoView();
