// Work done in steps sends its own form, so that each step's page can show the progress.
document.querySelector("form[data-carry-on]")?.requestSubmit();
