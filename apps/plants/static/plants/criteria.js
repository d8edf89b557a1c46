// Keeps the matrix in the ranks' colours and codes while they are edited.
const form = document.querySelector(".criteria-editor");

function paint() {
  for (const select of form.querySelectorAll(".criteria-matrix select")) {
    select.parentElement.style.background = form.elements[`ranks.${select.value}.colour`]?.value ?? "";
    for (const option of select.options) option.text = form.elements[`ranks.${option.value}.code`]?.value ?? "—";
  }
}

form.addEventListener("input", paint);
paint();
