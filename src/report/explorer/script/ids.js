// Lets the reader copy or save a cluster's ids, one a line.

/** Makes the two buttons. `listIds` returns the ids, and `name` becomes part of the file's name. */
function idButtons(listIds, name) {
  const status = element("span", { role: "status" });
  const text = () => listIds().map(id => `${id.startsWith('"') ? `"${id.replaceAll('"', '""')}"` : id}\n`).join("");
  const button = (label, act) => {
    const made = element("button.action", { type: "button" }, label);
    made.addEventListener("click", act);
    return made;
  };
  // A notebook's frame may not use `navigator.clipboard`, and this needs no permission.
  const copy = () => {
    const fill = event => { event.clipboardData.setData("text/plain", text()); event.preventDefault(); };
    document.addEventListener("copy", fill);
    status.textContent = document.execCommand("copy") ? "Copied." : "The browser refused; save them instead.";
    document.removeEventListener("copy", fill);
  };
  const save = () => {
    const href = URL.createObjectURL(new Blob([text()], { type: "text/plain" }));
    element("a", { href, download: `${name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-")}.txt` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
  return element("div.actions", {}, button("Copy ids", copy), button("Save ids", save), status);
}
