/** Building the page. Text only ever becomes text nodes. */

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  return document.getElementById(id) as Found;
}

/** A message, with what it has between backquotes set as code. */
export function prose(message: string): (Node | string)[] {
  const pieces = message.split("`");
  // A variant's tag has a backquote of its own, and then the pairs cannot be told.
  const isClear = pieces.length % 2 === 1 && pieces.length < 100 && !/[[|] ?`/.test(message);
  return isClear ? pieces.map((piece, at) => (at % 2 === 1 ? element("code", {}, piece) : piece)) : [message];
}
