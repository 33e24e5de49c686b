// Makes the elements of the page. A string always becomes text, never markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The one exception: a picture from the engine, which has escaped all the text in it. */
export function figure(svg) {
  const made = element("figure", { innerHTML: svg });
  // A wide picture shrinks to fit, but only as far as it can still be read. Beyond that it scrolls.
  made.firstElementChild.style.minWidth = `${0.6 * made.firstElementChild.getAttribute("width")}px`;
  return made;
}
