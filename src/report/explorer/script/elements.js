// Makes the elements of the explorer. A user's text only ever becomes a text node.

/** Makes an element with attributes and children. The tag may end in a class, as in "ul.items". */
function element(tag, attributes, ...children) {
  const [name, className] = tag.split(".");
  const made = document.createElement(name);
  if (className) made.className = className;
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children.filter(Boolean));
  return made;
}

const number = value => value.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = share => (share < 0.001 ? "under 0.1%" : `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`);

/** Shortens a label. An address loses its middle, and other texts their end. */
function shortened(label, maxLength) {
  const address = label.match(/^[a-z]+:\/\/(?:www\.)?(.+)/);
  const letters = [...(address ? address[1] : label)];
  if (letters.length <= maxLength) return letters.join("");
  const tail = address ? maxLength >> 1 : 0;
  return `${letters.slice(0, maxLength - tail - 1).join("")}…${letters.slice(letters.length - tail).join("")}`;
}

/** Returns the first item of a long text that is a list, such as a word's synonyms or a row's columns. */
function headword(label) {
  return (label.length > 16 && label.match(/^(.{3,}?)(?:[,;]| \|) /)?.[1]) || label;
}

/** Makes a picture that `draw` fills for a width in pixels, so that its texts keep their size on any screen. */
function picture(className, draw) {
  return Object.assign(element(`div.${className}`, { "data-picture": "" }), { draw });
}

/** Draws the pictures within an element that are new, or whose width has changed. */
function drawPictures(parent) {
  for (const holder of parent.querySelectorAll("[data-picture]")) {
    const width = holder.clientWidth;
    if (width === 0 || width === holder.drawnWidth) continue;
    holder.drawnWidth = width;
    holder.replaceChildren();
    holder.draw(holder, width, Math.max(0.75 * width, Math.min(1.15 * width, 430)));
  }
}

/** Makes a list that shows some items at first, and more at the press of a button. */
function growingList(items, firstCount, render) {
  const list = element("ul.items", {});
  const more = element("button.more", { type: "button" });
  const grow = count => {
    const shown = list.children.length;
    for (const item of items.slice(shown, shown + count)) list.append(element("li", {}, ...render(item)));
    more.textContent = `Show more (${number(items.length - list.children.length)} left)`;
    more.hidden = list.children.length === items.length;
    return list.children[shown];
  };
  more.addEventListener("click", () => grow(100).querySelector("a").focus());
  grow(firstCount);
  return element("div", {}, list, more);
}
